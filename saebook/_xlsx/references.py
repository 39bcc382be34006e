"""A1 references: parsing them, finding them in a formula, and moving them."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from saebook._regex import regex
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW, Area, column_letters, column_number, quote_sheet

# Patterns without capturing groups, shared with the tokeniser. Scanning is linear because of three rules: a run is an
# atomic group, "(?>...)"; a sheet's name never starts inside a word; and a quote or a bracket that leads nowhere is
# passed over with all that it opened. Use no possessive quantifier: Python before 3.11.5 matches them wrongly (CPython
# issues 100061 and 106052).
TEXT = r'"(?>(?:[^"]+|"")*)"'
_IN_QUOTES = r"(?>(?:[^']+|'')+)"
_IN_BRACKETS = r"(?>(?:'.|[^\[\]']+|\[(?>(?:'.|[^\[\]']+)*)\])*)"
BRACKETS = rf"\[{_IN_BRACKETS}\]"
ENCLOSED = rf"'{_IN_QUOTES}?'?|\[{_IN_BRACKETS}\]?"  # closed or not
SHEET = rf"(?:'{_IN_QUOTES}'|(?:\[\d+\])?(?<![\w.])(?>[\w.]+(?::[\w.]+)?)|\[\d+\])!"
_COLUMN = r"\$?(?:[A-Wa-w][A-Za-z]{2}|[Xx][A-Ea-e][A-Za-z]|[Xx][Ff][A-Da-d]|[A-Za-z]{1,2})"
_ROW = r"\$?(?:10[0-3][0-9]{4}|104[0-7][0-9]{3}|1048[0-4][0-9]{2}|10485[0-6][0-9]|104857[0-6]|[1-9][0-9]{0,5})"
_CELL = _COLUMN + _ROW
_END = r"(?![\w.(\[!?])"
_LOCAL = rf"(?:{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}){_END}"
_PREFIX = rf"(?!{_CELL}:){SHEET}"  # in A1:Sheet2!B2 the colon is an operator, not part of a span of sheets
REFERENCE = rf"(?:{_PREFIX})?{_LOCAL}"

_OTHER = rf"[-+*/^&=<>(),: ]+|{TEXT}|(?!{REFERENCE})(?:[\w.\\?]+|{ENCLOSED}|.)"
_SCANNER = regex(rf"(?=.)((?:{_OTHER})*)(?:({_PREFIX})?({_LOCAL}))?", re.DOTALL)  # nothing in it can fail
_WHOLE_REFERENCE = regex(REFERENCE)
_USUAL_CELL = r"(\$?)([A-Z]{1,2})(\$?)([1-9][0-9]{0,5})"
_USUAL = regex(rf"(?:(\w+)!)?{_USUAL_CELL}(?::{_USUAL_CELL})?")
_TWO_CORNERS = regex(r"\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)")
_CORNER = regex(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)(\d+))?")


class Reference(NamedTuple):
    """A cell or a rectangle of cells. Whole columns and rows run to the sheet's edge."""

    sheet: str | None  # unquoted; None for the formula's own sheet; "[1]Data" in a linked workbook
    top: int
    left: int
    bottom: int
    right: int
    fixed: tuple[bool, bool, bool, bool] = (False, False, False, False)  # which of the four carry a "$"

    @property
    def area(self) -> Area:
        return (self.top, self.left), (self.bottom, self.right)

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def overlaps(self, other: "Reference") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right and self.sheet == other.sheet

    def shifted(self, rows: int, columns: int) -> "Reference":
        """The reference in a copy of its formula so many rows down and columns right. It wraps at the edges."""
        sheet, top, left, bottom, right, fixed = self
        return Reference(
            sheet,
            top if fixed[0] else (top + rows - 1) % LAST_ROW + 1,
            left if fixed[1] else (left + columns - 1) % LAST_COLUMN + 1,
            bottom if fixed[2] else (bottom + rows - 1) % LAST_ROW + 1,
            right if fixed[3] else (right + columns - 1) % LAST_COLUMN + 1,
            fixed,
        )

    def __str__(self) -> str:
        return self.local() if self.sheet is None else f"{quote_sheet(self.sheet)}!{self.local()}"

    def local(self) -> str:
        """The A1 text without the sheet."""
        _, top, left, bottom, right, fixed = self
        rows = f"{'$' * fixed[0]}{top}", f"{'$' * fixed[2]}{bottom}"
        columns = "$" * fixed[1] + column_letters(left), "$" * fixed[3] + column_letters(right)
        if top == 1 and bottom == LAST_ROW:
            return ":".join(columns)
        if left == 1 and right == LAST_COLUMN:
            return ":".join(rows)
        first, last = columns[0] + rows[0], columns[1] + rows[1]
        return first if first == last else f"{first}:{last}"


