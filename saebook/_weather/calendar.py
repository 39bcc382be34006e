"""Months, hours and working days. Every day has 24 clock hours, each labelled by its start."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from pandas.tseries import holiday

HOURS_PER_DAY = 24

# The six days that the North American power industry treats as off-peak.
_HOLIDAYS = (
    holiday.Holiday("New Year's Day", month=1, day=1, observance=holiday.sunday_to_monday),
    holiday.USMemorialDay,
    holiday.Holiday("Independence Day", month=7, day=4, observance=holiday.sunday_to_monday),
    holiday.USLaborDay,
    holiday.USThanksgivingDay,
    holiday.Holiday("Christmas Day", month=12, day=25, observance=holiday.sunday_to_monday),
)


def hours_in(months: pd.Index) -> pd.Series:
    """The number of hours in each month."""
    return pd.Series(pd.PeriodIndex(months).days_in_month * float(HOURS_PER_DAY), index=months)


def by_month(values: float | Sequence[float], months: pd.Index) -> pd.Series:
    """One number, or twelve for January to December, laid over `months`."""
    twelve = np.broadcast_to(np.asarray(values, dtype=float), 12)
    return pd.Series(twelve[pd.PeriodIndex(months).month - 1], index=months)


def last_whole_year(last_month: pd.Period) -> int:
    """The last calendar year that is complete when the data ends in `last_month`."""
    return (last_month + 1).year - 1


def days_of(months: pd.PeriodIndex) -> pd.DatetimeIndex:
    """Every day of consecutive months."""
    return pd.date_range(months[0].start_time, months[-1].end_time.normalize())


def is_workday(days: pd.DatetimeIndex) -> np.ndarray:
    """False for Saturdays, Sundays and holidays."""
    return np.asarray((days.day_of_week < 5) & ~days.isin(_holidays(days.min().year, days.max().year)))


@cache
def _holidays(first_year: int, last_year: int) -> list[pd.Timestamp]:
    start, end = pd.Timestamp(first_year, 1, 1), pd.Timestamp(last_year, 12, 31)
    return [day for rule in _HOLIDAYS for day in rule.dates(start, end)]
