"""Telling a table's data from the totals, notes and rows of units around it."""

import re
from collections.abc import Iterator
from itertools import islice

from saebook._errors import SaebookError, warn
from saebook._regex import regex
from saebook._tables.column import quoted
from saebook._tables.dates import to_month
from saebook._tables.grid import Grid
from saebook._tables.numbers import Cell, decimal_mark, is_blank, spell, to_number

Row = list[Cell]

# A total's label, in three strengths: anywhere, among classes or zones, and where the figures confirm it.
_TOTAL = regex(
    r"(?:(?:grand|sub)[- ]?)?totals?(?:[ ,]+(?:all|for|commercial|residential|(?:[fc]y ?)?\d{2,4})\b.*| *\(.*\))?:?"
    r"|.+ (?:sub-?)?totals?:?|sum|average|all(?: building| house| housing)?(?: types| buildings| customers)?",
    re.IGNORECASE,
)
_WHOLE_SYSTEM = regex(r"total (?!electric)|all (?:class|rate|zone|area)|(?:system|rto)$", re.IGNORECASE)
_HINT_OF_TOTAL = regex(
    r"^$|total|\b(?:all|sum|overall|combined|system|company|territory|commercial|residential)\b", re.IGNORECASE
)
_NOTE = regex(r"(?:foot)?notes?(?: \d+)? *[:.]|(?:data )?sources? *:|\*|# |```|†|(?:\d/|\(\d\)|\[\d\]) +\D", re.I)
_SUSPECT = regex(rf"{_NOTE.pattern}|sum|average|all|.*total", re.IGNORECASE)  # a quick test that most rows fail
_UNIT = regex(
    r"[(\[].*[)\]]|.*(?:[%$¢°]|\b(?:[kmg]wh?|therms?|\w*btu|[mc]cf|dth|sq|sf|sqft|ft2|m2|deg\w*|days?|usd|dollars|cents"
    r"|percent|units?|count|index|thousands?|millions?|yyyy|[fc])\b).*",
    re.IGNORECASE,
)
_RULES = {"-" * length for length in range(80)}  # the line that a database tool draws below the header
_RECORD_TAGS = {"C", "H", "T"}  # ISO New England's comments, headers and trailer; its data is tagged "D"
_WORDS_IN_A_SENTENCE = 4


def is_label(cell: Cell) -> bool:
    """Whether a cell holds words, not a number or a date."""
    return isinstance(cell, str) and cell != "" and spell(cell) == (None, None) and to_month(cell) is None


def is_total(text: str) -> bool:
    """Whether a label is such as "Total", "2018 Total" or "All buildings"."""
    return _TOTAL.fullmatch(text) is not None


def is_total_of_parts(text: str) -> bool:
    """As `is_total`, in a column of classes or zones, where "System", "RTO" and "Total Retail" are totals too."""
    return is_total(text) or _WHOLE_SYSTEM.match(text) is not None


def may_be_total(text: str) -> bool:
    """Whether a label is blank or hints at a total, as "Company" does. Only for a row that equals a sum of others."""
    return _HINT_OF_TOTAL.search(text) is not None


def is_unit(text: str) -> bool:
    """Whether a text gives a unit, as "MWh", "%" or anything in brackets does."""
    return _UNIT.fullmatch(text) is not None and not text[:1].isdigit()


def is_units_row(row: Row) -> bool:
    """Whether a row just below the header gives units, such as "", "MWh", "(°F)"."""
    filled = [cell for cell in row if not is_blank(cell)]
    units = [cell for cell in filled if isinstance(cell, str) and is_unit(cell)]
    return bool(units) and all(map(is_label, filled)) and (is_blank(row[0]) or (row[0] in units and len(units) > 1))


def data_rows(grid: Grid, headers: list[Row], start: int, left_out: dict[int, Row]) -> Iterator[tuple[int, Row]]:
    """Each row of data from `grid.rows[start]` on, with its index. Totals and notes go into `left_out` instead."""
    waiting: list[tuple[int, Row]] = []  # notes if the table ends here, data if it goes on
    last_filled, header = start - 1, max(headers, key=len)
    no_data = _RULES | (_RECORD_TAGS if headers[0][0] == "H" else set())
    for index, row in enumerate(islice(grid, start, None), start):
        first = row[0] if row and row[0] != "" else next((cell for cell in row if cell != ""), None)
        if first is None or row in headers or (first in no_data and (first not in _RULES or set(row) <= _RULES)):
            continue
        after_gap, last_filled = index > last_filled + 1, index
        if isinstance(first, str) and not first.isdigit() and _SUSPECT.match(first) and _is_no_data(first, row):
            left_out[index] = row
        elif (waiting or after_gap or row[-1] == "" or len(row) != len(header)) and _may_be_note(
            row, set_apart=after_gap or bool(waiting)
        ):
            waiting.append((index, row))
        else:
            if len(row) > len(header):
                _check_width(grid, header, index, row)
            if waiting:
                yield from waiting
                waiting.clear()
            yield index, row
    left_out.update(waiting)


def report_totals(place: str, label: Cell, count: int) -> None:
    """Say that so many rows were left out. The place and the label are those of the first."""
    more = f" and {count - 1} more" if count > 1 else ""
    warn(f"{place}: left out {quoted(label)}{more}, as totals or notes.")


def _is_no_data(first: str, row: Row) -> bool:
    return _is_total_row(first, row) or _is_marked_note(first, row)


def _is_total_row(first: str, row: Row) -> bool:
    """Whether a row has a total's label and only numbers beside it. A customer called "Total" has other words too."""
    return is_total(first) and all(
        cell == first or is_blank(cell) or to_number(cell) is not None or decimal_mark(cell) for cell in row
    )


def _is_marked_note(first: str, row: Row) -> bool:
    """Whether a row starts as a note does: with "Source:", or with a mark such as "*" and no figures."""
    mark = _NOTE.match(first)
    return mark is not None and (mark[0].endswith(":") or _only_words(row))


def _only_words(row: Row) -> bool:
    return all(is_label(cell) for cell in row if cell != "")


def _may_be_note(row: Row, *, set_apart: bool) -> bool:
    """Whether a row of words has two of a note's three signs: a sentence, one cell alone, and a gap above it."""
    filled = [cell for cell in row if cell != ""]
    sentence = isinstance(filled[0], str) and filled[0].count(" ") + 1 >= _WORDS_IN_A_SENTENCE
    alone = len(filled) == 1
    return (sentence + alone + set_apart >= 2) and _only_words(filled)


def _check_width(grid: Grid, header: Row, index: int, row: Row) -> None:
    """Refuse a row that has text beyond the header's last column, as a comma without quotes causes."""
    if any(cell != "" for cell in row[len(header) :]):
        raise SaebookError(
            f"{grid.place(index)}: {len(row)} cells, but the header has {len(header)}. "
            f'Put quotes around any number or name that contains "{grid.separator}".'
        )
