"""What About says of each tab."""

from saebook._layout import names
from saebook._layout.base_year import SHARE_INDEX_YEAR
from saebook._layout.subject import Subject

_UNSPECIFIED = "Unspecified energy has no building type, so it stays out of the results."
_FACTORS = (
    "A data-center factor is what data centers add to an end use besides their servers. Its intensity includes that."
)
_REMAINDER = "The remainders are weather and EIA's calibration to recent sales, so they stay out of the results."
_IMPLIED_SHARES = (
    "EIA publishes no saturation path, so this is the implied one: intensity, without weather and the data-center "
    "factors, times efficiency."
)
_HOME_SHARES = "Estimated saturation: EIA's household survey moved by the national trend, and by the utility's survey."
_STRUCTURE = (
    "Shell indices (lower is tighter), floor and surface area per home, and their product against the base year."
)
_PV_UNITS = "Installs and Stock in systems; AvgSize and both capacities in kW; Generation, OwnUse and Excess in MWh."


def tab_notes(subject: Subject) -> list[tuple[str, str, str]]:
    """A row for each tab: its name, its unit, and what it holds."""
    homes = subject.is_residential
    left_out = _REMAINDER if homes else f"{_UNSPECIFIED} {_FACTORS}"
    share_unit, shares = (
        ("Units per home", _HOME_SHARES) if homes else (f"Index, {SHARE_INDEX_YEAR} = 1", _IMPLIED_SHARES)
    )
    use = "Customer use at base-year weather, before own generation and without vehicle charging."
    indices = f"Intensity times base-year {subject.size_label.lower()}: the annual part of XHeat, XCool and XOther."
    return [
        ("EIAData", "In each header", f"The division's figures, with weather in. Status marks each year. {left_out}"),
        ("BaseYrInput", "In each label", "The utility's settings, and base-year intensities and sales by end use."),
        ("Efficiency", "As in EIAData", "Stock efficiency; 1 where EIA has none. Raise a year to lower its intensity."),
        ("Shares", share_unit, f"{shares} Raise a year to raise its intensity."),
        ("Intensity", subject.intensity_unit, f"{use} Other is every end use but Heat and Cool."),
        ("AnnualIndices", subject.sales_unit, indices),
        (subject.size_tab, subject.size_unit, "Scaled to base-year sales. Each type grows at the division's rate."),
        *([("StructuralVars", "Index, sq ft", _STRUCTURE)] if homes else []),
        *(
            [("PV", "Systems, kW, MWh", f"{_PV_UNITS} OwnUseIntensity in {subject.intensity_unit}.")]
            if subject.has_pv
            else []
        ),
        ("Workings", "In each header", "The steps from EIAData to Intensity, and the reconciliation with EIA's total."),
        *(_utility_tabs(subject) if subject.takes_utility_inputs else []),
    ]


def _utility_tabs(subject: Subject) -> list[tuple[str, str, str]]:
    known = "data centers, " * subject.has_data_centers + "saturations and " * (not subject.is_residential)
    unit = "Units per home" if subject.is_residential else "Share of the service" + "; MWh" * subject.has_data_centers
    return [
        (names.UTILITY_INPUTS, "In each label", f"The utility's own {known}end-use shares in the base year."),
        (
            names.PATHS,
            unit,
            "The utility's own paths. Earlier years are scaled to meet one, and later ones follow EIA.",
        ),
        (names.HISTORY, "Change", "What saebook update --keep-history changed, to hold an earlier release's indices."),
    ]
