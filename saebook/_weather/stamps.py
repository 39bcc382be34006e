"""The day or the hour that each row of a daily or hourly table stands for."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._tables import Cell, Table, to_text
from saebook._tables.column import quoted
from saebook._tables.dates import read_date
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._weather.zones import day_lengths, find_zone

TIME_COLUMNS = {
    "date": ["datetime", "timestamp", "date time", "local date", "local time", "observation date", "day", "time"],
    "hour": [
        "hour ending",
        "he",
        "hr end",
        "hr",
        "hour beginning",
        "hour starting",
        "hour number",
        "hour end",
        "hr ending",
        "opr hr",
    ],
    "time": [
        "start time",
        "time start",
        "interval start",
        "end time",
        "time ending",
        "interval end",
        "interval ending",
    ],
    "year": [],
    "month": ["mo"],
    "day": ["dy"],
}
TIME_ROLES = (*TIME_COLUMNS, "utc")

_TIME_WORDS = re.compile(r"date|time|day\b|stamp|\b(?:hour|period|valid|interval|dt|utc|gmt)\b")
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)|(?:utc|gmt)(?![a-z])|\d(?::\d\d(?:\.\d+)?)? ?(?:z|\+00(?::?00)?)$")
# The hours of EIA's API end at the time given, which is in UTC unless it has an offset.
_EIA_HOUR = re.compile(r"[-/.\d]{8,10}T\d\d([-+]\d\d)?")
_SECOND = pd.Timedelta(seconds=1)
_ANY_DAY = pd.Timestamp("2000-01-01")
_HOUR = pd.Timedelta(hours=1)


def is_time_heading(text: str) -> bool:
    return len(text) < 60 and bool(_TIME_WORDS.search(words(text)))


def bind_times(table: Table, time_zone: str | None = None) -> None:
    """Find the column of dates, by its contents where its heading is not a usual one.

    Local time is preferred to UTC, unless there is a `time_zone` to convert to.
    """
    dated = [position for position in range(len(table.headings)) if _holds_dates(table, position)]
    in_utc = [position for position in dated if _says_utc(table, position)]
    usual = table.matches("date")
    if not table.chosen("hour") and set(table.matches("hour")) & set(dated):  # ERCOT's "Hour Ending" has the day too
        usual = table.matches("hour")
        table.bind("hour", [])
    if table.chosen("date") or (_has_split_date(table) and not table.chosen("utc")):
        return
    local = [position for position in dated if position not in in_utc]
    fitting = table.chosen("utc") or (in_utc if time_zone else []) or local or in_utc
    fitting = [position for position in fitting if position in usual] or fitting
    if len(fitting) > 1:
        has_hours = "hour" in table or "time" in table
        fitting = [at for at in fitting if _has_times(table, at) != has_hours] or fitting
        fitting = [at for at in fitting if not _says_ending(table, at)] or fitting
    if len(fitting) > 1:
        raise table.undecided(fitting, "the date", "date")
    if fitting and (
        set(usual) & set(dated) or not usual or usual == table.matches("time") or usual == table.matches("day")
    ):
        table.bind("date", fitting)
        if _has_times(table, fitting[0]) and (fitting[0] in in_utc or table.chosen("utc")) and not table.chosen("hour"):
            for name in ("hour", "time", "day"):  # those beside it are local
                table.bind(name, [])


def time_positions(table: Table) -> list[int]:
    """The positions of all the columns that hold a date or a time, or a part of one."""
    named = [position for name in TIME_ROLES for position in table.matches(name)]
    return [*named, *(position for position in range(len(table.headings)) if _holds_dates(table, position))]


def read_days(table: Table) -> pd.DatetimeIndex:
    """The dates, with any time of day in the same cell, from one column or from `year`, `month` and `day`."""
    if not _has_split_date(table):
        return pd.DatetimeIndex([moment.replace(tzinfo=None) for moment in table.datetimes("date")])
    firsts, days = pd.DatetimeIndex(table.months("month", year="year")), np.array(table.numbers("day", required=True))
    if (wrong := (days < 1) | (days > firsts.days_in_month) | (days % 1 > 0)).any():
        raise table.column("day").error(int(wrong.argmax()), "is not a day of that month. Correct it.")
    return pd.DatetimeIndex(firsts + pd.to_timedelta(days - 1, unit="D"))


def read_moments(table: Table, time_zone: str | None = None) -> pd.DatetimeIndex | None:
    """A moment inside the interval that each row covers; None if the rows are whole days.

    It is on the table's own clock or, with a `time_zone`, converted from UTC. Hours numbered 1 to 24 are hours ending,
    and 0 to 23 hours beginning. A time of day begins its interval, unless the heading says "end", or the table starts
    just after a midnight and stops at one.
    """

    def local(moments: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return moments.tz_localize("UTC").tz_convert(find_zone(time_zone)).tz_localize(None) if time_zone else moments

    stamps, clock = read_days(table), _clock_column(table)
    if clock:
        days, times = stamps.normalize(), _times_of_day(table, clock)
        closes = (times == pd.Timedelta(0)) & (days == np.roll(days, 1)) & (np.roll(times, 1) >= 23 * _HOUR)
        stamps = days + times + pd.to_timedelta(closes.astype(int), unit="D")  # 00:00 may be written for 24:00
    elif "hour" in table:
        days = stamps.normalize()
        return local(days + pd.to_timedelta(hour_numbers(table, None if time_zone else days), unit="h"))
    elif stamps.hour.nunique() <= (2 if stamps.normalize().nunique() > 1 else 1):
        return None
    first, last = local(stamps).min(), local(stamps).max()
    closes_days = first.normalize() < first <= first.normalize() + _HOUR and last == last.normalize()
    return local(stamps - _SECOND if closes_days or _says_ending(table, table.position(clock or "date")) else stamps)


def is_in_utc(table: Table) -> bool:
    """Whether the user, a heading, the first of the times or a column of zones says that they are in UTC."""
    positions = [table.position(name) for name in ("date", "hour", "time") if name in table]
    zones = {to_text(row[at]).lower() for at in table.header.index.find(["timezone", "tz"]) for row in table.sample}
    return (
        bool(table.chosen("utc"))
        or zones in ({"utc"}, {"gmt"})
        or any(_says_utc(table, position) for position in positions)
    )


def unmarked_zone(table: Table) -> SaebookError:
    """The error for a time zone that is given for times which do not say that they are in UTC."""
    heading, selection = table.headings[table.position("date")], table.selection
    return SaebookError(
        f"{table.header_place}: {quoted(heading)} could be in UTC or in local time already. If it is in UTC, add "
        f"{selection.column_option('utc', heading)}. If not, take out the time zone."
    )


def hour_numbers(table: Table, days: pd.DatetimeIndex | None = None) -> np.ndarray:
    """The `hour` column as hours beginning, 0 to 23.

    Some system operators write the autumn's repeated hour as "02X" or "2*". Others count each day's hours as they come:
    to 23 in spring, and to 25 when clocks go back. Those are put on the clock if the rows' `days` are given.
    """
    texts = pd.Series(table.texts("hour")).str.upper().str.removeprefix("HE").str.removesuffix("DST").str.strip(" X*")
    numbers = texts.str.replace(r"(:00)+$", "", regex=True).str.replace(",", ".")
    hours = pd.to_numeric(numbers, errors="coerce").to_numpy(float)
    if hours.max() >= 2300:  # 0100 to 2400
        hours = hours / 100
    if days is not None:
        hours = _on_the_clock(hours, days)
    if (wrong := ~np.isin(hours, np.arange(25))).any():
        problem = "is not an hour. Write 1 to 24 for the hour ending, and 2 twice on the day that clocks go back."
        raise table.column("hour").error(int(wrong.argmax()), problem)
    if hours.min() == 0 and (hours.max() == 24 or _says_ending(table, table.position("hour"))):
        raise table.column("hour").error(int(hours.argmin()), "is not an hour ending. Write 1 to 24.")
    return np.asarray(hours - (hours.min() > 0), dtype=int)


def _on_the_clock(hours: np.ndarray, days: pd.DatetimeIndex) -> np.ndarray:
    """Hours ending, with those of a day counted to 23 or 25 renumbered as the clock shows them."""
    hours, lengths = hours.copy(), day_lengths(days)
    for day in days[lengths != 24].unique():
        rows = np.flatnonzero(days == day)
        own = hours[rows]
        if lengths[rows[0]] == 25 and 25 in own:
            beside = own[max(0, int(np.argmax(own == 25)) - 1) :][:3]
            is_the_repeat = 2 in beside and 24 not in beside  # as California's operator has it
            hours[rows] = np.where(own == 25, 2, own) if is_the_repeat else own - (own > 2)
        elif lengths[rows[0]] == 23 and set(own) == set(range(1, 24)):
            hours[rows] = own + (own > 2)
    return hours


def _holds_dates(table: Table, position: int) -> bool:
    """Whether most of a column's first cells are days. A plain number counts only under a heading such as "Date"."""
    cells = [row[position] for row in table.sample[:50] if row[position] != ""]
    headed = _TIME_WORDS.search(words(table.headings[position]))
    dates = [cell for cell in cells if (headed or loose_number(cell) is None) and _is_a_day(cell)]
    return len(dates) > len(cells) / 2


