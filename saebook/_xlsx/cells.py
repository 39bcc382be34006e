"""A workbook's cells in memory: what the reader returns, the engines compute and the writers store."""

import re
from dataclasses import dataclass, field
from functools import cache

Position = tuple[int, int]  # row, column; both count from 1


@dataclass(frozen=True, slots=True)
class ErrorValue:
    """A spreadsheet error such as #DIV/0!, as opposed to text that looks like one."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | ErrorValue | None  # dates are serial numbers
Results = dict[str, dict[Position, Value]]  # by sheet name


@dataclass(slots=True)
class Sheet:
    name: str
    values: dict[Position, Value] = field(default_factory=dict)  # constants, and the stored results of formulas
    formulas: dict[Position, str] = field(default_factory=dict)  # A1 style, with the leading "="


@dataclass(slots=True)
class Workbook:
    sheets: dict[str, Sheet] = field(default_factory=dict)  # by name, in tab order
    names: dict[str, str] = field(default_factory=dict)  # defined name -> "BaseYrInput!$B$5", with no "="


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
