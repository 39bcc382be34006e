"""BaseYrInput: the settings that fit the workbook to a utility, the base year they give, and the formulas' constants."""

from typing import Any

from saebook._layout import names
from saebook._layout.columns import Grid, calculated, list_rule, number_rule, typed
from saebook._layout.form import Content, Form, Formula
from saebook._layout.subject import Subject
from saebook._vocabulary import TBTU_PER_UNIT, YEARS
from saebook._xlsx.cells import column_letters
from saebook._xlsx.draft import CALCULATION, INPUT, NOTE, PLAIN, TITLE, SheetDraft, Style

SHARE_INDEX_YEAR = 2019

_MIX_ROW = 16  # of the first building type; fixed, so that the size tab can point here
_SHADED = "#FFF8E1"
_SHARE = calculated("0.00%")
_TOTAL_LABEL = Style(bold=True, top=1)
_YEAR_RULE = number_rule("between", YEARS[0], YEARS[-1]) | {"validate": "integer"}


def scale_cells(subject: Subject) -> dict[str, str]:
    """By building type, the cell with the utility's base-year size over the division's."""
    return {kind: f"BaseYrInput!$K${row}" for row, kind in enumerate(subject.types, start=_MIX_ROW)}


def sheet(subject: Subject, grid: Grid, defined: dict[str, str]) -> SheetDraft:
    draft = SheetDraft("BaseYrInput", gridlines=False, landscape=True, pages=(1, 1))
    draft.widths = {1: 30, 2: 20} | dict.fromkeys(range(3, max(12, len(subject.end_uses) + 3)), 15)
    form = Form(draft, grid, defined)
    form.line((Formula(f'"Base-year inputs: "&AboutDivision&", {subject.sector} {subject.fuel}"'), TITLE))
    form.line(("Type in the shaded cells; every tab follows. To undo an entry, point it at its default again.", NOTE))
    form.line(("Checks (listed in About)", PLAIN), (Formula(names.ALL_CHECKS), CALCULATION._replace(align="right")))
    _settings(form, subject)
    form.row = _MIX_ROW - 4
    _mix(form, subject)
    _intensities(form, subject)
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
    """An input. Given a formula, that is shown as the default, and the input links to it."""
    style = typed(number_format)._replace(bg_color=_SHADED, align="right")
    if isinstance(value, Formula):
        form.line((label, PLAIN), (Formula(f"C{form.row + 1}"), style), (value, calculated(number_format)))
    else:
        form.line((label, PLAIN), (value, style))
    form.put((form.row, 4), f"  {note}", NOTE)
    form.name(name, rule=rule)


def _settings(form: Form, subject: Subject) -> None:
    form.section("Settings", ["Setting", "Value", "Default"])
    _setting(form, names.UTILITY_NAME, "Utility", "Whole division", "A label only.", None, "@")
    default_year = Formula("INDEX([EIAData.Year@all],MATCH(1,[EIAData.Default base year@all],0))")
    note = "The indices equal sales in this year, and weather is held at this year's."
    _setting(form, names.BASE_YEAR, "Base year", default_year, note, _YEAR_RULE, "0")
    division_sales = Formula("DivisionEnergy/TrillionBtuPerUnit*SalesPerUnit")
    label, note = f"Base-year sales ({subject.sales_unit})", "The default is what the division's buildings use."
    _setting(form, names.BASE_SALES, label, division_sales, note, number_rule(">", 0), "#,##0")
    bases = subject.size_label, names.SALES_BASIS
    note = f"{bases[0]} or {bases[1]}: what the utility's weights below are shares of."
    _setting(form, names.WEIGHT_BASIS, "Weights are shares of", bases[0], note, list_rule(bases))
    switch = names.WEATHER_REMOVED, names.WEATHER_LEFT_IN
    note = "Keep it removed for a model that multiplies by degree days, or weather counts twice."
    _setting(form, names.WEATHER_SWITCH, "Weather in Heat and Cool", switch[0], note, list_rule(switch))
    if "DataCenter" in subject.end_uses:
        note = "1 is the division's servers per sq ft; 0 is none. Servers are apart from Office from AEO2026 on."
        _setting(form, names.DATA_CENTER_SCALE, "Data-center scale", 1, note, number_rule(">=", 0), "0.00")