def unquote_sheet(text: str) -> str:
    """The inverse of `quote_sheet`."""
    return text[1:-1].replace("''", "'") if text.startswith("'") else text


@lru_cache(maxsize=1 << 16)
def parse_reference(text: str) -> Reference:
    """Read "B5", "'My tab'!$A$1:$C$9", "A:A" or "3:4". Raises ValueError for anything else."""
    if usual := usual_reference(text):
        return usual
    if not _WHOLE_REFERENCE.fullmatch(text):
        raise ValueError(f"not a cell or a range: {text!r}")
    sheet, _, local = text.rpartition("!")
    first, _, last = local.partition(":")
    start, end = _corner(first, 1, 1), _corner(last or first, LAST_ROW, LAST_COLUMN)
    (top, bottom), (left, right) = (sorted(pair, key=lambda edge: edge[0]) for pair in zip(start, end, strict=True))
    fixed = top[1], left[1], bottom[1], right[1]
    return Reference(unquote_sheet(sheet) or None, top[0], left[0], bottom[0], right[0], fixed)


def usual_reference(text: str) -> Reference | None:
    """As `parse_reference`, but faster, and None for anything less plain than "Tab!$A$1:$C$9"."""
    if usual := _USUAL.fullmatch(text):
        sheet, *corners = usual.groups()
        left_mark, letters, top_mark, digits, right_mark, last_letters, bottom_mark, last_digits = (
            corners if corners[-1] else corners[:4] * 2
        )
        top, left, bottom, right = int(digits), column_number(letters), int(last_digits), column_number(last_letters)
        if top <= bottom and left <= right:
            fixed = bool(top_mark), bool(left_mark), bool(bottom_mark), bool(right_mark)
            return Reference(sheet, top, left, bottom, right, fixed)
    return None


def _corner(text: str, edge_row: int, edge_column: int) -> tuple[tuple[int, bool], tuple[int, bool]]:
    column_mark, letters, row_mark, digits = _CORNER.findall(text)[0]
    row = (int(digits), bool(row_mark)) if digits else (edge_row, True)
    return row, (column_number(letters), bool(column_mark)) if letters else (edge_column, True)


def corners_of(local: str) -> tuple[int, int, int, int]:
    """The top, left, bottom and right of a range that is known to be valid. It is faster than `parse_reference`."""
    if corners := _TWO_CORNERS.fullmatch(local):
        left, top, right, bottom = corners.groups()
        found = int(top), column_number(left), int(bottom), column_number(right)
        if found[0] <= found[2] and found[1] <= found[3]:
            return found
    return parse_reference(local)[1:5]


def in_order(local: str) -> str:
    """A range written from its top left corner. Filling $C$5:C5 up or left gives one that starts elsewhere."""
    if corners := _TWO_CORNERS.fullmatch(local):
        left, top, right, bottom = corners.groups()
        if (len(left), left) <= (len(right), right) and int(top) <= int(bottom):
            return local
    return parse_reference(local).local()


def scan(formula: str) -> list[tuple[str, str, str]]:
    """A formula cut after each reference: [("=SUM(", "Data!", "A1:A3"), (")*", "", "B1"), ("+1", "", "")]."""
    return _SCANNER.findall(formula)


def split_references(formula: str) -> list[str]:
    """A formula cut at its A1 references, which are the odd items: ["=SUM(", "A1:A3", ")*", "B1", ""]."""
    pieces = [piece for before, sheet, local in scan(formula) for piece in (before, sheet + local)]
    return [*pieces, ""] if not pieces or pieces[-1] else pieces[:-1]


def filler(formula: str) -> Callable[[int, int], str]:
    """A function of (rows down, columns right) that gives the formula as Excel would copy it there."""
    pieces = split_references(formula)
    moving = [
        (index, pieces[index][: pieces[index].rfind("!") + 1], reference)
        for index in range(1, len(pieces), 2)
        if not all((reference := parse_reference(pieces[index])).fixed)
    ]

    def fill(rows: int, columns: int) -> str:
        for index, prefix, reference in moving:
            pieces[index] = prefix + reference.shifted(rows, columns).local()
        return "".join(pieces)

    return fill


def shift_formula(formula: str, rows: int, columns: int) -> str:
    """The formula as Excel would copy it so many rows down and columns right."""
    return filler(formula)(rows, columns)
