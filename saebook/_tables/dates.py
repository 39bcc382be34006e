"""Dates, months and times as people write them: 2018-01-31, 1/31/18 1:00 PM, Jan-18, 2018M01, 43131."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from saebook._regex import regex
from saebook._tables.numbers import Cell, to_text

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES, 1) for length in (3, 9)} | {"sept": 9}
_CENTURY_PIVOT = 70  # Jan-69 is 2069 and Jan-70 is 1970
_YEARS = range(1800, 2200)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_SERIAL_DAYS = (10_000, 100_000)  # 1927 to 2173; a smaller number is more likely a year or a count
_LONGEST_DATE = 60  # characters
_FEWEST_IN_A_RUN = 6

_GAP = r"[-/., ']+"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = r"(?P<month>[a-z]{3,9})"
_WEEKDAY = regex(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_TIME = regex(
    r"(?:[ t,]+|(?<=\d{4}):(?=\d\d:\d\d:))(?P<hour>\d\d?)(?:(?<=t\d\d)|(?=:| ?[ap]\.?m))(?::(?P<minute>\d\d))?"
    r"(?::(?P<second>\d\d)(?:\.\d+)?)? ?(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)|(?:[ecmph]|ak)[sdp]?t|dst|[x*])?$"  # the last: a repeated hour
)
_DAY_FORMS = [
    regex(form, re.ASCII)
    for form in (
        rf"(?P<year>\d{{4}})[-/. ](?P<month>\d\d?|[a-z]{{3,9}})[-/. ]{_DAY}",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_YEAR}",
        rf"{_DAY}[-/. ]*{_NAME}[-/., ]*{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}",
    )
]
_MONTH_FORMS = [
    regex(form, re.ASCII)
    for form in (
        r"(?P<year>\d{4})(?:[-/:_ ]|[-: ]?m)(?P<month>\d\d?)",
        r"(?P<year>\d{4})\.?(?P<month>\d\d)",  # never 2018.1, which may be October with its zero dropped
        r"(?P<month>\d\d?)[-/. ](?P<year>\d{4})",
        r"(?P<month>\d\d?)/(?P<year>\d\d)",
        rf"{_NAME}[-/., ']*{_YEAR}",
        rf"{_YEAR}[-/., ]*{_NAME}",
    )
]


class Reading(NamedTuple):
    """A cell read as a date in both orders, month first and day first; None for an order in which it is no date."""

    month_first: datetime | None
    day_first: datetime | None
    has_day: bool = True
    short_year: bool = False


_NO_DATE = Reading(None, None)


def to_month(cell: Cell) -> date | None:
    """One cell as the first day of its month, or None if it is neither a month nor a day."""
    reading = read_date(cell)
    moment = reading.month_first or reading.day_first
    return moment.date().replace(day=1) if moment else None


def are_months_in_a_run(cells: Iterable[Cell]) -> bool:
    """Whether cells are months that mostly follow each other, and not quantities that could pass for Excel's dates."""
    for order in zip(*(read_date(cell)[:2] for cell in cells), strict=True):
        months = [moment.year * 12 + moment.month for moment in order if isinstance(moment, datetime)]
        steps = [abs(later - earlier) for earlier, later in pairwise(months)]
        if len(months) >= _FEWEST_IN_A_RUN and steps.count(1) >= 0.8 * len(steps):
            return True
    return False


def month_number(cell: Cell) -> int | None:
    """1 for "Jan", "January", "M01", "P1" or 1."""
    digits = re.fullmatch(r"(?:m|p|period )?(0?[1-9]|1[0-2])(?:[.,]0*)?", to_text(cell).lower())
    return int(digits[1]) if digits else named_month(cell)


def named_month(cell: Cell) -> int | None:
    """1 for "Jan", "January" or "01-Jan", whose number is there for sorting."""
    name = re.fullmatch(r"(?:(\d\d?)[-. ]+)?([a-z]+)\.?", to_text(cell).lower())
    month = _MONTHS.get(name[2]) if name else None
    return month if name and int(name[1] or month or 0) == month else None


def read_date(cell: Cell) -> Reading:
    """A cell as a date or a month, with any time of day, in both orders of day and month."""
    if isinstance(cell, datetime):
        return Reading(cell, cell)
    text = to_text(cell).lower()
    if len(text) > _LONGEST_DATE or not any(map(str.isdigit, text)):
        return _NO_DATE
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text, re.ASCII):
        return _read_serial(float(text.replace(",", ".")))
    time = _TIME.search(text)
    if not time:
        return _read_day(text)
    reading = _read_day(text[: time.start()])
    return reading._replace(month_first=_at(reading.month_first, time), day_first=_at(reading.day_first, time))


def _read_serial(days: float) -> Reading:
    """The date that Excel stores as this number of days."""
    if not _SERIAL_DAYS[0] <= days < _SERIAL_DAYS[1]:
        return _NO_DATE
    moment = _EXCEL_EPOCH + timedelta(minutes=round(days * 24 * 60))
    return Reading(moment, moment)


@lru_cache(maxsize=64)  # hourly data repeats each day 24 times
def _read_day(text: str) -> Reading:
    text = _WEEKDAY.sub("", text).removesuffix(".0")
    for form in (*_DAY_FORMS, *_MONTH_FORMS):
        if match := form.fullmatch(text):
            parts = match.groupdict()
            year, short_year = parts["year"], len(parts["year"]) == 2
            if "first" in parts:
                first, second = parts["first"], parts["second"]
                return Reading(_day(year, first, second), _day(year, second, first), True, short_year)
            moment = _day(year, parts["month"], parts.get("day", "1"))
            return Reading(moment, moment, "day" in parts, short_year)
    return _NO_DATE


def _day(year: str, month: str, day: str) -> datetime | None:
    full_year = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_PIVOT else 2000)
    with suppress(ValueError):
        return datetime(full_year, month_number(month) or 0, int(day)) if full_year in _YEARS else None
    return None


def _at(day: datetime | None, time: re.Match[str]) -> datetime | None:
    """A day with the time that `_TIME` matched; None if that is no time of day."""
    hour, minute, second = (int(time[part] or 0) for part in ("hour", "minute", "second"))
    if day is None or max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or (time["half"] and hour > 12):
        return None
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    with suppress(ValueError):  # an offset of a day or more
        return day.replace(tzinfo=_zone(time["zone"])) + timedelta(hours=hour, minutes=minute, seconds=second)
    return None


def _zone(text: str | None) -> timezone | None:
    if text is None or text.isalpha():
        return UTC if text else None
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)
