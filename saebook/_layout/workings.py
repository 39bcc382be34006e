"""Workings: the steps between EIAData and Intensity, and the reconciliation with the division's total."""

from collections.abc import Iterator

from saebook._layout import names, utility_workings
from saebook._layout.columns import YEAR, Column, YearTab, calculated, span
from saebook._layout.eia_data import factor_group
from saebook._layout.subject import Subject

_RATIO = calculated("0.0000")
_ENERGY = calculated("#,##0.00")
_WIDTH = 13


def tab(subject: Subject) -> YearTab:
    defaults = (_surveyed_shares, _default_structure) if subject.is_residential else (_implied_shares,)
    steps = (_weather, _mixed, _weather_free, *defaults, _adjustments, _reconciliation, _without_data_centers)
    columns = [column for step in steps for column in step(subject)]
    columns += utility_workings.columns(subject) if subject.takes_utility_inputs else []
    columns = [column._replace(width=_WIDTH) for column in columns]
    return YearTab("Workings", [YEAR, *columns], header_lines=4)


def _load(subject: Subject, end_use: str) -> str:
    """The column with an end use's EIA intensity at the utility's mix, without weather and data centers' load."""
    if end_use in subject.supporting_uses:
        return f"Without data centers: {end_use}"
    return f"Weather-free: {end_use}" if end_use in subject.weather else f"Mixed: {end_use}"


def _weather(subject: Subject) -> Iterator[Column]:
    for name, days, _ in dict.fromkeys(subject.weather.values()):
        yield Column(f"Weather factor: {name}", _RATIO, f"([EIAData.{days}]/[EIAData.{days}@base])^{name}Power")


def _at_mix(subject: Subject, group: str, scale: str = "", divisor: str = "") -> str:
    """The mean of a group of EIAData's columns, each over its `divisor`, weighted by the utility's sizes."""
    total = f"[{subject.size_tab}.Total]"
    sizes = f"[{subject.size_tab}.{subject.types[0]}..{subject.types[-1]}]"
    mean = f"SUMPRODUCT({sizes},{span('EIAData', group, subject.types)}{divisor})/{total}"
    return f"IF({total}=0,0,{mean}*{scale})" if scale else f"IF({total}=0,0,{mean})"


def _mixed(subject: Subject) -> Iterator[Column]:
    for use in subject.end_uses:
        scales = [names.DATA_CENTER_SCALE] if use == "DataCenter" else []
        if subject.takes_utility_inputs:
            scales += utility_workings.scales(subject, use)
        elif subject.is_residential:
            scales.append(names.level_scale(use))
        formula = _at_mix(subject, use, "*".join(scales))
        yield Column(f"Mixed: {use}", calculated(subject.intensity_format), formula, unit=subject.intensity_unit)


def _weather_free(subject: Subject) -> Iterator[Column]:
    for use, response in subject.weather.items():
        formula = f"[Mixed: {use}]/[Weather factor: {response.name}]"
        yield Column(f"Weather-free: {use}", calculated(subject.intensity_format), formula, unit=subject.intensity_unit)


def _without_data_centers(subject: Subject) -> Iterator[Column]:
    """What Shares is implied from. Intensity keeps data centers' load, as a factor that no typed share replaces."""
    for use in subject.supporting_uses:
        factors = f"/(1+{span('EIAData', factor_group(use), subject.types)})"
        formula = _at_mix(subject, use, f"[Saturation ratio: {use}]*{names.split(use)}", factors)
        formula += f"/[Weather factor: {subject.weather[use].name}]" if use in subject.weather else ""
        style = calculated(subject.intensity_format)
        yield Column(f"Without data centers: {use}", style, formula, unit=subject.intensity_unit)


def _implied_shares(subject: Subject) -> Iterator[Column]:
    """The saturation that EIA's intensity and efficiency imply, as an index."""
    for use in subject.end_uses:
        load, efficiency = _load(subject, use), f"EIAData.Efficiency: {use}"
        formula = f"IF([{load}@index]=0,0,[{load}]/[{load}@index]*[{efficiency}]/[{efficiency}@index])"
        yield Column(f"Default share: {use}", _RATIO, formula)


def _surveyed_shares(subject: Subject) -> Iterator[Column]:
    """The estimated saturation at the utility's mix, moved in proportion to its survey. Shares caps it."""
    for use in subject.end_uses:
        formula = _at_mix(subject, f"{use} saturation", names.saturation_scale(use))
        if subject.takes_utility_inputs:
            formula = f"[Default saturation: {use}]*[Saturation ratio: {use}]"
        yield Column(f"Default share: {use}", _RATIO, formula)


def _default_structure(subject: Subject) -> Iterator[Column]:
    yield Column("Default floor area", calculated("#,##0"), _at_mix(subject, "Floor area"), unit="sq ft per home")
    for load in ("Heat", "Cool"):
        default = f"[EIAData.{load}Shell]*(SurfaceIntercept+SurfaceSlope*[Default floor area])"
        yield Column(
            f"Structure: {load}", _RATIO, f"[StructuralVars.{load}Shell]*[StructuralVars.SurfaceArea]/({default})"
        )


def _adjustments(subject: Subject) -> Iterator[Column]:
    """How far Shares, Efficiency and StructuralVars depart from their defaults: 1 until a user types over them."""
    for use in subject.end_uses:
        default = f"[Default share: {use}]"
        formula = f"IF({default}=0,1,[Shares.{use}]/{default}*[EIAData.Efficiency: {use}]/[Efficiency.{use}])"
        if subject.is_residential and use not in subject.others:
            formula += f"*[Structure: {'Heat' if use in subject.heating else 'Cool'}]"
        yield Column(f"Adjustment: {use}", _RATIO, formula)


def _reconciliation(subject: Subject) -> Iterator[Column]:
    """The whole division's energy with its weather in, as EIA reports it."""
    sizes = span("EIAData", subject.size_label, subject.types)
    for use in subject.end_uses:
        formula = f"SUMPRODUCT({sizes},{span('EIAData', use, subject.types)})*TrillionBtuPerUnit"
        yield Column(f"Division: {use}", _ENERGY, formula, unit="trillion Btu")
    buildings = f"SUM({span('Workings', 'Division', subject.end_uses)})"
    yield Column("Division's buildings", _ENERGY, buildings, unit="trillion Btu")
    total = "[EIAData.Division total]"
    left_out = "+".join(f"[EIAData.{part}]" for part in subject.left_out)
    formula = f"IF({total}=0,0,ABS(([Division's buildings]+{left_out})/{total}-1))"
    yield Column("Gap to division total", calculated("0.000%"), formula)
