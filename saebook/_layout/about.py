"""About: which release this is, the live checks, where each series came from, and how to read the workbook."""

from saebook._aeo.release import Release, describe_spans
from saebook._layout import names
from saebook._layout.base_year import SHARE_INDEX_YEAR
from saebook._layout.columns import Grid
from saebook._layout.form import Form, Formula
from saebook._layout.subject import Subject
from saebook._xlsx.draft import CALCULATION, INPUT, NOTE, TITLE, SheetDraft, Style

_TEXT = Style(text_wrap=True, valign="top")
_RESULT = CALCULATION._replace(bold=True, valign="top")
_ALARM = Style(font_color="#FFFFFF", bg_color="#C00000")


def sheet(subject: Subject, release: Release, division: str, grid: Grid, defined: dict[str, str]) -> SheetDraft:
    draft = SheetDraft("About", gridlines=False, landscape=True, widths={1: 44, 2: 25, 3: 100})
    form = Form(draft, grid, defined)
    form.line((f"{division}: {subject.sector} {subject.fuel} SAE workbook", TITLE))
    form.line(
        ("Made by saebook from figures of the US Energy Information Administration (EIA). Not an EIA product.", NOTE)
    )
    _identity(form, subject, release, division)
    _checks(form, subject)
    _sources(form, subject, release)
    _guide(form, subject)
    form.section("Changes made with saebook", ["Command", "", "What changed"])
    form.name(names.CHANGES, ((form.row, 1), (form.row, 3)))
    return draft


def _identity(form: Form, subject: Subject, release: Release, division: str) -> None:
    form.line()
    detail = "EIA's own" if release.is_detailed(subject.sector) else "Estimated"
    priced = (division, subject.sector, subject.fuel, "real") in release.tables.get("prices", {})
    for name, label, text, note in (
        (names.ABOUT_DIVISION, "Census division", division, ""),
        (names.ABOUT_SECTOR, "Sector", subject.sector, ""),
        (names.ABOUT_FUEL, "Fuel", subject.fuel, ""),
        (names.ABOUT_RELEASE, "Release", f"AEO{release.year}", "EIA's Annual Energy Outlook."),
        (names.ABOUT_CASE, "Case", release.case.name, ""),
        (
            names.ABOUT_DETAIL,
            f"Detail by division and {subject.type_label.lower()}",
            detail,
            "Estimated detail is an earlier pattern scaled to the national totals that EIA published.",
        ),
        (names.ABOUT_PRICES, "Real prices", f"{release.dollar_year} dollars" if priced else "None in this release", ""),
        (names.ABOUT_FORMAT, "Workbook format version", str(names.FORMAT_VERSION), ""),
    ):
        form.line((label, _TEXT), (text, _TEXT._replace(bold=True)), (note, NOTE) if note else None)
        form.name(name)


def _checks(form: Form, subject: Subject) -> None:
    size = subject.size_label
    checks = [
        (
            "Weights sum to 1",
            "AND(ABS(SUM(Weights)-1)<Tolerance,MIN(Weights)>=0)",
            "Make them add up to 100%, none negative. The results rescale them meanwhile.",
        ),
        (
            "Every sales weight has a load",
            f'OR(WeightBasis<>"{names.SALES_BASIS}",SUMPRODUCT((Weights>0)*(TypeIntensities=0))=0)',
            "A type that uses none of this fuel cannot have sales. Set its weight to 0.",
        ),
        (
            "Base-year indices sum to sales",
            "ABS([AnnualIndices.Total@base]/BaseSales-1)<Tolerance",
            "Look for a formula that was typed over, or a base-year share or efficiency of 0.",
        ),
        (
            "Energy reconciles with EIA's",
            "MAX([Workings.Gap to division total@all])<Tolerance",
            "In every year, end uses plus unspecified energy equal the division's total. Look for edits in EIAData.",
        ),
        (
            "Every year has a result",
            "COUNT([AnnualIndices.Total@all])=COUNT([EIAData.Year@all])",
            "Look for text, a blank or a 0 typed into Efficiency.",
        ),
        (
            "The switches hold a listed value",
            f'AND(OR(WeightBasis="{size}",WeightBasis="{names.SALES_BASIS}"),OR(WeatherSwitch="{names.WEATHER_REMOVED}",WeatherSwitch="{names.WEATHER_LEFT_IN}"))',
            "Pick the weights' basis and the weather from their lists in BaseYrInput.",
        ),
    ]
    form.section("Checks", ["Check", "Result", "If it fails"])
    first, last = form.row + 1, form.row + len(checks)
    for label, test, fix in checks:
        result = Formula(f'IFERROR(IF({test},"{names.PASSED}","{names.FAILED}"),"{names.FAILED}")')
        form.line((label, _TEXT), (result, _RESULT), (fix, _TEXT))
    form.name(names.CHECKS, ((first, 1), (last, 2)))
    overall = Formula(f'IF(COUNTIF(B{first}:B{last},"{names.FAILED}")=0,"{names.PASSED}","{names.FAILED}")')
    form.line(("All checks", Style(bold=True, top=1)), (overall, _RESULT._replace(top=1)), (None, Style(top=1)))
    form.name(names.ALL_CHECKS)
    form.sheet.highlights.append((((first, 2), (form.row, 2)), f'=$B{first}<>"{names.PASSED}"', _ALARM))


