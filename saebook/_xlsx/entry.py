"""Typing into cells, in memory: what may be typed where, and the workbook that results."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from saebook._errors import SaebookError, did_you_mean
from saebook._xlsx.calc.names import BAD_REFERENCE, Scope, is_linked
from saebook._xlsx.calc.number_formats import as_displayed
from saebook._xlsx.calc.syntax import UnsupportedError, parse
from saebook._xlsx.cells import (
    LAST_COLUMN,
    LAST_ROW,
    LONGEST_TEXT,
    Area,
    Cell,
    Position,
    Sheet,
    Value,
    Workbook,
    positions,
)
from saebook._xlsx.read import DEPTH_LIMIT
from saebook._xlsx.references import Reference, scan, unquote_sheet
from saebook._xlsx.spelling import spelled
from saebook._xlsx.tokens import nesting_depth, tokenize

_FORMULA_LIMIT = 8_192


class Formula(NamedTuple):
    """A formula to type, with its leading "=". A plain string is always text."""

    text: str


Edits = Mapping[Cell, Value | Formula]  # None clears a cell


class EditError(SaebookError):
    """An edit that Excel too would refuse. The message does not name the file."""


def typed_in(workbook: Workbook, edits: Edits, looks: Mapping[Cell, Cell] | None = None) -> tuple[Workbook, set[Cell]]:
    """A copy of the workbook with the edits made, and the cells in which they change anything.

    `looks` gives cells the format of others on their tab.
    """
    sheets = {name: _copy(sheet) for name, sheet in workbook.sheets.items()}
    changed = set()
    for cell, model in (looks or {}).items():
        if formats := sheets[cell.sheet].formats:
            formats.cells[cell.position] = formats.at(model.position)
    for cell, content in edits.items():
        if cell.sheet not in sheets:
            raise EditError(f'there is no tab "{cell.sheet}".{did_you_mean(cell.sheet, sheets)}')
        if isinstance(content, Formula):
            _check_tabs(cell, content.text, workbook)
            _check_tables(cell, content.text, workbook)
        elif workbook.as_displayed:
            content = _as_displayed(sheets[cell.sheet], cell, _checked(cell, content))
        if _type(sheets[cell.sheet], cell, content):
            changed.add(cell)
            sheets[cell.sheet].withheld.discard(cell.position)
    _release_arrays(sheets, edits, changed)
    _spare_table_headers(workbook, changed)
    return replace(workbook, sheets=sheets), changed


def _copy(sheet: Sheet) -> Sheet:
    formats = sheet.formats and sheet.formats._replace(cells=dict(sheet.formats.cells))
    cells = replace(sheet, values=dict(sheet.values), formulas=dict(sheet.formulas), arrays=dict(sheet.arrays))
    return replace(cells, withheld=set(sheet.withheld), formats=formats)


def _as_displayed(sheet: Sheet, cell: Cell, value: Value) -> Value:
    """A typed number cut to what its cell's format shows, as Excel keeps it with precision as displayed."""
    try:
        return as_displayed(value, sheet.formats.at(cell.position)) if sheet.formats and type(value) is float else value
    except UnsupportedError as error:
        raise EditError(f"{cell} {error}. Type the number in Excel.") from None


def _check_tabs(cell: Cell, formula: str, workbook: Workbook) -> None:
    """Refuse a formula that names a missing tab, which Excel would take for a link to another file."""
    known = {name.casefold() for name in workbook.sheets}
    for _, prefix, _ in scan(formula):
        for tab in unquote_sheet(prefix.removesuffix("!")).split(":"):
            if tab and not is_linked(tab) and tab.casefold() not in known:
                raise EditError(f'{cell}: there is no tab "{tab}".{did_you_mean(tab, workbook.sheets)}')


def _check_tables(cell: Cell, formula: str, workbook: Workbook) -> None:
    """Refuse a formula that names a missing table, or a missing column of one."""
    for kind, text in tokenize(formula) if "[" in formula else ():
        if kind == "table" and not text.startswith("["):
            try:
                found = Scope(workbook).expand(parse(spelled(text)), cell.sheet)
            except UnsupportedError as error:
                raise EditError(f"{cell}: the formula {error}.") from None
            if found == BAD_REFERENCE and "#" not in text:
                raise EditError(f"{cell}: the table has no column such as {text[:60]} asks for.")


def _type(sheet: Sheet, cell: Cell, content: Value | Formula) -> bool:
    """Put a value or a formula into a cell, and return whether that changed it."""
    position = cell.position
    if not _holds(((1, 1), (LAST_ROW, LAST_COLUMN)), position):
        raise EditError(f"row {position[0]}, column {position[1]} is past the edge of the tab {cell.sheet}.")
    if isinstance(content, Formula):
        if sheet.formulas.get(position) == content.text:
            return False
        sheet.formulas[position] = as_stored(cell, content.text)
        sheet.values.pop(position, None)
        return True
    value, old = _checked(cell, content), sheet.values.pop(position, None)
    if value is not None:
        sheet.values[position] = value
    return sheet.formulas.pop(position, None) is not None or old != value or type(old) is not type(value)


def _checked(cell: Cell, value: Value) -> Value:
    if isinstance(value, str) and len(value) > LONGEST_TEXT:
        raise EditError(f"{cell}: a cell holds at most {LONGEST_TEXT:,} characters. Shorten the text.")
    if isinstance(value, float | int) and not isinstance(value, bool):
        if not math.isfinite(value):
            raise EditError(f"{cell}: {value} is not a number that a cell can hold.")
        return float(value)
    return value


def as_stored(cell: Cell, formula: str) -> str:
    """The formula as the file must spell it. Excel would call a file with a malformed one corrupt."""
    if len(formula) > _FORMULA_LIMIT or (formula.count("(") > DEPTH_LIMIT and nesting_depth(formula) > DEPTH_LIMIT):
        raise EditError(f"{cell}: the formula is too long or too deeply nested. Split it over several cells.")
    try:
        return spelled(formula)
    except UnsupportedError as error:
        raise EditError(f"{cell}: the formula {formula[:60]} {error}.") from None


def _holds(area: Area, position: Position) -> bool:
    (top, left), (bottom, right) = area
    return top <= position[0] <= bottom and left <= position[1] <= right


def _release_arrays(sheets: dict[str, Sheet], edits: Edits, changed: set[Cell]) -> None:
    """Remove each array formula that is typed over whole, and refuse an edit to only part of one."""
    for name, sheet in sheets.items():
        for anchor, area in list(sheet.arrays.items()):
            cells = [Cell(name, position) for position in positions(area)]
            if touched := next((cell for cell in cells if cell in changed), None):
                if not all(cell in edits for cell in cells):
                    whole = Reference(name, *area[0], *area[1])
                    raise EditError(f"{touched} is part of the array formula in {whole}. Change its inputs instead.")
                del sheet.arrays[anchor]
                changed.update(cells)


def _spare_table_headers(workbook: Workbook, changed: set[Cell]) -> None:
    """Refuse an edit to a table's header."""
    for name, table in workbook.tables.items():
        (top, left), (_, right) = table.area
        for position in positions(((top, left), (top + table.header_rows - 1, right))):
            if (cell := Cell(table.sheet, position)) in changed:
                raise EditError(f"{cell} is a header of the table {name}, which formulas use. Rename it in Excel.")
