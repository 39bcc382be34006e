"""Normal weather from a monthly history: plain, trended, at a percentile, and by rank-and-average for peak days.

Each result has its input's unit, usually °F·days. The trend and the percentile are saebook's own; see docs/weather.md.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._weather.degree_days import Measure

NORMAL_YEARS = 20
MAX_NORMAL_YEARS = 200
_LAST_YEAR = 2100
_FEWEST_TREND_YEARS = 10


def recent_years(history: pd.Series, years: int = NORMAL_YEARS) -> pd.DataFrame:
    """The last `years` twelve-month spans of a monthly series, or as many as it has.

    A row is a span, labelled with its last month; the columns are the calendar months 1 to 12.
    """
    known = history.dropna()
    if len(known):
        months = pd.period_range(end=known.index.max(), periods=12 * years, freq="M")
        values = known.reindex(months).to_numpy(float).reshape(years, 12)
        table = pd.DataFrame(values, index=months[11::12], columns=months[:12].month).sort_index(axis="columns")
        if table.notna().any().all():
            return table.dropna(how="all")
    raise SaebookError(f"{history.name}: a normal needs each of the twelve months at least once. Add more history.")


def normal_weather(
    history: pd.Series,
    months: pd.PeriodIndex,
    *,
    years: int = NORMAL_YEARS,
    trend: bool | float = False,
    percentile: float | None = None,
) -> pd.Series:
    """The normal value of each of `months`: by default its calendar month's mean over the last `years` of history.

        normal = the calendar month's mean × max(0, 1 + slope × years since the middle of the history used)

    `trend` sets the slope: True fits it to the annual totals, and a number states it (-0.002 is 0.2% of the normal a
    year). `percentile` scales the normals so that a year's total is that percentile of the annual totals, less their
    trend. Taking each month's own percentile instead would give a year far rarer than the percentile says.
    """
    table = recent_years(history, years)
    slope = fitted_trend(history, years) if trend is True else float(trend)
    middle = _in_years(pd.PeriodIndex(table.index)).mean() - 5.5 / 12  # the labels are the spans' last months
    scale = np.maximum(1 + slope * (_in_years(months) - middle), 0)
    if percentile is not None and (normal_total := table.mean().sum()) > 0:
        totals = _whole_years(table, history, 2, "a percentile").sum(axis="columns")
        drift = slope * normal_total * (_in_years(pd.PeriodIndex(totals.index)) - 5.5 / 12 - middle)
        scale = scale * np.percentile(totals - drift, percentile) / normal_total
    return pd.Series(table.mean().to_numpy()[months.month - 1] * scale, index=months, name=history.name)


def fitted_trend(history: pd.Series, years: int = NORMAL_YEARS) -> float:
    """The least-squares slope of the annual totals over the last `years`, as a share of their mean, per year."""
    totals = _whole_years(recent_years(history, years), history, _FEWEST_TREND_YEARS, "a trend").sum(axis="columns")
    if not totals.any():
        return 0.0
    return float(np.polyfit(_in_years(pd.PeriodIndex(totals.index)), totals, 1)[0] / totals.mean())


def rank_and_average(extremes: pd.Series, *, years: int = NORMAL_YEARS, percentile: float | None = None) -> pd.Series:
    """Normal peak-day weather for the months 1 to 12, from each month's most extreme day.

    A year's hottest day falls in July one year and in August the next, so monthly means understate it. Instead each
    year's twelve values are ranked, each rank is averaged over the years (or its `percentile` taken: 90 is one year in
    ten), and the highest result goes to the month that is most extreme on average, and so on down. The method is that
    of section 2.2 of Itron's 2016 forecast report for Burlington Electric.
    """
    table = _whole_years(recent_years(extremes, years), extremes, 1, "rank-and-average")
    ranked = np.sort(table.to_numpy(), axis=1)
    by_rank = ranked.mean(axis=0) if percentile is None else np.percentile(ranked, percentile, axis=0)
    return pd.Series(by_rank, index=table.mean().sort_values(kind="stable").index, name=extremes.name).sort_index()


def normals_table(
    history: pd.DataFrame,
    measures: Sequence[Measure],
    *,
    years: int,
    trend: bool,
    percentile: float | None,
    through: int | None,
) -> pd.DataFrame:
    """Normals of a monthly weather table, and of its peak days if it has the extremes.

    With `through`, the rows are the months from the end of the history to the end of that year. With only `trend`, they
    are those of the next calendar year. Otherwise they are numbered 1 to 12.
    """
    last = history.index[-1]
    if not 1 <= years <= MAX_NORMAL_YEARS:
        raise SaebookError(f"normals over {years} years are out of range. Use 1 to {MAX_NORMAL_YEARS}.")
    if percentile is not None and not 1 <= percentile <= 99:
        raise SaebookError(f"a percentile of {percentile:g} is out of range. Use 1 to 99; 90 is one year in ten.")
    if through is not None and not (last + 1).year <= through <= _LAST_YEAR:
        raise SaebookError(f"the history ends in {last}, so normals can run through {(last + 1).year} to {_LAST_YEAR}.")
    if len(history) < 12 * years:
        warn(f"the normals rest on {len(history)} months of weather, not {years} years.")
    months = pd.period_range(last + 1 if through else f"{last.year + 1}-01", f"{through or last.year + 1}-12", freq="M")
    table = pd.DataFrame(index=months)
    for name in (measure.name for measure in measures if measure.name in history):
        table[name] = normal_weather(history[name], months, years=years, trend=trend, percentile=percentile)
    table["days"] = normal_weather(history["days"], months, years=years)
    for measure in (measure for measure in measures if measure.extreme_day in history):
        peaks = rank_and_average(measure.of(history[measure.extreme_day]), years=years, percentile=percentile)
        table[f"peak_{measure.name}"] = peaks.to_numpy()[months.month - 1]
    return table if trend or through else table.set_axis(months.month)


def _whole_years(table: pd.DataFrame, history: pd.Series, fewest: int, purpose: str) -> pd.DataFrame:
    """The rows of `recent_years` that have all twelve months. Fewer than `fewest` is an error."""
    whole = table.dropna()
    if len(whole) < fewest:
        raise SaebookError(
            f"{history.name}: {purpose} needs {fewest} or more whole years of weather, and has {len(whole)}. "
            "Add more history, or use a plain normal."
        )
    return whole


def _in_years(months: pd.PeriodIndex) -> np.ndarray:
    """Each month's start as a decimal year: July 2020 is 2020.5."""
    return np.asarray(months.year + (months.month - 1) / 12)
