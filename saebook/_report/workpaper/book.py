"""The whole workpaper of one forecast: the model's tabs, with About, Annual and Statistics."""

from collections.abc import Mapping

import numpy as np

from saebook._errors import SaebookError
from saebook._forecast.estimation.statistics import LABELS
from saebook._forecast.model import Model
from saebook._forecast.review.summaries import annual_table, is_count
from saebook._forecast.study import Study
from saebook._report.workpaper.about import MADE_BY, about_sheet
from saebook._report.workpaper.formulas import FIRST_ROW, Place
from saebook._report.workpaper.grid import ASSUMED_COLOR, number_format, put_row
from saebook._report.workpaper.growth_tab import ABOUT, growth_tab
from saebook._report.workpaper.model_tabs import WORKINGS, ModelTabs, model_tabs
from saebook._wording import capitalized
from saebook._xlsx.cells import Results
from saebook._xlsx.compute import compute
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, Draft, SheetDraft, Style
from saebook._xlsx.write import write_workbook

_TABS = {
    "Forecast": "The same figures as forecast.csv. In the history, predicted is one month ahead.",
    "Annual": "The same figures as annual.csv. total is actual in the fitted months and predicted after them. "
    "below and above are the interval's reach, as stored results.",
    "Growth": ABOUT,
    "Parameters": "Coefficients, elasticities, base-year values and the level correction.",
    "Data": "The monthly table.",
    "Indices": "The SAE workbook's annual series.",
    "Variables": "The X variables, step by step, with actual and with normal weather.",
    "Terms": "Each term's contribution: its coefficient times its value.",
    "Workings": "From the terms to the forecast.",
    "Statistics": "The fit's statistics, as stored results.",
}
_HOW = (
    "Trace a number from Forecast back through Workings, Terms and Variables to Data, Indices and Parameters. "
    "A changed input moves the forecast at once, but the coefficients, statistics and interval widths stay as "
    "estimated: run saebook again to refit."
)
_AGREEMENT = 1e-7  # how near a formula must come to the model's figure, as a share of the largest prediction


def workpaper(study: Study, title: str) -> bytes:
    """The xlsx file. Its formulas are computed first, and must give the forecast's own figures."""
    model = study.model
    tabs = model_tabs(model, filled=study.filled)
    annual, totals = _annual(model, tabs)

    def lookup(row: Mapping[str, object], header: str) -> str | None:
        return totals[row["base_year" if header == "base" else "year"]] if header in ("base", "total") else None

    growth = [growth_tab("Growth", study.growth.table(), lookup)] if study.growth else []
    sheets = [tabs.sheets[0], annual, *growth, *tabs.sheets[1:], statistics_tab(model)]
    draft = Draft(title, [_about(study, title, [sheet.name for sheet in sheets]), *sheets])
    results = compute(draft.workbook())
    require_agreement(model, tabs, results)
    return write_workbook(draft, results)


def require_agreement(model: Model, tabs: ModelTabs, results: Results) -> None:
    """Refuse a workpaper whose formulas do not give the figures of forecast.csv."""
    for name, expected in model.table.items():
        place, tolerance = tabs.columns[str(name)], _AGREEMENT * float(model.table["predicted"].abs().max())
        for row, (month, value) in enumerate(expected.items(), model.design.first + FIRST_ROW):
            found = results[place.sheet].get((row, place.column))
            if not np.isnan(value) and not (isinstance(found, float) and abs(found - value) <= tolerance):
                raise SaebookError(
                    f"the workpaper's formulas give {found} for {name} in {month}, and the model {value}. "
                    "Nothing was written. Simplify the model's expressions, and report this."
                )


def statistics_tab(model: Model, prefix: str = "") -> SheetDraft:
    sheet = SheetDraft(f"{prefix}Statistics", widths={1: 40, 2: 22}, frozen=(1, 0))
    put_row(sheet, 1, ["statistic", "value"], HEADER)
    for row, (key, label) in enumerate(LABELS.items(), FIRST_ROW):
        value = float(model.statistics[key])
        sheet.put((row, 1), label)
        sheet.put((row, 2), value, Style(num_format="0.0000" if key.endswith("p_value") else number_format([value])))
    return sheet


