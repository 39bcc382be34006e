"""The day or the hour that each row of a daily or hourly table stands for."""

import re

import numpy as np
import pandas as pd

from saebook._tables import Table
from saebook._tables.dates import read_date

TIME_COLUMNS = {
    "date": ["datetime", "timestamp", "date time", "local date", "local time", "observation date", "day", "time"],
    "hour": ["hour ending", "he", "hr end", "hr", "hour beginning", "hour starting"],
    "year": [],
    "month": [],
    "day": [],
}
_ANY_DAY = pd.Timestamp("2000-01-01")
_HOUR = pd.Timedelta(hours=1)


def read_days(table: Table) -> pd.DatetimeIndex:
    """The dates, with any time of day in the same cell, from one column or from `year`, `month` and `day`."""
    if not _has_split_date(table):
        return pd.DatetimeIndex([moment.replace(tzinfo=None) for moment in table.datetimes("date")])
    firsts, days = pd.DatetimeIndex(table.months("month", year="year")), np.array(table.numbers("day", required=True))
    if (wrong := (days < 1) | (days > firsts.days_in_month) | (days % 1 > 0)).any():
        raise table.column("day").error(int(wrong.argmax()), "is not a day of that month. Correct it.")
    return pd.DatetimeIndex(firsts + pd.to_timedelta(days - 1, unit="D"))


def read_moments(table: Table) -> pd.DatetimeIndex | None:
    """A moment inside the interval that each row covers, on the table's own clock; None if rows are whole days.

    Hours numbered 1 to 24 are hours ending, and 0 to 23 hours beginning. A time of day begins its interval, unless the
    heading says "end", or the table starts just after a midnight and stops at one.
    """
    stamps, clock = read_days(table), _clock_column(table)
    if clock:
        stamps = stamps.normalize() + _times_of_day(table, clock)
    elif "hour" in table:
        return stamps.normalize() + pd.to_timedelta(hour_numbers(table), unit="h")
    elif stamps.hour.nunique() <= 2:
        return None
    first, last = stamps.min(), stamps.max()
    closes_days = first.normalize() < first <= first.normalize() + _HOUR and last == last.normalize()
    return stamps - pd.Timedelta(seconds=1) if closes_days or _says_ending(table, clock or "date") else stamps


def is_in_utc(table: Table) -> bool:
    """Whether the heading of the dates or times, or the first of them, says that they are in UTC."""
    names = [name for name in ("date", "hour", "time") if name in table]
    texts = [table.headings[table.position(name)] for name in names] + [table.texts(name)[0] for name in names]
    return any(re.search(r"utc|gmt|:\d\d(\.\d+)? ?(z|\+00(:?00)?)$", text.lower()) for text in texts)


def hour_numbers(table: Table) -> np.ndarray:
    """The `hour` column as 0 to 23. Some system operators write the autumn's repeated hour as "02X" or "2*"."""
    texts = pd.Series(table.texts("hour")).str.upper().str.removeprefix("HE").str.strip(" X*")
    numbers = texts.str.replace(r"(:00)+$", "", regex=True).str.replace(",", ".")
    hours = pd.to_numeric(numbers, errors="coerce").to_numpy(float)
    if (wrong := ~np.isin(hours, np.arange(25))).any():
        problem = "is not an hour. Write 1 to 24 for the hour ending, and 2 twice on the day that clocks go back."
        raise table.column("hour").error(int(wrong.argmax()), problem)
    if hours.min() == 0 and (hours.max() == 24 or _says_ending(table, "hour")):
        raise table.column("hour").error(int(hours.argmin()), "is not an hour ending. Write 1 to 24.")
    return np.asarray(hours - (hours.min() > 0), dtype=int)


def _has_split_date(table: Table) -> bool:
    return "year" in table and "month" in table and "day" in table


def _says_ending(table: Table, name: str) -> bool:
    return bool(
        re.search(r"(?<![a-z])end|(hour|hr|time|interval)end|^he$", table.headings[table.position(name)].lower())
    )


def _clock_column(table: Table) -> str | None:
    """The name of a column apart from the date's that holds times of day, such as 1:00 PM."""
    if "hour" in table:
        return "hour" if ":" in table.texts("hour")[0] else None
    apart = "time" in table and (_has_split_date(table) or table.position("time") != table.position("date"))
    return "time" if apart and len(set(table.texts("time"))) > 2 else None


def _times_of_day(table: Table, name: str) -> pd.TimedeltaIndex:
    texts = table.texts(name)
    times = {}
    for text in dict.fromkeys(texts):
        moment = read_date(f"{_ANY_DAY:%Y-%m-%d} {text}").month_first
        if moment is None:
            raise table.column(name).error(texts.index(text), "is not a time of day. Write it as 13:00.")
        times[text] = moment.replace(tzinfo=None) - _ANY_DAY
    return pd.TimedeltaIndex([times[text] for text in texts])
