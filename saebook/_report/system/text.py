"""A whole utility's forecast as sentences and plain tables, for the terminal and for Python."""

from collections.abc import Iterator, Mapping

import pandas as pd

from saebook._display import Block, TextTable
from saebook._forecast.review.holdout import Holdout
from saebook._report.forecast.parts import year_basis
from saebook._report.forecast.text import chosen_years, growth_words, index_sources, tested_error, yearly_rate
from saebook._system.all_runs import SystemStudy
from saebook._system.backtests import TOTAL
from saebook._system.settings.scenarios import BASE

_SCENARIOS_SHOWN = 4
_YEARLY = {
    "total": ("Sales, MWh", ",.0f"),
    "energy": ("Energy, MWh", ",.0f"),
    "peak": ("Peak, MW", ",.1f"),
    "summer_peak_1_in_10": ("Summer 1 in 10", ",.1f"),
    "winter_peak_1_in_10": ("Winter 1 in 10", ",.1f"),
}
_FITS = {
    "adjusted_r_squared": ("Adj. R2", ".3f"),
    "mape_percent": ("MAPE of the fit %", ".2f"),
    "holdout_mape_percent": ("Holdout %", ".2f"),
    "holdout_last_year_mape_percent": ("Last year repeated %", ".2f"),
}


def system_summary(study: SystemStudy) -> Iterator[Block]:
    """A few years of the base case, the scenarios' last year, growth and the tested error."""
    run, annual, base = study.base, study.tables["annual"], study.years[BASE]
    project = run.project
    yield f"{project.name}: the whole utility, forecast from {run.last_month + 1} to {project.through}-12"
    yield from project.notes[:1]
    is_base = annual["scenario"] == BASE
    scenarios = annual[~is_base & (annual["year"] == annual["year"].max())]
    yield _years(pd.concat([annual[is_base & annual["year"].isin(chosen_years(base))], scenarios[:_SCENARIOS_SHOWN]]))
    if len(scenarios) > _SCENARIOS_SHOWN:
        yield f"The table has the first {_SCENARIOS_SHOWN} of {len(scenarios)} scenarios."
    is_normal = any(own.model and own.model.normals for own in run.classes)
    growth = f"Growth: sales {growth_words(base['normalized'], base, is_normal=is_normal)}."
    peak = yearly_rate(base["peak"][base["forecast_months"] == 12].dropna()) if "peak" in base else ""
    yield f"{growth} The peak changes by {peak}." if peak else growth
    names = {name: label for name, label in ((TOTAL, "sales"), ("peak", "the peak")) if name in study.holdouts}
    tested = {label: study.holdouts[name] for name, label in names.items()} or study.holdouts
    yield tested_error({label: Holdout(table) for label, table in tested.items()})
    yield from index_sources(run.record.models.values())


def system_detail(annual: pd.DataFrame, models: pd.DataFrame) -> Iterator[Block]:
    """Every forecast year of the base case, every scenario's last year, and each model's fit."""
    ahead = annual[annual["forecast_months"] > 0]
    yield _years(ahead[(ahead["scenario"] == BASE) | (ahead["year"] == ahead["year"].max())])
    if len(models):
        yield _table(models, "Model", list(models["model"]), _FITS)


def _years(annual: pd.DataFrame) -> TextTable:
    """Rows of annual.csv. An actual year's energy and peaks are left out unless they were all measured."""
    labels = [
        f"{year} {year_basis(12, months) if scenario == BASE else scenario}"
        for scenario, year, months in zip(annual["scenario"], annual["year"], annual["forecast_months"], strict=True)
    ]
    is_modelled = (annual["forecast_months"] == 0) & (annual["estimated_months"] > 0)
    hidden = {name: annual[name].mask(is_modelled) for name in _YEARLY if name in annual and name != "total"}
    return _table(annual.assign(**hidden), "Year", labels, _YEARLY)


def _table(table: pd.DataFrame, title: str, labels: list[str], looks: Mapping[str, tuple[str, str]]) -> TextTable:
    """`looks` has the heading and the format of each column to show."""
    names = [name for name in looks if name in table]
    columns = [["-" if pd.isna(value) else format(value, looks[name][1]) for value in table[name]] for name in names]
    return TextTable([title, *(looks[name][0] for name in names)], list(zip(labels, *columns, strict=True)))
