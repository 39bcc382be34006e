"""Functions that make a reference, or tell about one."""

import re
from functools import partial
from typing import Any

from saebook._regex import regex
from saebook._xlsx.calc.arguments import OMITTED
from saebook._xlsx.calc.coercion import to_whole
from saebook._xlsx.calc.format_codes import format_code
from saebook._xlsx.calc.functions.registry import define, function
from saebook._xlsx.calc.syntax import UnsupportedError
from saebook._xlsx.calc.values import (
    REF,
    VALUE,
    Areas,
    ExcelError,
    Grid,
    Operand,
    Range,
    Site,
    as_grid,
    decline,
    require,
)
from saebook._xlsx.cells import (
    LAST_COLUMN,
    LAST_ROW,
    ErrorValue,
    Position,
    address,
    column_letters,
    quote_sheet,
)

_PART = r"(\d+|\[-?\d+\])?"
_R1C1 = regex(rf"(R){_PART}(?:(C){_PART})?|(?:()())(C){_PART}", re.IGNORECASE)


@function("INDEX", "Xn|nn?")
def _index(source: Operand, row: float, column: float | None = None, area: float = 1.0) -> Any:
    """A row or a column of 0 stands for all of them."""
    if type(source) is ErrorValue:
        return source
    decline(source is OMITTED, "nothing for an array")
    tables = source.ranges if type(source) is Areas else [source if type(source) is Range else as_grid(source)]
    require(row >= 0 and (column or 0) >= 0 and area >= 1, VALUE)
    require(int(area) <= len(tables), REF)
    table = tables[int(area) - 1]
    if column is None and table.rows == 1:
        row, column = 1, row
    decline(column == 0 and table.rows == 1 < row <= table.columns, "a place along a row, and no column")
    down, across = to_whole(row), to_whole(column or 0)
    require(down <= table.rows and across <= table.columns, REF)
    return table.part(max(down - 1, 0), max(across - 1, 0), 1 if down else table.rows, 1 if across else table.columns)


@function("OFFSET", "rnn|n?n?")
def _offset(start: Range, down: float, across: float, height: float | None = None, width: float | None = None) -> Range:
    """A negative height reaches up, and a negative width to the left."""
    decline(any(each and each < 0 and each % 1 for each in (down, across, height, width)), "a negative fraction")
    decline(any(each and abs(each) < 1 for each in (height, width)), "a size below 1")
    rows, columns = (
        start.rows if height is None else to_whole(height),
        start.columns if width is None else to_whole(width),
    )
    found = start.part(
        to_whole(down) + min(rows + 1, 0), to_whole(across) + min(columns + 1, 0), abs(rows), abs(columns)
    )
    require(rows and columns and min(found.top, found.left) > 0, REF)
    require(found.bottom <= LAST_ROW and found.right <= LAST_COLUMN, REF)
    return found


@function("INDIRECT", "t|b", at_site=True)
def _indirect(site: Site, text: str, a1_style: bool = True) -> Range:
    """The text may also be a defined name or a table reference."""
    tab, mark, local = text.rpartition("!")
    decline(tab.lstrip("'").startswith("[") or ".xls" in tab.lower(), "another workbook")
    if not a1_style:
        require(
            not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?\d+(:.*)?", local) or _R1C1.fullmatch(local.partition(":")[0]), REF
        )
        local = _from_r1c1(local, site.position) or local
    if re.fullmatch(r"(?:\$?[A-Za-z]{0,3}\$?\d+:?){1,2}", local):
        local = re.sub(r"(?<!\d)0+(?=\d)", "", local)  # A01 is A1
    area = site.book.scope.area(tab + mark + local, site.tab.name, site.position, literal=True)
    if area is None:
        raise ExcelError(REF)
    return Range(site.book.tabs[area.sheet or ""], *area[1:5])


def _from_r1c1(text: str, here: Position) -> str:
    corners = []
    for corner in text.split(":"):
        if not (match := _R1C1.fullmatch(corner)):
            return ""
        found = match.groups("")
        parts = found[:4] if found[0] else found[4:]
        row, column = (
            int(part) if part.isdigit() else (origin + int(part[1:-1] or 0) - 1) % last + 1
            for origin, part, last in zip(here, parts[1::2], (LAST_ROW, LAST_COLUMN), strict=True)
        )
        require(0 < row <= LAST_ROW and 0 < column <= LAST_COLUMN, REF)
        corners.append(column_letters(column) * bool(parts[2]) + str(row) * bool(parts[0]))
    return ":".join(corners * 2 if len(corners) == 1 else corners)


def _numbers_of(down: bool, site: Site, cells: Range | None = None) -> Any:
    if cells is None:
        first, last = site.tab.sheet.arrays.get(site.position, (site.position, site.position))
        cells = Range(site.tab, *first, *(first if site.position in site.tab.sheet.spills else last))
    numbers = range(cells.top, cells.bottom + 1) if down else range(cells.left, cells.right + 1)
    if len(numbers) == 1:
        return numbers[0]
    return Grid(*((len(numbers), 1) if down else (1, len(numbers))), list(map(float, numbers)))


define("ROW", "|r", partial(_numbers_of, True), at_site=True)
define("COLUMN", "|r", partial(_numbers_of, False), at_site=True)
define("ROWS", "W", lambda table: table.rows)
define("COLUMNS", "W", lambda table: table.columns)


@function("ADDRESS", "ii|i?b?t?")
def _address(row: int, column: int, kind: int = 1, a1_style: bool = True, tab: str | None = None) -> str:
    require(1 <= kind <= 4, VALUE)
    fixed_row, fixed_column = kind < 3, kind % 2 == 1
    decline(not a1_style and min(row, column) < 1, "an offset below 1")
    require(1 <= row <= LAST_ROW and 1 <= column <= LAST_COLUMN, VALUE)
    decline(tab is not None and re.search(r"^$|[^ -~]|[].![]", tab), "an unusual name of a tab")
    prefix = "" if tab is None else f"{quote_sheet(tab)}!"
    if a1_style:
        return f"{prefix}{'$' * fixed_column}{column_letters(column)}{'$' * fixed_row}{row}"
    return f"{prefix}R{row if fixed_row else [row]}C{column if fixed_column else [column]}"


@function("CELL", "t|r", at_site=True)
def _cell(site: Site, wanted: str, cells: Range | None = None) -> Any:
    wanted = wanted.lower()
    if cells is not None:
        position, formats = (cells.top, cells.left), cells.tab.sheet.formats
        if wanted in {"row", "col"}:
            return position[wanted == "col"]
        if wanted in {"contents", "type"}:
            value = cells.at(0, 0)
            return value if wanted == "contents" else "b" if value is None else "l" if type(value) is str else "v"
        if wanted == "address" and cells.tab.name == site.tab.name:
            return address(position, absolute=True)
        if wanted == "format" and formats:
            return format_code(formats.at(position))
    raise UnsupportedError("asks CELL for something that only Excel knows")
