"""Finding the columns of a monthly table that hold years, months or dates."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from saebook._forecast.inputs.monthly.years import FISCAL, year_label
from saebook._tables import Cell, Table, is_blank, to_month, to_text
from saebook._tables.body import is_total
from saebook._tables.dates import month_number, named_month
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number

WHEN = {
    "year": ("yr",),
    "month": ("mo", "mon", "billing month"),
    "date": ("period", "year month", "yyyymm", "month year", "time"),
}
TIME_ROLES = (*WHEN, "period")
_YEAR = re.compile(r"\b(?:years?|yr|yyyy|[fc]y|fye)\b|(?:bill|rev|cal|fiscal)y(?:ea)?r")
MONTH_WORDS = re.compile(r"month(?!ly)|\b(?:mo|mon|mth|mnth|mm|yyyymm|yrmo|yearmo|ym)\b")
CALENDAR = re.compile(r"\bcal(?:endar)?\b|^calendar")
_PERIOD = re.compile(r"\b(?:period|per|prd|pd|fm|fp)\b")
_DATE = re.compile(r"date|\b(?:dt|time|from|to|start|end|row labels)\b")
_SUMMARY = re.compile(
    r"annual(?:ly)?|(?:full |whole |fiscal |calendar )?year(?:ly)?|ytd|year[ -]to[ -]date"
    r"|avg|mean|q[1-4]|qtr ?[1-4]|[fc]y"
)
_MOST = 0.6  # of a column's cells: enough to tell its kind, so that a bad cell is reported as one


class TimeColumns(NamedTuple):
    """The positions of each kind of time column, the likeliest first."""

    years: list[int]
    names: list[int]  # Jan, Feb
    numbers: list[int]  # 1 to 12
    whole: list[int]  # 2018-01, or any day of the month

    @property
    def all(self) -> list[int]:
        return [position for kind in self for position in kind]

    @property
    def has_months(self) -> bool:
        return bool(self.names or self.numbers or self.whole)


def time_columns(table: Table) -> TimeColumns:
    """The table's time columns, told by their headings and their contents."""
    found = TimeColumns([], [], [], [])
    year, month = table.chosen("year"), [at for role in ("month", "period", "date") for at in table.chosen(role)]
    for position in sorted(range(len(table.headings)), key=lambda at: precedence(table, at)):
        text = words(table.headings[position])
        cells = [row[position] for row in table.sample if not is_blank(row[position]) and not is_summary(row[position])]
        is_year = _YEAR.search(text) and not MONTH_WORDS.search(text) and _mostly(cells, year_label)
        if position in year or (is_year and position not in month):
            found.years.extend([position] if position in (year or [position]) else [])
        elif position in (month or [position]):
            headed = bool(month or MONTH_WORDS.search(text) or _PERIOD.search(text))
            if _mostly(cells, named_month):
                found.names.append(position)
            elif headed and _mostly(cells, month_number):
                found.numbers.append(position)
            elif _mostly(cells, _as_text_month if not (headed or _DATE.search(text)) else to_month):
                found.whole.append(position)
    if not found.years:
        found.years.extend(at for at in table.matches("year")[:1] if at not in found.all)
    if not found.has_months:  # whatever is there is reported as no month
        plain = month or table.matches("month") or table.matches("date")
        (found.numbers if found.years and "month" in table else found.whole).extend(plain[:1])
    return found


def precedence(table: Table, position: int) -> tuple[bool, int, int]:
    """A sort key for time columns: calendar before fiscal, then a month, a period, and the date of a reading."""
    text = words(table.headings[position])
    plain = text in ("date", "year")
    kind = 0 if MONTH_WORDS.search(text) or plain else 1 if _PERIOD.search(text) else 2
    return bool(FISCAL.search(text)), -1 if CALENDAR.search(text) else kind, position


def is_summary(cell: Cell) -> bool:
    """Whether a cell labels a total, a year or a quarter where a month would stand."""
    text = to_text(cell)
    return is_total(text) or bool(_SUMMARY.fullmatch(text.lower()))


def _mostly(cells: Sequence[Cell], reading: Callable[[Cell], object]) -> bool:
    return bool(cells) and sum(reading(cell) is not None for cell in cells) >= _MOST * len(cells)


def _as_text_month(cell: Cell) -> date | None:
    """Under a heading that says nothing, 43131 is a quantity, not Excel's number for a day."""
    return to_month(cell) if loose_number(cell) is None else None
