"""A workbook's cells in memory: what the reader returns, the engines compute and the writers store."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

Position = tuple[int, int]  # row, column; both count from 1
Area = tuple[Position, Position]  # top left, bottom right

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
LONGEST_TEXT = 32_767  # characters in one cell
TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class ErrorValue:
    """A spreadsheet error such as #DIV/0!, as opposed to text that looks like one."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | ErrorValue | None  # dates are serial numbers
Results = dict[str, dict[Position, Value]]  # by sheet name


class Cell(NamedTuple):
    """A place in a workbook. It prints as a formula would refer to it."""

    sheet: str
    position: Position

    def __str__(self) -> str:
        return f"{quote_sheet(self.sheet)}!{address(self.position)}"


class Table(NamedTuple):
    """An Excel table, as structured references such as Sales[Amount] need it."""

    sheet: str
    area: Area  # with the header and totals rows
    columns: tuple[str, ...]
    header_rows: int
    totals_rows: int


class Formats(NamedTuple):
    """The number formats of a tab. A cell that has none of its own takes its row's, or else its column's."""

    cells: dict[Position, str]
    rows: dict[int, str]
    columns: dict[range, str]

    def at(self, position: Position) -> str:
        by_column = (text for span, text in self.columns.items() if position[1] in span)
        return self.cells.get(position) or self.rows.get(position[0]) or next(by_column, "General")


class Iteration(NamedTuple):
    """How a workbook wants its circular references computed."""

    passes: int
    change: float  # a pass that changes no cell by as much is the last


@dataclass(slots=True)
class Sheet:
    """One tab's values and formulas, with all else about it that a result can depend on."""

    name: str
    values: dict[Position, Value] = field(default_factory=dict)  # constants, and the stored results of formulas
    formulas: dict[Position, str] = field(default_factory=dict)  # A1 style, with the leading "="
    arrays: dict[Position, Area] = field(default_factory=dict)  # the cells that each array formula fills
    spills: set[Position] = field(default_factory=set)  # the array formulas whose area Excel resizes to fit
    held: set[Position] = field(default_factory=set)  # the formulas that are not to be computed: their results stand
    withheld: set[Position] = field(default_factory=set)  # formulas that an earlier run left for Excel to compute
    merged: list[Area] = field(default_factory=list)  # read only where an array could spill into them
    names: dict[str, str] = field(default_factory=dict)  # defined names that hold on this sheet only
    hidden_rows: set[int] = field(default_factory=set)
    filtered: bool = False  # whether a filter is what hides them
    formats: Formats | None = None  # read only for CELL("format"), or for precision as displayed
    incomplete: bool = False  # of a linked sheet that could not be refreshed: a cell not kept is #REF!, not blank

    def computed(self) -> list[Position]:
        """Every cell that gets a result: the formulas that are not held, and the rest of each one's array."""
        formulas = [cell for cell in self.formulas if cell not in self.held] if self.held else self.formulas
        return [*formulas, *(cell for cell, anchor in self.anchors().items() if anchor not in self.held)]

    def anchors(self) -> dict[Position, Position]:
        """For each cell that an array formula fills besides its own, the cell with the formula."""
        return {cell: anchor for anchor, area in self.arrays.items() for cell in positions(area) if cell != anchor}


@dataclass(slots=True)
class Workbook:
    """A workbook's tabs, defined names, tables, links and calculation settings."""

    sheets: dict[str, Sheet] = field(default_factory=dict)  # by name, in tab order
    names: dict[str, str] = field(default_factory=dict)  # defined name -> "BaseYrInput!$B$5", with no "="
    tables: dict[str, Table] = field(default_factory=dict)
    links: list["Workbook"] = field(default_factory=list)  # the copies kept of other workbooks; formulas count from [1]
    date1904: bool = False
    iteration: Iteration | None = None
    rich_values: bool = False  # whether a stored #VALUE! may stand for #SPILL!, #CALC! or a linked data type
    as_displayed: bool = False  # whether each number is rounded to what its format shows


def agree(first: Value, second: Value) -> bool:
    """Whether two results are the same, numbers to within `TOLERANCE`, relative or absolute."""
    if type(first) is float and type(second) is float:
        return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return first == second and type(first) is type(second)


@cache
def column_letters(column: int) -> str:
    """1 -> "A", 27 -> "AA"."""
    rest, last = divmod(column - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


@cache
def column_number(letters: str) -> int:
    """The inverse of `column_letters`."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def address(position: Position, *, absolute: bool = False) -> str:
    """(5, 2) -> "B5", or "$B$5"."""
    row, column = position
    return f"${column_letters(column)}${row}" if absolute else f"{column_letters(column)}{row}"


def parse_address(text: str) -> Position:
    """The inverse of `address`. Raises ValueError for anything but one cell."""
    match = re.fullmatch(r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})", text)
    if not match:
        raise ValueError(f"not a cell address: {text!r}")
    return int(match[2]), column_number(match[1])


def positions(area: Area) -> list[Position]:
    """The cells of an area, row by row."""
    (top, left), (bottom, right) = area
    return [(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]


@cache
def quote_sheet(name: str) -> str:
    """A sheet's name as a formula spells it: in quotes unless it is a plain word that looks like no cell."""
    plain = re.fullmatch(r"(?![A-Z]{1,3}\d+$|(R\d*)?(C\d*)?$)[A-Z_]\w*", name, re.IGNORECASE | re.ASCII)
    return name if plain else "'" + name.replace("'", "''") + "'"


def serial_number(moment: datetime, date1904: bool) -> float:
    """A date as a cell holds it: in days, counted in the 1900 or the 1904 system."""
    if date1904:
        return (moment - datetime(1904, 1, 1)) / timedelta(days=1)
    days = (moment - datetime(1899, 12, 30)) / timedelta(days=1)
    return days if days >= 61 else max(days - 1, days % 1)  # Excel counts a 29 February 1900
