"""UtilityInputs: what a utility knows of its data centers, end uses and saturations in the base year."""

from saebook._layout import names, paths
from saebook._layout.base_tables import saturation_fields
from saebook._layout.columns import Grid, calculated, number_rule
from saebook._layout.form import ENTRY, Field, Form
from saebook._layout.subject import Subject
from saebook._xlsx.draft import INPUT, NOTE, PLAIN, TITLE, SheetDraft

_SHARE = calculated("0.00%")
_RATIO = calculated("0.0000")
_YEAR = calculated("0")


def sheet(subject: Subject, grid: Grid, defined: dict[str, str]) -> SheetDraft:
    draft = SheetDraft(names.UTILITY_INPUTS, gridlines=False, landscape=True, pages=(1, 1))
    draft.widths = {1: 38} | dict.fromkeys(range(2, 12), 16)
    form = Form(draft, grid, defined)
    form.line(("What the utility knows", TITLE))
    form.line((f"Type in the shaded cells; all are optional. Values by year go in {names.PATHS}.", NOTE))
    if subject.has_data_centers:
        _data_centers(form)
    if not subject.is_residential:
        fields = saturation_fields(subject, "[EIAData.Saturation: {label}@base]")
        title = "Saturations in the base year: this fuel's share of each service"
        form.table(title, "End use", subject.end_uses, fields, names.SATURATION_END_USES)
    _end_uses(form, subject)
    _paths(form, subject)
    _history_and_limits(form)
    return draft


def _data_centers(form: Form) -> None:
    """Draw the input for stand-alone data centers, and their share of base-year sales."""
    form.section("Stand-alone data centers")
    note = f"  {names.DIVISIONS_OWN}, {names.NO_DATA_CENTERS}, or MWh for whole facilities, as a part of sales."
    entry = ENTRY._replace(num_format="#,##0", align="right")
    form.line(("Data centers in the base year (MWh)", PLAIN), (names.DIVISIONS_OWN, entry), (note, NOTE))
    form.name(names.DATA_CENTERS)
    path = f"[{names.PATHS}.{names.OWN_DATA_CENTERS}@all]"
    removed = f'IF(OR(COUNT(DataCenters,{path})>0,DataCenters="{names.NO_DATA_CENTERS}"),1,0)'
    share = f"IF(BaseSales=0,0,[Workings.{names.OWN_DATA_CENTERS}@base]/BaseSales)"
    form.figure(names.DATA_CENTERS_REMOVED, "The division's are removed (1 is yes)", removed, "0")
    form.figure(names.OWN_SHARE, "Your own, as a share of sales", share, "0.00%")


def _end_uses(form: Form, subject: Subject) -> None:
    """Draw the table of the utility's end-use shares of base-year sales.

    Stated shares are taken out first, and the other end uses fill the rest in proportion. Each end use's Scale is the
    factor on its intensity that gives it that share, with the total intensity unchanged.
    """
    rest = f"(1-{names.OWN_SHARE})" if subject.has_data_centers else "1"
    times_rest = f"*{rest}" if subject.has_data_centers else ""
    level = names.AVERAGE_USE if subject.is_residential else "D${total}"
    intensity = calculated(subject.intensity_format)

    def own(use: str, sign: str = "+") -> str:
        return sign + names.OWN_SHARE if use == "DataCenter" else ""

    fill = f"IF(F${{total}}=0,0,MAX(0,{rest}-E${{total}})/F${{total}})"
    fields = [  # B to K
        Field(
            "Utility's share of sales",
            ENTRY._replace(num_format=_SHARE.num_format),
            "",
            names.END_USE_SHARES,
            rule=number_rule("between", 0, 1),
        ),
        Field(
            "Default share",
            _SHARE,
            lambda use: f"IF(D${{total}}=0,0,D{{row}}/D${{total}}){times_rest}{own(use)}",
            names.DEFAULT_END_USE_SHARES,
        ),
        Field(
            f"Before your shares ({subject.intensity_unit})",
            intensity,
            f"AtMix{{label}}*Survey{{label}}*(1+[{names.HISTORY}.{{label}}@base])",
            "UnsplitUses",
        ),
        Field("Stated share", _SHARE, lambda use: f"IF(COUNT(B{{row}})=1,B{{row}}{own(use, '-')},0)", "StatedShares"),
        Field(f"Not stated ({subject.intensity_unit})", intensity, "IF(COUNT(B{row})=1,0,D{row})"),
        Field(
            "Share for each unit of intensity",
            _RATIO,
            f"IF(COUNT(B{{row}})=1,IF(D{{row}}=0,0,E{{row}}/D{{row}}),{fill})",
            summed=False,
        ),
        Field("Stated or filled in", _SHARE, "D{row}*G{row}", "FilledShares"),
        Field(
            "Scale", _RATIO, f"IF(H${{total}}=0,0,G{{row}}*{level}/H${{total}})", cell_name=names.split, summed=False
        ),
        Field(
            "Share of sales",
            _SHARE,
            lambda use: f"IF(H${{total}}=0,0,H{{row}}/H${{total}}){times_rest}{own(use)}",
            cell_name=names.sales_share,
        ),
        Field(f"Sales ({subject.sales_unit})", calculated("#,##0"), "J{row}*BaseSales"),
    ]
    title = "End uses in the base year: leave blank those that you do not know"
    form.table(title, "End use", subject.end_uses, fields, names.SHARED_END_USES)
    if not subject.is_residential:
        total = f"IF({rest}>0,D{form.row}/{rest},0)" if subject.has_data_centers else f"D{form.row}"
        form.line()
        form.figure(
            names.BASE_INTENSITY, f"Total intensity ({subject.intensity_unit})", total, subject.intensity_format
        )


