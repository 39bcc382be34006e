"""The last columns of Workings: the utility's saturations and data centers, and the search for steps."""

from collections.abc import Iterator

from saebook._layout import names, paths
from saebook._layout.columns import Column, calculated, span
from saebook._layout.eia_data import factor_group
from saebook._layout.subject import Subject
from saebook._vocabulary import DATA_CENTER_TYPE

_RATIO = calculated("0.0000")
_SALES = calculated("#,##0")


def columns(subject: Subject) -> Iterator[Column]:
    yield from _default_saturations(subject) if subject.is_residential else ()
    yield from _saturation_ratios(subject)
    yield from _data_centers(subject) if subject.has_data_centers else ()
    yield from _steps(subject)


def scales(subject: Subject, use: str) -> list[str]:
    """The factors, as formulas, that turn EIA's intensity at the utility's mix into the utility's own.

    They are for stand-alone data centers that are taken out, the utility's saturation, and its end-use share.
    """
    found = [f"[Saturation ratio: {use}]", names.split(use)]
    if use in _stand_alone_uses(subject):
        found.insert(0, f"(1-{names.DATA_CENTERS_REMOVED}*[Stand-alone share: {use}])")
    return found


def _stand_alone_uses(subject: Subject) -> tuple[str, ...]:
    return ("DataCenter", *subject.supporting_uses) if subject.has_data_centers else ()


def _default_saturations(subject: Subject) -> Iterator[Column]:
    """Columns with the release's units per home, averaged over the utility's mix of house types.

    The Households tab cannot give the weights, since it depends on saturations itself.
    """
    for kind in subject.types:
        size = f"EIAData.{subject.size_label}: {kind}"
        weight = names.size_weight(kind)
        yield Column(f"Weight: {kind}", _RATIO, f"IF([{size}@base]=0,0,{weight}*[{size}]/[{size}@base])")
    weights = span("Workings", "Weight", subject.types)
    for use in subject.end_uses:
        mean = f"SUMPRODUCT({weights},{span('EIAData', f'{use} saturation', subject.types)})/SUM({weights})"
        yield Column(f"Default saturation: {use}", _RATIO, f"IF(SUM({weights})=0,0,{mean})")


def _saturation_ratios(subject: Subject) -> Iterator[Column]:
    """Columns with the utility's saturation ÷ the default.

    A commercial ratio stops where the saturation reaches 1. A home's is capped later, in Shares.
    """
    for path in paths.all_paths(subject)[: len(subject.end_uses)]:
        name = f"Saturation ratio: {path.label}"
        formula = paths.ratio_formula(path, name)
        if not subject.is_residential:
            formula = f"IF([{path.default}]=0,1,MIN(1/[{path.default}],{formula}))"
        yield Column(name, _RATIO, formula)


def _data_centers(subject: Subject) -> Iterator[Column]:
    """Columns for stand-alone data centers: EIA's as a share of each end use, and the utility's own in MWh.

        EIA's = the type Other's servers, and (M − 1) ÷ M of each of its supporting end uses
        own = the typed MWh × the growth of Other's servers per sq ft since the base year

    Before AEO2026, Office stands for the servers.
    """
    size, sizes = (
        f"[{subject.size_tab}.{DATA_CENTER_TYPE}]",
        f"[{subject.size_tab}.{subject.types[0]}..{subject.types[-1]}]",
    )
    for use in _stand_alone_uses(subject):
        energy, factor = (
            f"{size}*[EIAData.{use}: {DATA_CENTER_TYPE}]",
            f"[EIAData.{factor_group(use)}: {DATA_CENTER_TYPE}]",
        )
        part = "" if use == "DataCenter" else f"*{factor}/(1+{factor})"
        formula = f"IF({energy}=0,0,{energy}{part}/SUMPRODUCT({sizes},{span('EIAData', use, subject.types)}))"
        yield Column(f"Stand-alone share: {use}", calculated("0.00%"), formula)
    servers, office = (f"EIAData.{use}: {DATA_CENTER_TYPE}" for use in ("DataCenter", "Office"))
    growth = f"IF([{servers}@base]>0,[{servers}]/[{servers}@base],IF([{office}@base]>0,[{office}]/[{office}@base],1))"
    yield Column("Server growth", _RATIO, growth)
    unit, own, level = subject.sales_unit, names.OWN_DATA_CENTERS, "Own data centers before growth"
    yield Column(level, _SALES, paths.ratio_formula(paths.all_paths(subject)[-1], level), unit=unit)
    yield Column(own, _SALES, f"[{level}]*[Server growth]*(1+[{names.HISTORY}.{own}])", unit=unit)
    parts = "+".join(f"[AnnualIndices.{use}]*[Stand-alone share: {use}]" for use in _stand_alone_uses(subject))
    yield Column(names.STAND_ALONE, _SALES, f"IF({names.DATA_CENTERS_REMOVED}=1,[{own}],{parts})", unit=unit)


def _steps(subject: Subject) -> Iterator[Column]:
    """Columns that find a sudden step in the user's entries, for About's warning.

    A step is one year's change that neither the year before nor the year after shares, so a steep ramp is not one.
    """
    adjustments, ratios = (span("Workings", group, subject.end_uses) for group in ("Adjustment", "Saturation ratio"))
    tab, _, group = paths.default_group(subject).partition(".")
    defaults = span(tab, group, subject.end_uses)
    yield Column("Your entries, summed", _RATIO, f"SUM({adjustments})+SUMPRODUCT({ratios},{defaults})-SUM({defaults})")
    yield Column("Their change", _RATIO, "[Your entries, summed]-[Your entries, summed@previous]", "0")
    gaps = ",".join(f"ABS([Their change]-SUM([Their change@{row}]))" for row in ("previous", "next"))
    yield Column("Step", _RATIO, f"IF(MIN({gaps})>StepExcess*ABS([Their change]),ABS([Their change]),0)")