def _mix(form: Form, subject: Subject) -> None:
    size, by_sales = subject.size_label.lower(), f'WeightBasis="{names.SALES_BASIS}"'
    first, last = _MIX_ROW, _MIX_ROW + len(subject.types) - 1
    unscaled = f"H${first}:H${last}"
    weight = _SHARE._replace(font_color=INPUT.font_color, bg_color=_SHADED)
    columns = [  # B to K: header, defined name, style, formula
        ("Utility's weight", names.WEIGHTS, weight, "C{row}"),
        ("Default weight", names.DEFAULT_WEIGHTS, _SHARE, f"IF({by_sales},F{{row}},E{{row}})"),
        (
            f"Division {size} ({subject.size_unit})",
            "",
            calculated("#,##0.0"),
            f"[EIAData.{subject.size_label}: {{kind}}@base]",
        ),
        (f"Division share of {size}", names.DIVISION_SIZE_SHARES, _SHARE, "D{row}/DivisionSize"),
        (
            "Division share of sales",
            names.DIVISION_SALES_SHARES,
            _SHARE,
            "E{row}*G{row}/SUMPRODUCT(DivisionSizeShares,TypeIntensities)",
        ),
        (
            f"Intensity ({subject.intensity_unit})",
            names.TYPE_INTENSITIES,
            calculated(subject.intensity_format),
            "{total}",
        ),
        (f"Weight as {size}", "", calculated("0.00000"), f"IF({by_sales},IF(G{{row}}=0,0,B{{row}}/G{{row}}),B{{row}})"),
        (f"Utility share of {size}", names.SIZE_WEIGHTS, _SHARE, f"IF(SUM({unscaled})=0,0,H{{row}}/SUM({unscaled}))"),
        ("Utility share of sales", names.SALES_WEIGHTS, _SHARE, "IF(BaseIntensity=0,0,I{row}*G{row}/BaseIntensity)"),
        (f"Utility over division {size}", "", calculated("0.000000"), "IF(D{row}=0,0,BaseSize*I{row}/D{row})"),
    ]
    form.section("Building mix in the base year", [subject.type_label, *(column[0] for column in columns)], 3)
    for row, kind in enumerate(subject.types, start=first):
        total = f"{column_letters(len(subject.end_uses) + 2)}{row + len(subject.types) + 4}"  # in the table below
        cells = [(Formula(formula.format(row=row, kind=kind, total=total)), style) for *_, style, formula in columns]
        form.line((kind, PLAIN), *cells)
    form.line(("Total", _TOTAL_LABEL))
    for number, (_, name, style, _) in enumerate(columns, start=2):
        letter = column_letters(number)
        total_style = calculated(style.num_format or "")._replace(bold=True, top=1)
        form.put(
            (form.row, number), None if letter in "GK" else Formula(f"SUM({letter}{first}:{letter}{last})"), total_style
        )
        if name:
            form.name(name, ((first, number), (last, number)), number_rule(">=", 0) if style is weight else None)
    form.name(names.BUILDING_TYPES, ((first, 1), (last, 1)))
    form.name(names.DIVISION_SIZE, ((form.row, 4), (form.row, 4)))


def _intensities(form: Form, subject: Subject) -> None:
    """By building type and end use, then the split of sales by end use (equations 5, 9 and 13)."""
    form.section(f"Base-year intensity ({subject.intensity_unit})", [subject.type_label, *subject.end_uses, "Total"])
    style, first = calculated(subject.intensity_format), form.row + 1
    letters = [column_letters(number) for number in range(2, len(subject.end_uses) + 3)]
    for row, kind in enumerate(subject.types, start=first):
        cells = [
            Formula(f"[EIAData.{use}: {kind}@base]" + ("*DataCenterScale" if use == "DataCenter" else ""))
            for use in subject.end_uses
        ]
        form.line((kind, PLAIN), *((cell, style) for cell in (*cells, Formula(f"SUM(B{row}:{letters[-2]}{row})"))))
    last, mixed = form.row, form.row + 1
    form.line(
        ("At the utility's mix", _TOTAL_LABEL),
        *(
            (Formula(f"SUMPRODUCT(SizeWeights,{x}{first}:{x}{last})"), style._replace(bold=True, top=1))
            for x in letters
        ),
    )
    form.name(names.BASE_INTENSITY, ((mixed, len(letters) + 1), (mixed, len(letters) + 1)))
    form.line(
        ("Share of sales", PLAIN),
        *((Formula(f"IF(BaseIntensity=0,0,{x}{mixed}/BaseIntensity)"), _SHARE) for x in letters),
    )
    form.line(
        (f"Sales ({subject.sales_unit})", PLAIN),
        *((Formula(f"{x}{mixed + 1}*BaseSales"), calculated("#,##0")) for x in letters),
    )


def _derived(form: Form, subject: Subject) -> None:
    form.section("Derived values")
    for name, label, formula, number_format in (
        (
            names.BASE_SIZE,
            f"Utility {subject.size_label.lower()} ({subject.size_unit})",
            "IF(BaseIntensity=0,0,BaseSales/BaseIntensity/SalesPerUnit)",
            "#,##0.00",
        ),
        ("DivisionEnergy", "Division's buildings (trillion Btu)", "[Workings.Division's buildings@base]", "#,##0.00"),
        (names.BASE_ROW, "Base year's place in the years", "MATCH(BaseYear,[EIAData.Year@all],0)", "0"),
        ("IndexRow", "Index year's place in the years", "MATCH(IndexYear,[EIAData.Year@all],0)", "0"),
    ):
        form.line((label, PLAIN), (Formula(formula), calculated(number_format)))
        form.name(name)


def _constants(form: Form, subject: Subject) -> None:
    form.section("Constants of the method (rarely changed)")
    per_unit = f"{subject.sales_unit} at 1 {subject.intensity_unit} over 1 {subject.size_unit}"
    constants: list[tuple[str, str, float, str]] = [
        (
            f"{name}Power",
            f"{name} weather power",
            power,
            f"EIA's model scales this load by the {days} ratio to this power.",
        )
        for name, days, power in dict.fromkeys(subject.weather.values())
    ]
    constants += [
        ("IndexYear", "Index year for Shares", SHARE_INDEX_YEAR, "Default shares are 1 in this year."),
        ("SalesPerUnit", "Sales per unit", subject.sales_per_unit, f"{per_unit}."),
        (
            "TrillionBtuPerUnit",
            "Trillion Btu per unit",
            round(TBTU_PER_UNIT[subject.sector, subject.fuel], 15),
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