def _paths(form: Form, subject: Subject) -> None:
    """Draw the table that gives each path's ratio to its default in the years before the path starts.

    Those years take the path's first ratio, or rise to it in a straight line from a figure typed for the base year.
    """
    by_label = {path.label: path for path in paths.all_paths(subject)}
    years = f"[{names.PATHS}.Year@all]"

    def first_year(label: str) -> str:
        return f'MAX({years})-SUMPRODUCT(MAX(([{by_label[label].typed}@all]<>"")*(MAX({years})-{years})))'

    def first_ratio(label: str) -> str:
        path = by_label[label]
        default = f"SUMIF([{path.default.partition('.')[0]}.Year@all],C{{row}},[{path.default}@all])"
        return f"IF({default}=0,1,SUMIF({years},C{{row}},[{path.typed}@all])/{default})"

    def base_ratio(label: str) -> str:
        if label == names.OWN_DATA_CENTERS:
            return f"SUM({names.DATA_CENTERS})"
        own, default = names.saturation(label), names.default_saturation(label)
        return f"IF({default}=0,1,{own}/{default})"

    def level(label: str) -> str:
        governs = "C{row}<=BaseYear" if label == names.OWN_DATA_CENTERS else "OR(C{row}<=BaseYear,E{row}=1)"
        return f"IF(AND(B{{row}}>0,{governs}),D{{row}},E{{row}})"

    fields = [  # B to G
        Field("Years typed", _YEAR, lambda label: f"COUNT([{by_label[label].typed}@all])"),
        Field("First year", _YEAR, first_year, cell_name=paths.first_year),
        Field("Its ratio to the default", _RATIO, first_ratio),
        Field("The base year's ratio, as typed", _RATIO, base_ratio),
        Field("Ratio up to the base year", _RATIO, level, cell_name=paths.early_ratio),
        Field(
            "Its rise a year, up to the path",
            _RATIO,
            "IF(AND(B{row}>0,C{row}>BaseYear),(D{row}-F{row})/(C{row}-BaseYear),0)",
            cell_name=paths.rise,
        ),
    ]
    fields = [field._replace(summed=False) for field in fields]
    form.table(f"How the paths in {names.PATHS} join the years before them", "Path", list(by_label), fields)


def _history_and_limits(form: Form) -> None:
    """Draw the year through which history is held, and the limits past which About warns."""
    form.section("Held history, and limits of the warnings")
    note = f"  Set by saebook update --keep-history. To let go, clear this cell and the figures in {names.HISTORY}."
    form.line(("History is held through", PLAIN), (None, INPUT._replace(num_format="0")), (note, NOTE))
    form.name(names.HISTORY_THROUGH)
    row = f"MATCH(BaseYear,[{names.HISTORY}.Year@all],0)"
    form.figure(names.year_row(names.HISTORY, "Base"), f"Base year's place in {names.HISTORY}", row, "0")
    for name, label, value, number_format in (
        (names.STEP_LIMIT, "Smallest step to warn of", names.SMALLEST_STEP, "0%"),
        ("StepExcess", "Its excess over both neighbours, at least", names.STEP_EXCESS, "0%"),
        ("YearsAhead", "Years from release to base year, at most", 3, "0"),
    ):
        form.line((label, PLAIN), (value, INPUT._replace(num_format=number_format)))
        form.name(name, rule=number_rule(">", 0))
