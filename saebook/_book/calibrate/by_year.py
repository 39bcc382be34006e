"""Values by year, as a TOML file, a mapping or a table gives them."""

import math
from collections.abc import Mapping
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

from saebook._errors import SaebookError
from saebook._regex import regex
from saebook._tables import read_table
from saebook._tables.column import quoted
from saebook._vocabulary import YEARS, fold

ByYear = dict[int, float]

_SPAN = regex(r"(\d{4})(?: *[-–] *(\d{4}))?")
_REMARKS = regex(r"(note|remark|comment|source)s?")
_ALL_YEARS = f"{YEARS[0]}-{YEARS[-1]}"


def parse(values: Any, place: str) -> ByYear:
    """Values by year, from one number for every year, or from a mapping by year or span of years."""
    found: ByYear = {}
    for span, value in (values if isinstance(values, Mapping) else {_ALL_YEARS: values}).items():
        for year, amount in _spread(value, _years(str(span), place), f"{place}.{span}").items():
            if not math.isclose(found.setdefault(year, amount), amount):
                raise SaebookError(f"{place}: {year} is given two different values. Keep one.")
    return found


def _years(span: str, place: str) -> range:
    match = _SPAN.fullmatch(span.strip())
    years = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not years or years[0] not in YEARS or years[-1] not in YEARS:
        raise SaebookError(
            f"{place}: {quoted(span)} is not a year or a span within {_ALL_YEARS}. Write 2030 or 2030-2040."
        )
    return years


def _spread(value: Any, years: range, place: str) -> ByYear:
    """Values for a span of years. One number holds in each, and a pair is a straight line from first to last."""
    ends = value if isinstance(value, list | tuple) and len(years) > 1 else [value, value]
    if len(ends) != 2 or not all(map(_is_number, ends)):
        raise SaebookError(
            f"{place}: {quoted(str(value))} is not a number. Write 1.1, or [1.0, 1.2] for a span of years."
        )
    first, last = map(float, ends)
    return {year: first + (last - first) * step / (len(years) - 1) for step, year in enumerate(years[:-1])} | {
        years[-1]: last
    }


def read(path: Path) -> dict[str, ByYear]:
    """The columns of a table that has a Year column, by heading, without blanks or columns of notes."""
    table = read_table(path, required=["Year"])
    years = table.numbers("Year", required=True)
    for index, year in enumerate(years):
        if year not in YEARS or year in years[:index]:
            raise table.column("Year").error(index, f"is repeated, or is not a year within {_ALL_YEARS}. Correct it.")
    return {
        heading: {int(year): value for year, value in zip(years, table.numbers(heading), strict=True) if value == value}
        for position, heading in enumerate(table.headings)
        if heading and position != table.position("Year") and not _REMARKS.fullmatch(fold(heading))
    }


def is_table_by_year(path: Path, *, unless: str) -> bool:
    """Whether a table has a Year column, and none headed `unless`."""
    try:
        return unless not in read_table(path, required=["Year"])
    except SaebookError:
        return False


def joined(values: ByYear, place: str) -> ByYear:
    """The values as a path, with a straight line across each gap between years."""
    if not values:
        raise SaebookError(f"{place}: the path has no years. Write it as {{ 2030-2050 = [0.3, 0.5] }}.")
    path = dict(values)
    for first, last in pairwise(sorted(values)):
        path |= _spread([values[first], values[last]], range(first, last + 1), place)
    return dict(sorted(path.items()))


def one_number(value: Any, place: str) -> float:
    """The value as a float. Anything but a finite number is refused."""
    if not _is_number(value):
        raise SaebookError(f"{place}: {quoted(str(value))} is not a number. Write it as 0.3.")
    return float(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and -1e300 < value < 1e300  # type: ignore[operator]
