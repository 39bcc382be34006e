"""The system workpaper: the base case as live formulas, from each model's data to energy and peak."""

import re

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.model import Model
from saebook._report.system.workpaper_tabs import about_tab, annual_tab, growth_tabs, scenarios_tab, system_tabs
from saebook._report.workpaper.book import require_agreement, statistics_tab
from saebook._report.workpaper.formulas import FIRST_ROW, Place
from saebook._report.workpaper.model_tabs import ModelTabs, model_tabs
from saebook._system.all_runs import SystemStudy
from saebook._system.fitting import continued
from saebook._system.settings.scenarios import BASE
from saebook._xlsx.cells import Results
from saebook._xlsx.compute import compute
from saebook._xlsx.draft import CALCULATION, Draft, SheetDraft
from saebook._xlsx.write import write_workbook

_PREFIX_CHARACTERS = 17  # leaves room, in a tab name's 31, for a space and the longest of a model's tabs


def system_workpaper(study: SystemStudy) -> bytes:
    """The xlsx file. Its formulas are computed first, and must give the forecast's own figures."""
    run = study.base
    prefixes = {label: _prefix(number, label) for number, label in enumerate(run.record.models, 1)}
    laid_out: list[tuple[Model, ModelTabs]] = []
    model_sheets: list[SheetDraft] = []
    for label, model in run.record.models.items():
        tabs = model_tabs(model, prefix=prefixes[label])
        _link_drivers(model, tabs, laid_out)
        laid_out.append((model, tabs))
        model_sheets += [*tabs.sheets, statistics_tab(model, prefixes[label])]

    def source(label: str, column: str, values: pd.Series) -> dict[pd.Period, str]:
        if label not in run.record.models:
            return {}
        model, tabs = laid_out[list(run.record.models).index(label)]
        return _references(model, tabs, column, values)

    monthly, places = system_tabs(run, source)
    summaries = [
        annual_tab(run, study.years[BASE], places),
        *growth_tabs(study),
        *([scenarios_tab(study.years)] if len(study.runs) > 1 else []),
    ]
    draft = Draft(run.project.name, [about_tab(study, prefixes), *summaries, *monthly, *model_sheets])
    results = compute(draft.workbook())
    for model, tabs in laid_out:
        require_agreement(model, tabs, results)
    _require_totals(run.monthly, places, results)
    return write_workbook(draft, results)


def _prefix(number: int, label: str) -> str:
    """The start of a model's tab names: its number and its label, short and without characters that Excel refuses."""
    return f"{number} {re.sub(r'[^A-Za-z0-9]+', ' ', label)}"[:_PREFIX_CHARACTERS].strip() + " "


def _references(model: Model, tabs: ModelTabs, column: str, values: pd.Series) -> dict[pd.Period, str]:
    """The cell of a model's `series` or `predicted` for each month in which it holds just what `values` does."""
    months = model.design.months
    own = continued(model) if column == "series" else model.predicted.reindex(months)
    if column == "series":  # after the fit that column holds the forecast, even where there are actual values
        own = own.mask(months > model.last_fitted, model.predicted)
    same = np.isclose(own, values.reindex(months), rtol=1e-12, atol=0)
    return {months[row]: tabs.columns[column].cell(row) for row in map(int, np.flatnonzero(same))}


def _link_drivers(model: Model, tabs: ModelTabs, earlier: list[tuple[Model, ModelTabs]]) -> None:
    """Where a column of a model's Data tab is another model's forecast, such as customers, refer to that forecast."""
    data = next(sheet for sheet in tabs.sheets if sheet.name.endswith(" Data"))
    months = model.design.months
    for column in (column for row, column in list(data.values) if row == 1 and column > 3):
        values = pd.Series(
            [data.values.get((row, column)) for row in range(FIRST_ROW, FIRST_ROW + len(months))], months, float
        )
        for driver, driver_tabs in earlier:
            ahead = values[months > driver.last_fitted]
            cells = _references(driver, driver_tabs, "series", ahead)
            if len(cells) == len(ahead):
                for month, cell in cells.items():
                    position = (FIRST_ROW + month.ordinal - months[0].ordinal, column)
                    del data.values[position]
                    look = CALCULATION._replace(num_format=data.styles[position].num_format)
                    data.put_formula(position, f"={cell}", look)
                break


def _require_totals(table: pd.DataFrame, places: dict[str, Place], results: Results) -> None:
    """Refuse a workpaper whose sales, energy or peak differ from the forecast's in any month."""
    for name in (name for name in ("total", "bundled", "energy", "peak") if name in places):
        cells = results[places[name].sheet]
        found = [cells.get((FIRST_ROW + row, places[name].column)) for row in range(len(table))]
        numbers = np.array([value if isinstance(value, float) else np.nan for value in found])
        if len(wrong := table.index[~np.isclose(numbers, table[name], rtol=1e-6, atol=1e-6) & table[name].notna()]):
            raise SaebookError(
                f"the workpaper's formulas do not give the forecast's {name} in {wrong[0]}. Nothing was written. "
                "Please report this."
            )
