"""Workings: the steps between EIAData and Intensity, and the reconciliation with the division's total.

Each function below gives one group of columns, with a column for each end use.
"""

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
    """Weather factor (unitless) = (degree days ÷ base-year degree days) ^ power, with the powers of EIA's model."""
    for name, days, _ in dict.fromkeys(subject.weather.values()):
        yield Column(f"Weather factor: {name}", _RATIO, f"([EIAData.{days}]/[EIAData.{days}@base])^{name}Power")


def _at_mix(subject: Subject, group: str, scale: str = "", divisor: str = "") -> str:
    """The formula for the mean of a group of EIAData's columns over the types, weighted by the utility's sizes.

    `divisor` is formula text, such as "/(1+...)", that applies to each type. `scale` multiplies the mean.
    """
    total = f"[{subject.size_tab}.Total]"
    sizes = f"[{subject.size_tab}.{subject.types[0]}..{subject.types[-1]}]"
    mean = f"SUMPRODUCT({sizes},{span('EIAData', group, subject.types)}{divisor})/{total}"
    return f"IF({total}=0,0,{mean}*{scale})" if scale else f"IF({total}=0,0,{mean})"


def _mixed(subject: Subject) -> Iterator[Column]:
    """Mixed intensity = Σ size × EIA's intensity ÷ Σ size, over the types, × the utility's own scales."""
    for use in subject.end_uses:
        scales = [names.DATA_CENTER_SCALE] if use == "DataCenter" else []
        if subject.takes_utility_inputs:
            scales += utility_workings.scales(subject, use)
        elif subject.is_residential:
            scales.append(names.level_scale(use))
        formula = _at_mix(subject, use, "*".join(scales))
        yield Column(f"Mixed: {use}", calculated(subject.intensity_format), formula, unit=subject.intensity_unit)


def _weather_free(subject: Subject) -> Iterator[Column]:
    """Weather-free intensity = mixed intensity ÷ weather factor: the use in the base year's weather."""
    for use, response in subject.weather.items():
        formula = f"[Mixed: {use}]/[Weather factor: {response.name}]"
        yield Column(f"Weather-free: {use}", calculated(subject.intensity_format), formula, unit=subject.intensity_unit)


def _without_data_centers(subject: Subject) -> Iterator[Column]:
    """Weather-free intensity with each type's divided by its M. Default shares are implied from this.

    Intensity itself keeps data centers' load, so a typed share does not remove it.
    """
    for use in subject.supporting_uses:
        factors = f"/(1+{span('EIAData', factor_group(use), subject.types)})"
        formula = _at_mix(subject, use, f"[Saturation ratio: {use}]*{names.split(use)}", factors)
        formula += f"/[Weather factor: {subject.weather[use].name}]" if use in subject.weather else ""
        style = calculated(subject.intensity_format)
        yield Column(f"Without data centers: {use}", style, formula, unit=subject.intensity_unit)


def _implied_shares(subject: Subject) -> Iterator[Column]:
    """Commercial default share (an index) = intensity × efficiency ÷ the same in the index year.

    The intensity is without weather and M. This is the saturation that EIA's figures imply, since EIA publishes none.
    """
    for use in subject.end_uses:
        load, efficiency = _load(subject, use), f"EIAData.Efficiency: {use}"
        formula = f"IF([{load}@index]=0,0,[{load}]/[{load}@index]*[{efficiency}]/[{efficiency}@index])"
        yield Column(f"Default share: {use}", _RATIO, formula)


def _surveyed_shares(subject: Subject) -> Iterator[Column]:
    """Residential default share (units per home) = the release's saturation at the utility's mix × saturation ratio."""
    for use in subject.end_uses:
        formula = _at_mix(subject, f"{use} saturation", names.saturation_scale(use))
        if subject.takes_utility_inputs:
            formula = f"[Default saturation: {use}]*[Saturation ratio: {use}]"
        yield Column(f"Default share: {use}", _RATIO, formula)


def _default_structure(subject: Subject) -> Iterator[Column]:
    """The default floor area in sq ft per home, and Structure = shell index × surface area ÷ the same by default."""
    yield Column("Default floor area", calculated("#,##0"), _at_mix(subject, "Floor area"), unit="sq ft per home")
    for load in ("Heat", "Cool"):
        default = f"[EIAData.{load}Shell]*(SurfaceIntercept+SurfaceSlope*[Default floor area])"
        yield Column(
            f"Structure: {load}", _RATIO, f"[StructuralVars.{load}Shell]*[StructuralVars.SurfaceArea]/({default})"
        )


def _adjustments(subject: Subject) -> Iterator[Column]:
    """Adjustment (unitless) = (share ÷ default share) ÷ (efficiency ÷ default efficiency): 1 until a user types.

    A home's heating and cooling are also multiplied by Structure. Share over efficiency is the form of equations 8 and
    12 of Itron's 2023 update, and with structure that of equation 4 of Burlington's report.
    """
    for use in subject.end_uses:
        default = f"[Default share: {use}]"
        formula = f"IF({default}=0,1,[Shares.{use}]/{default}*[EIAData.Efficiency: {use}]/[Efficiency.{use}])"
        if subject.is_residential and use not in subject.others:
            formula += f"*[Structure: {'Heat' if use in subject.heating else 'Cool'}]"
        yield Column(f"Adjustment: {use}", _RATIO, formula)


def _reconciliation(subject: Subject) -> Iterator[Column]:
    """The division's trillion Btu by end use, weather included, and the relative gap of their sum to its total."""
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