def source_series(subject: Subject) -> dict[str, str]:
    """The rows of the Sources block: each label with the key of its origins in a release."""
    sector, fuel = subject.sector, subject.fuel
    series = {subject.size_label: f"{sector}.size"}
    series |= {use: f"{sector}.{fuel}.{use}" for use in (*subject.end_uses, "Unspecified")}
    series |= {"Degree days": "degree_days", "Efficiency": f"{sector}.efficiency", "Price": "prices"}
    if subject.has_pv:
        series |= {
            "PV generation": f"{sector}.pv_generation",
            "PV installs, size and other inputs": f"{sector}.pv_inputs",
        }
    return series


def _sources(form: Form, subject: Subject, release: Release) -> None:
    form.section("Sources, and what is estimated", ["Series", "Origin", "Source"])
    first = form.row + 1
    first_use: dict[str, str] = {}
    for label, key in source_series(subject).items():
        origins = release.origins.get(key, [])
        source = " ".join(f"{origin.first}-{origin.last}: {origin.source}" for origin in origins)
        if first_use.setdefault(source, label) != label and origins:
            source = f"As for {first_use[source]}."
        form.line((label, _TEXT), (describe_spans(origins), _TEXT), (source or "Not in this release.", _TEXT))
    form.name(names.SOURCES, ((first, 1), (form.row, 3)))


def _guide(form: Form, subject: Subject) -> None:
    form.section("Tabs and units", ["Tab", "Unit", "What it holds"])
    tabs = [
        (
            "EIAData",
            "In each header",
            "The division's figures, with weather in. Status marks each year. Unspecified energy has no building type, so it stays out of the results.",
        ),
        (
            "BaseYrInput",
            "In each label",
            "The utility's settings, and the base year's intensities and sales by end use.",
        ),
        (
            "Efficiency",
            "As in EIAData",
            "Stock efficiency; 1 where EIA has none. Raising it against the base year lowers the intensity.",
        ),
        (
            "Shares",
            f"Index, {SHARE_INDEX_YEAR} = 1",
            "EIA publishes no saturation path, so this is the implied one: weather-free intensity times efficiency. Raising it against the base year raises the intensity.",
        ),
        (
            "Intensity",
            subject.intensity_unit,
            "Customer use at base-year weather, before own generation and without vehicle charging. Other is every end use but Heat and Cool.",
        ),
        (
            "AnnualIndices",
            subject.sales_unit,
            f"Intensity times base-year {subject.size_label.lower()}: the annual part of XHeat, XCool and XOther.",
        ),
        (subject.size_tab, subject.size_unit, "Scaled to base-year sales. Each type grows at the division's rate."),
    ]
    if subject.has_pv:
        tabs.append(
            (
                "PV",
                "systems, kW, MWh",
                f"Installs and Stock in systems; AvgSize, Capacity and AdjCapacity in kW; Generation, OwnUse and Excess in MWh; OwnUseIntensity in {subject.intensity_unit}.",
            )
        )
    tabs.append(
        (
            "Workings",
            "In each header",
            "The steps from EIAData to Intensity, and the reconciliation with the division's total.",
        )
    )
    for cells in tabs:
        form.line(*((cell, _TEXT) for cell in cells))
    form.section("Colour key")
    form.line(("Red: an input. You may type over it.", INPUT))
    form.line(("Blue: a calculation.", CALCULATION))
    form.line(("Black: a figure from the release, or a label.", _TEXT))
