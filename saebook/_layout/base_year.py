"""BaseYrInput: the settings that fit the workbook to a utility, the base year they give, and the constants."""

from typing import Any

from saebook._layout import base_tables, names
from saebook._layout.columns import Grid, calculated, list_rule, number_rule
from saebook._layout.form import ENTRY, Content, Form, Formula
from saebook._layout.subject import Subject
from saebook._vocabulary import SURFACE_INTERCEPT, SURFACE_SLOPE, TBTU_PER_UNIT, YEARS
from saebook._xlsx.draft import CALCULATION, INPUT, NOTE, PLAIN, TITLE, SheetDraft

SHARE_INDEX_YEAR = 2019  # commercial Shares are 1 in this year, so a typed share keeps its meaning in any base year

_YEAR_RULE = number_rule("between", YEARS[0], YEARS[-1]) | {"validate": "integer"}


def sheet(subject: Subject, grid: Grid, defined: dict[str, str]) -> SheetDraft:
    draft = SheetDraft("BaseYrInput", gridlines=False, landscape=True, pages=(1, 1))
    draft.widths = {1: 33, 2: 20} | dict.fromkeys(range(3, 14), 15)
    form = Form(draft, grid, defined)
    form.line((Formula(f'"Base-year inputs: "&AboutDivision&", {subject.sector} {subject.fuel}"'), TITLE))
    form.line(("Type in the shaded cells; every tab follows. To undo an entry, point it at its default again.", NOTE))
    form.line(("Checks (listed in About)", PLAIN), (Formula(names.ALL_CHECKS), CALCULATION._replace(align="right")))
    form.flag_failures(((form.row, 2), (form.row, 2)))
    if subject.takes_utility_inputs:
        warned = f'IF(COUNTIF({names.MORE_CHECKS},"{names.WARNING}")>0,"About has a warning. ","")'
        more = f"More of the utility's inputs are in {names.UTILITY_INPUTS} and {names.PATHS}."
        form.put((form.row, 4), Formula(f'{warned}&"{more}"'), NOTE)
    _settings(form, subject)
    spare_row = form.row + 1
    base_tables.add_tables(form, subject)
    if subject.takes_utility_inputs:
        _coverage(form, subject, spare_row)
    _derived(form, subject)
    _constants(form, subject)
    return draft


def _setting(
    form: Form,
    name: str,
    label: str,
    value: Content,
    note: str,
    rule: dict[str, Any] | None,
    number_format: str = "General",
) -> None:
    """Draw one named input with its note.

    If `value` is a formula, it is shown as the default, and the input links to it.
    """
    style = ENTRY._replace(num_format=number_format, align="right")
    if isinstance(value, Formula):
        form.line((label, PLAIN), (Formula(f"C{form.row + 1}"), style), (value, calculated(number_format)))
    else:
        form.line((label, PLAIN), (value, style))
    form.put((form.row, 4), f"  {note}", NOTE)
    form.name(name, rule=rule)


def _settings(form: Form, subject: Subject) -> None:
    form.section("Settings", ["Setting", "Value", "Default"])
    _setting(form, names.UTILITY_NAME, "Utility", names.WHOLE_DIVISION, "A label only.", None, "@")
    default_year = Formula("INDEX([EIAData.Year@all],MATCH(1,[EIAData.Default base year@all],0))")
    note = "The indices equal sales in this year, and weather is held at this year's."
    _setting(form, names.BASE_YEAR, "Base year", default_year, note, _YEAR_RULE, "0")
    division_sales = Formula("DivisionEnergy/TrillionBtuPerUnit*SalesPerUnit")
    label, note = (
        f"Base-year sales ({subject.sales_unit})",
        "The default is what the division's buildings use: see their share below.",
    )
    _setting(form, names.BASE_SALES, label, division_sales, note, number_rule(">", 0), "#,##0")
    bases = subject.size_label, names.SALES_BASIS
    note = f"{bases[0]} or {bases[1]}: what the utility's weights below are shares of."
    _setting(form, names.WEIGHT_BASIS, "Weights are shares of", bases[0], note, list_rule(bases))
    switch = names.WEATHER_REMOVED, names.WEATHER_LEFT_IN
    note = "Keep it removed for a model that multiplies by degree days, or weather counts twice."
    _setting(form, names.WEATHER_SWITCH, "Weather in Heat and Cool", switch[0], note, list_rule(switch))
    if "DataCenter" in subject.end_uses:
        note = "Servers only, in all buildings, from AEO2026 on: 1 is the division's level. Their cooling stays."
        _setting(form, names.DATA_CENTER_SCALE, "Data-center scale", 1, note, number_rule(">=", 0), "0.00")
    if subject.is_residential:
        label, note = "Average use (kWh per household)", "The default is EIA's at the utility's mix and saturations."
        _setting(form, names.AVERAGE_USE, label, Formula("SurveyedUse"), note, number_rule(">", 0), "#,##0")