def _annual(model: Model, tabs: ModelTabs) -> tuple[SheetDraft, dict[object, str]]:
    """The columns of annual.csv, and the cell of each year's total."""
    design, annual = model.design, annual_table(model)
    margins = {"lower": ("below", "-"), "upper": ("above", "+")}
    at = {str(name): Place("Annual", column) for column, name in enumerate([*annual.columns, "below", "above"], 2)}
    sheet = SheetDraft("Annual", frozen=(1, 1), landscape=True, heights={1: 32})
    sheet.widths = {place.column: 13.0 for place in at.values()}
    put_row(sheet, 1, ["year", *(name.replace("_", " ") for name in at)], HEADER)
    look = CALCULATION._replace(num_format=number_format(annual["total"]))
    function = "AVERAGE" if is_count(model) else "SUM"
    for index, (year, figures) in enumerate(annual.iterrows()):
        rows = (design.first + np.flatnonzero(design.months.year[design.first :] == year)).tolist()
        row = index + FIRST_ROW
        put_row(sheet, row, [float(design.months[rows[0]].year), *map(float, figures[["months", "forecast_months"]])])
        for name, spans in _yearly_spans(tabs, rows, design.origin).items():
            if not np.isnan(figures[name]):
                sheet.put_formula((row, at[name].column), f"={function}({spans})", look)
        for name, total in (("growth", at["total"]), ("normalized_growth", at["normalized"])):
            if not np.isnan(figures[name]):
                formula = f"={total.cell(index, sheet.name)}/{total.cell(index - 1, sheet.name)}-1"
                sheet.put_formula((row, at[name].column), formula, CALCULATION._replace(num_format="0.0%"))
        for name, (margin, sign) in margins.items():
            if not np.isnan(width := abs(figures[name] - figures["total"])):
                sheet.put((row, at[margin].column), float(width), INPUT._replace(num_format=look.num_format))
                formula = f"={at['total'].cell(index, sheet.name)}{sign}{at[margin].cell(index, sheet.name)}"
                sheet.put_formula((row, at[name].column), formula, look)
    return sheet, {year: at["total"].cell(index) for index, year in enumerate(annual.index)}


def _yearly_spans(tabs: ModelTabs, rows: list[int], origin: int) -> dict[str, str]:
    """For each figure of a year, the monthly cells that make it up."""

    def span(name: str, own: list[int]) -> str:
        return tabs.columns[name].span(own[0], own[-1]) if own else ""

    past, ahead = [row for row in rows if row < origin], [row for row in rows if row >= origin]
    return {
        "total": span("series", rows),
        "normalized": ",".join(filter(None, [span("normalized", past), span("predicted", ahead)])),
        **{name: span(name, rows) for name in ("predicted", "heat", "cool", "other")},
    }


def _about(study: Study, title: str, tab_names: list[str]) -> SheetDraft:
    model = study.model
    fitted = f"{model.design.months[model.design.first]} to {model.last_fitted}"
    sections = {
        "This workpaper": [
            ("Model", f"{model.spec.dependent}, fitted by conditional least squares from {fitted}."),
            ("How to use it", _HOW),
            MADE_BY,
        ],
        "Cautions": [(f"{number}.", capitalized(text)) for number, text in enumerate(study.cautions, 1)],
        "Assumptions": [(f"{number}.", text) for number, text in enumerate(study.all_assumptions, 1)],
        "Colours": [
            ("Input", "A number from the table, the workbook or the fit."),
            ("Assumed", "An input that the table left empty: see the assumptions."),
            ("Calculation", "A formula."),
        ],
        "Tabs": [(name, _TABS[name]) for name in tab_names],
        "Variables": list(model.design.definitions.variables.items()),
        "Workings": list(WORKINGS.items()),
    }
    samples = {"Input": INPUT, "Assumed": INPUT._replace(bg_color=ASSUMED_COLOR), "Calculation": CALCULATION}
    return about_sheet(title, sections, {("Colours", label): style for label, style in samples.items()})
