"""Excel's calendar, which counts days from 0 January 1900 and has a 29 February 1900."""

from calendar import monthrange
from datetime import date

from saebook._xlsx.calc.coercion import DAYS_TO_1904, LAST_DAY
from saebook._xlsx.calc.values import Site, require

_ORIGIN = date(1899, 12, 30).toordinal()
_FALSE_LEAP_DAY = 60


def parts(day: int) -> tuple[int, int, int]:
    """The year, the month and the day of the month."""
    if day <= _FALSE_LEAP_DAY:
        return (1900, 1, day) if day <= 31 else (1900, 2, day - 31)
    found = date.fromordinal(_ORIGIN + day)
    return found.year, found.month, found.day


def day_number(year: int, month: int, day: int) -> int:
    """The inverse of `parts`. A month or a day past its end runs on into the next."""
    years, month = divmod(month - 1, 12)
    require(1 <= year + years <= 9999)
    first = date(year + years, month + 1, 1).toordinal() - _ORIGIN
    return first - (first <= _FALSE_LEAP_DAY) + day - 1


def month_length(year: int, month: int) -> int:
    years, month = divmod(month - 1, 12)
    require(1 <= year + years <= 9999)
    return monthrange(year + years, month + 1)[1]


def serial(site: Site, day: int) -> int:
    """A day as the workbook's cells hold it."""
    first = DAYS_TO_1904 * site.book.date1904
    require(first <= day <= LAST_DAY)
    return day - first