def _coverage(form: Form, subject: Subject, row: int) -> None:
    """Draw the end uses' share of the division's total energy in the base year.

    It goes in the blank row below the settings, so that every other cell stays where format 1 had it.
    """
    total = "[EIAData.Division total@base]"
    rest = "EIA's calibration to sales" if subject.is_residential else "Unspecified energy, which has no building type"
    share = Formula(f'IF({total}=0,"unknown",DivisionEnergy/{total})')
    form.put((row, 1), "Buildings' share of division total")
    form.put((row, 2), share, calculated("0.0%")._replace(align="right"))
    form.put((row, 4), f"  In the base year. The rest, which can be negative, is {rest}. See EIAData.", NOTE)
    form.name(names.COVERED_SHARE, ((row, 2), (row, 2)))
    form.sheet.heights[row + 1] = 32


def _derived(form: Form, subject: Subject) -> None:
    """Draw the named figures that other tabs use, among them the utility's size.

    base-year size = base-year sales ÷ base-year intensity ÷ SalesPerUnit
    """
    form.section("Derived values")
    places = [("EIAData", "Base"), ("Workings", "Base")]
    places += [("StructuralVars", "Base")] if subject.is_residential else [("EIAData", "Index"), ("Workings", "Index")]
    for name, label, formula, number_format in (
        (
            names.BASE_SIZE,
            f"Utility {subject.size_heading}",
            "IF(BaseIntensity=0,0,BaseSales/BaseIntensity/SalesPerUnit)",
            subject.size_format,
        ),
        ("DivisionEnergy", "Division's buildings (trillion Btu)", "[Workings.Division's buildings@base]", "#,##0.00"),
        *(
            (names.year_row(tab, year), f"{year} year's place in {tab}", f"MATCH({year}Year,[{tab}.Year@all],0)", "0")
            for tab, year in places
        ),
    ):
        form.figure(name, label, formula, number_format)


def _constants(form: Form, subject: Subject) -> None:
    """Draw the method's constants as named inputs, so that no formula has one embedded."""
    form.section("Constants of the method (rarely changed)")
    per_unit = f"{subject.sales_unit} at 1 {subject.intensity_unit} over 1 {subject.size_unit.removesuffix('s')}"
    constants: list[tuple[str, str, float, str]] = [
        (
            f"{name}Power",
            f"{name} weather power",
            power,
            f"EIA's model scales this load by the {days} ratio to this power.",
        )
        for name, days, power in dict.fromkeys(subject.weather.values())
    ]
    if subject.is_residential:
        constants += [
            (
                "SurfaceIntercept",
                "Surface area, fixed part",
                SURFACE_INTERCEPT,
                "Sq ft of roof and wall, as in Itron's method.",
            ),
            ("SurfaceSlope", "Surface area per sq ft of floor", SURFACE_SLOPE, "Likewise."),
        ]
    else:
        constants.append(("IndexYear", "Index year for Shares", SHARE_INDEX_YEAR, "Default shares are 1 in this year."))
    constants += [
        ("SalesPerUnit", "Sales per unit", subject.sales_per_unit, f"{per_unit}."),
        (
            "TrillionBtuPerUnit",
            "Trillion Btu per unit",
            round(TBTU_PER_UNIT[subject.sector, subject.fuel], 18),
            "The same energy, at 3,412.14 Btu per kWh or 100,000 Btu per therm.",
        ),
        ("Tolerance", "Tolerance of the checks", 0.001, "Relative."),
    ]
    if subject.has_pv:
        constants += [
            ("HoursPerYear", "Hours per year", 8760, "For PV."),
            ("KWhPerMWh", "kWh per MWh", 1000, "For PV."),
        ]
    for name, label, value, note in constants:
        form.line((label, PLAIN), (value, INPUT), (f"  {note}", NOTE))
        form.name(name, rule=_YEAR_RULE if name == "IndexYear" else number_rule(">=" if "Power" in name else ">", 0))
