"""Years as tables label them, and turning fiscal years into calendar ones."""

import calendar
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import Cell, Table, to_text
from saebook._tables.column import quoted
from saebook._tables.headings import words

FISCAL = re.compile(r"\b(?:fiscal|fy|fye|fm|fp|fisc|financial)(?![a-z])")
_YEAR = re.compile(
    r"(?P<kind>[fc]ye?|fiscal(?: year)?|year)?[ '-]*(?P<first>(?:18|19|20|21)?\d\d)(?:[.,]0+)?"
    r"(?: ?[-/–] ?(?P<last>\d\d|\d{4}))?"
)


class YearLabel(NamedTuple):
    """A year as a table writes it, which may be a fiscal one."""

    year: int  # of a span such as 2021-22, the second
    is_fiscal: bool
    is_span: bool


def year_label(cell: Cell) -> YearLabel | None:
    """The year in a cell such as 2022, "FY22" or "2021-22". None if it holds no year."""
    match = _YEAR.fullmatch(to_text(cell).lower())
    if not match or (len(match["first"]) == 2 and not match["kind"]):
        return None
    year = int(match["first"]) + (0 if len(match["first"]) == 4 else 2000 if int(match["first"]) < 70 else 1900)
    if match["last"] and int(match["last"]) % 100 != (year + 1) % 100:
        return None
    is_span = bool(match["last"])
    return YearLabel(year + is_span, is_span or (match["kind"] or "").startswith("f"), is_span)


def says_fiscal(table: Table, position: int) -> bool:
    """Whether a column's heading has a word such as "fiscal" or "FY"."""
    return bool(FISCAL.search(words(table.headings[position])))


class Labelled(NamedTuple):
    """Each row's year and month as the table has them."""

    years: list[YearLabel]
    months: list[int]
    year_at: int  # the column's position
    month_at: int
    are_periods: bool | None  # whether 1 is a fiscal year's first month, not January; None if nothing says
    first_month: int | None = None  # of the fiscal year, where a column of periods shows it


def calendar_months(table: Table, given: Labelled, fiscal_start: str | None) -> pd.PeriodIndex:
    """Each row's calendar month, or an error that asks when the fiscal year begins.

    `fiscal_start` is the month in which the table's first year begins, if the user has said.
    """
    years, first_year = [label.year for label in given.years], min(given.years).year
    seen = _month_after_year_changes(years, given.months) or given.first_month
    is_fiscal = any(label.is_fiscal for label in given.years) or says_fiscal(table, given.year_at)
    are_periods = False if seen else given.are_periods
    if fiscal_start:
        start = pd.Period(fiscal_start, "M")
        _require_agreement(table, start, first_year, seen)
    elif seen and is_fiscal:
        start = pd.Period(year=first_year - 1, month=seen, freq="M")
        if not given.years[0].is_span:
            warn(
                f"{table.header_place}: the fiscal year {first_year} is read as {start} to {start + 11}. "
                f"If it is a year later, use {_option(table, start + 12)}. {_option(table, start)} confirms it."
            )
    elif seen or is_fiscal or are_periods:
        raise _undecided(table, given, first_year, seen)
    else:
        start = pd.Period(year=first_year, month=1, freq="M")
    if are_periods is None and start.month > 1:
        heading, option = table.headings[given.month_at], table.selection.column_option
        raise SaebookError(
            f"{table.header_place}: 1 under {quoted(heading)} could be January, or the fiscal year's first month. "
            f"Choose with {option('month', heading)} or {option('period', heading)}."
        )
    into_year = [month - 1 if are_periods else (month - start.month) % 12 for month in given.months]
    ordinals = [start.ordinal + (year - first_year) * 12 + step for year, step in zip(years, into_year, strict=True)]
    return pd.PeriodIndex.from_ordinals(ordinals, freq="M")


def _month_after_year_changes(years: Sequence[int], months: Sequence[int]) -> int | None:
    """The month with which each year begins, where the rows run in order and that month is not January."""
    steps = [(one, other) for one, other in pairwise(zip(years, months, strict=True)) if one != other]
    for ordered in (steps, [(other, one) for one, other in steps]):
        onward = [
            (one[0], *other) for one, other in ordered if other[1] == one[1] % 12 + 1 and 0 <= other[0] - one[0] <= 1
        ]
        starts = {month for before, year, month in onward if year > before}
        wraps = any(month == 1 and year == before for before, year, month in onward)
        if len(onward) >= 0.8 * len(steps) and len(starts) == 1 and wraps:
            return starts.pop() if starts != {1} else None
    return None


def _require_agreement(table: Table, start: pd.Period, first_year: int, seen: int | None) -> None:
    """Refuse a stated start of the fiscal year that the table contradicts. `seen` is the month that it shows."""
    if start.year not in (first_year - 1, first_year) or start.month != (seen or start.month):
        likely = pd.Period(year=first_year - 1, month=seen or start.month, freq="M")
        raise SaebookError(
            f"{table.header_place}: the table's first year is {first_year}, which cannot begin in {start}. "
            f"Use {_option(table, likely)} or {_option(table, likely + 12)}."
        )


def _undecided(table: Table, given: Labelled, first_year: int, seen: int | None) -> SaebookError:
    """The error for fiscal years whose start the table does not settle."""
    years, start = quoted(table.headings[given.year_at]), pd.Period(year=first_year - 1, month=seen or 7, freq="M")
    if seen:
        return SaebookError(
            f"{table.header_place}: {years} changes every {calendar.month_name[seen]}, so it is a fiscal year. "
            f"{first_year} could be {start} to {start + 11}, or {start + 12} to {start + 23}. "
            f"Choose with {_option(table, start)} or {_option(table, start + 12)}."
        )
    both = " and ".join(dict.fromkeys([years, quoted(table.headings[given.month_at])]))
    return SaebookError(
        f"{table.header_place}: {both} could count fiscal years, and the "
        f"table does not say when they begin. Give the first month of {first_year}, such as {_option(table, start)}, "
        f"or {_option(table, start + 6)} for calendar years."
    )


def _option(table: Table, start: pd.Period) -> str:
    return table.selection.option("fiscal_start", str(start))