def _is_a_day(cell: Cell) -> bool:
    reading = read_date(cell)
    return reading.has_day and bool(reading.month_first or reading.day_first)


def _has_times(table: Table, position: int) -> bool:
    """Whether a column of dates has more than one hour of the day in it."""
    readings = (read_date(cell) for cell in islice(table.stream(position), 2000))
    return len({moment.hour for reading in readings if (moment := reading.month_first or reading.day_first)}) > 1


def _says_utc(table: Table, position: int) -> bool:
    first = to_text(table.sample[0][position])
    from_eia = _EIA_HOUR.fullmatch(first) if table.headings[position].lower() == "period" else None
    return bool(
        _UTC.search(words(table.headings[position])) or _UTC.search(first.lower()) or (from_eia and not from_eia[1])
    )


def _has_split_date(table: Table) -> bool:
    return "year" in table and "month" in table and "day" in table


def _says_ending(table: Table, position: int) -> bool:
    """Whether a column's times mark the end of their interval, as under "Hour Ending"."""
    heading = table.headings[position].lower()
    from_eia = heading == "period" and _EIA_HOUR.fullmatch(to_text(table.sample[0][position]))
    return bool(from_eia or re.search(r"(?<![a-z])end|(hour|hr|time|interval)end|^he$", heading))


def _clock_column(table: Table) -> str | None:
    """The name of a column apart from the date's that holds times of day, such as 1:00 PM."""
    if "hour" in table:
        return "hour" if ":" in table.texts("hour")[0] else None
    apart = "time" in table and not _holds_dates(table, table.position("time"))
    return "time" if apart and len(set(table.texts("time"))) > 2 else None


def _times_of_day(table: Table, name: str) -> pd.TimedeltaIndex:
    """A column of clock times, as the time since midnight."""
    texts = table.texts(name)
    times = {}
    for text in dict.fromkeys(texts):
        moment = read_date(f"{_ANY_DAY:%Y-%m-%d} {text}").month_first
        if moment is None:
            raise table.column(name).error(texts.index(text), "is not a time of day. Write it as 13:00.")
        times[text] = moment.replace(tzinfo=None) - _ANY_DAY
    return pd.TimedeltaIndex([times[text] for text in texts])
