"""Hourly shapes. A shape has a row for each day and a column for each of its 24 hours; only proportions matter."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._weather.calendar import HOURS_PER_DAY, days_of, is_workday

_MIDDLE_OF_MONTH = 15


def as_days(hourly: pd.Series) -> pd.DataFrame:
    """An hourly series as a row for each day that has all its hours."""
    stamps = pd.DatetimeIndex(hourly.index)
    table = pd.Series(hourly.to_numpy(), index=[stamps.normalize(), stamps.hour]).unstack()
    return table.reindex(columns=range(HOURS_PER_DAY)).dropna()


def typical_days(measured: pd.DataFrame) -> pd.DataFrame:
    """The mean day of each calendar month and day type. `peak` is the mean of the days with a monthly peak."""
    days = pd.DatetimeIndex(measured.index)
    kind = np.where(is_workday(days), "weekday", "weekend")
    peak_days = pd.DatetimeIndex(measured.max(axis="columns").groupby(days.to_period("M")).idxmax())
    ordinary = measured.groupby([days.month, kind]).mean()
    peak = measured.loc[peak_days].groupby([peak_days.month, np.full(len(peak_days), "peak")]).mean()
    return pd.concat([ordinary, peak]).rename_axis(["month", "day"]).sort_index()


class DayPlan(NamedTuple):
    """The days to forecast. A month's peak day is the working day nearest its middle."""

    days: pd.DatetimeIndex
    kinds: np.ndarray  # weekday, weekend or peak
    ranks: np.ndarray  # within the month: 0 for the peak day, then outward from it

    def lay_out(self, typical: pd.DataFrame) -> np.ndarray:
        """A row of 24 hours for each day to forecast, from its typical day, or the weekday's if it has none."""
        own, weekday = (
            typical.index.get_indexer(pd.MultiIndex.from_arrays([self.days.month, kinds]))
            for kinds in (self.kinds, np.full(len(self.days), "weekday"))
        )
        return np.asarray(typical.to_numpy()[np.where(own >= 0, own, weekday)])


@lru_cache(maxsize=4)
def plan_days(first: pd.Period, last: pd.Period) -> DayPlan:
    """The days of the months `first` to `last`, each with its kind and its distance from the peak day."""
    days = days_of(pd.period_range(first, last))
    months, workday = days.to_period("M"), is_workday(days)
    from_middle = pd.Series(np.where(workday, np.abs(days.day - _MIDDLE_OF_MONTH), np.inf))
    peak_day = from_middle.groupby(months).transform("idxmin")
    ranks = (peak_day - np.arange(len(days))).abs().groupby(months).rank(method="first").to_numpy() - 1
    return DayPlan(days, np.where(ranks == 0, "peak", np.where(workday, "weekday", "weekend")), ranks)


def normal_days(temperature_f: pd.Series, plan: DayPlan, balance_f: float) -> pd.Series:
    """A normal temperature (°F) for each day that keeps a month's spread, by rank-and-average within the month.

    The month's harshest weather (its coldest if the month averages below `balance_f`, else its hottest) is put on its
    peak day, and milder days ever further from it.
    """
    quantiles, result = np.linspace(0, 1, 31), np.empty(len(plan.days))
    for month, past in temperature_f.groupby(pd.DatetimeIndex(temperature_f.index).month):
        years = past.groupby(pd.DatetimeIndex(past.index).year)
        profile = np.average([np.quantile(year, quantiles) for _, year in years], axis=0, weights=years.size())
        wanted = plan.days.month == month
        place = plan.ranks[wanted] / (plan.days.days_in_month[wanted] - 1)
        result[wanted] = np.interp(place if profile.mean() < balance_f else 1 - place, quantiles, profile)
    return pd.Series(result, index=plan.days)
