"""A run's results as the tables that users get."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from saebook._forecast.estimation.statistics import mape_percent
from saebook._forecast.review.holdout import Holdout
from saebook._forecast.study import with_year_and_month
from saebook._system.backtests import TOTAL
from saebook._system.hourly import hourly_table
from saebook._system.run import Run

SUMMER_MONTHS = range(5, 11)  # May to October; a year's other months are its winter
PEAK_SEASONS = {"summer_peak": SUMMER_MONTHS, "winter_peak": (1, 2, 3, 4, 11, 12), "peak": range(1, 13)}


def dated(table: pd.DataFrame, last_month: pd.Period) -> pd.DataFrame:
    """A monthly table with the columns `year`, `month` and `period` (history or forecast) in place of its index."""
    months = pd.PeriodIndex(table.index)
    when = with_year_and_month(pd.DataFrame({"period": np.where(months > last_month, "forecast", "history")}, months))
    return pd.concat([when.reset_index(drop=True), table.reset_index(drop=True)], axis="columns")


def stacked(tables: Mapping[str, pd.DataFrame], header: str) -> pd.DataFrame:
    """Tables one below the other, with their names in a first column."""
    return pd.concat(tables, names=[header]).reset_index(header).reset_index(drop=True)


def monthly_by_scenario(runs: Mapping[str, Run]) -> pd.DataFrame:
    """The rows of scenarios.csv: each scenario's monthly sales, energy and peak."""
    return stacked({name: dated(run.monthly, run.last_month) for name, run in runs.items()}, "scenario")


def best_known(run: Run, name: str) -> pd.Series:
    """Energy or the peak: measured where it was, else as the models give it."""
    table = run.energy_peak
    return table[f"actual_{name}"].fillna(table[name]) if f"actual_{name}" in table else table[name]


def in_season(monthly: pd.Series, name: str) -> pd.Series:
    """The months that count for one of `PEAK_SEASONS`."""
    return monthly[pd.PeriodIndex(monthly.index).month.isin(PEAK_SEASONS[name])]


def annual(run: Run) -> pd.DataFrame:
    """By whole year: each line of sales, `energy`, and where there are peaks, those of summer and winter.

    `estimated_months` counts the months of history whose energy or peak was not measured, and is the models'.
    """
    months = pd.PeriodIndex(run.sales.index)
    years = months.year.rename("year")
    table = run.sales.assign(energy=best_known(run, "energy")).groupby(years).sum(min_count=12)
    table.insert(0, "forecast_months", pd.Series(months > run.last_month).groupby(years).sum())
    unmeasured = run.energy_peak.filter(["actual_energy", "actual_peak"]).isna().any(axis="columns")
    table.insert(1, "estimated_months", (unmeasured & (months <= run.last_month)).groupby(years).sum())
    if "peak" in run.energy_peak:
        peak = best_known(run, "peak")
        table = table.assign(**{name: _highest(in_season(peak, name)) for name in PEAK_SEASONS})
    if "peak_1_in_10" in run.energy_peak:
        for name in ("peak", "summer_peak", "winter_peak"):
            table[f"{name}_1_in_10"] = _highest(in_season(run.energy_peak["peak_1_in_10"], name))
    return table.dropna(subset="total")


def _highest(monthly: pd.Series) -> pd.Series:
    """Each year's highest value, or NaN if one of its months has none."""
    by_year = monthly.groupby(pd.PeriodIndex(monthly.index).year)
    return by_year.max().where(by_year.count() == by_year.size())


def with_interval(run: Run, years: pd.DataFrame) -> pd.DataFrame:
    """The annual table with `total_lower` and `total_upper`: the classes' margins added up, as if all missed alike."""
    margins = [own.model.margins.annual for own in run.classes if own.model]
    if not margins:
        return years
    margin = pd.concat(margins).groupby(level=0).sum().reindex(years.index).where(years["forecast_months"] > 0, axis=0)
    return years.assign(total_lower=years["total"] - margin["below"], total_upper=years["total"] + margin["above"])


def hourly(run: Run) -> pd.DataFrame | None:
    """The rows of hourly.csv, in MW. None without `[hourly]`."""
    if not run.project.hourly:
        return None
    table, years = hourly_table(run.hours, run.forecast_months), run.project.hourly.years
    return table if years is None else table[table["date"].dt.year.isin(years)].reset_index(drop=True)


def class_detail(run: Run) -> pd.DataFrame:
    """A row for each class and month, before adjustments. `average_use` is in kWh per customer."""
    tables = []
    for own in run.classes:
        table = own.table.reindex(columns=["sales", "normalized", "customers"])
        table["average_use"] = 1000 * table["sales"] / table["customers"]
        if own.model:
            table = table.join(own.model.table[["predicted", "heat", "cool", "other", "lower", "upper"]])
        table.insert(0, "class", own.spec.name)
        tables.append(table.dropna(subset="sales"))
    return dated(pd.concat(tables), run.last_month)


def held_out_months(holdouts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each model and held-out month."""
    tables = {label: with_year_and_month(table) for label, table in holdouts.items()}
    return stacked(tables, "model")


def model_fits(run: Run, holdouts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each regression, and one for total sales if they were held out. Errors are in percent."""
    rows = []
    for label, model in run.record.models.items():
        design = model.design
        fitted = design.innovation_rows(model.fit)
        row = {"model": label, "dependent": model.spec.dependent, "first": str(design.months[design.first])}
        figures = {
            "adjusted_r_squared": model.statistics["adjusted_r_squared"],
            "mape_percent": mape_percent(design.actual[fitted], model.prediction.predicted[fitted]),
        }
        if label in holdouts:
            figures |= _holdout_errors(holdouts[label])
        rows.append({**row, "last": str(model.last_fitted), **figures})
    if TOTAL in holdouts:
        errors = _holdout_errors(holdouts[TOTAL])
        rows.append({"model": TOTAL, "dependent": "sales of all classes", "first": "", "last": "", **errors})
    return pd.DataFrame(rows, columns=None if rows else ["model"])


def _holdout_errors(table: pd.DataFrame) -> dict[str, float]:
    test = Holdout(table)
    return {"holdout_mape_percent": test.mape_percent, "holdout_last_year_mape_percent": test.last_year_mape_percent}


def is_measured(run: Run, name: str) -> pd.Series:
    """By year: whether every month of one of `PEAK_SEASONS` has a measured peak."""
    known = in_season(run.measured_peak_mw, name).notna()
    return known.groupby(pd.PeriodIndex(known.index).year).all()
