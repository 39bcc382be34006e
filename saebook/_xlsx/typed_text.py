"""A user's edits as text, such as "Shares!B42:B52" and "5%", read as Excel would read them."""

from collections.abc import Mapping
from datetime import date, datetime
from numbers import Real
from pathlib import Path

from saebook._errors import SaebookError, did_you_mean
from saebook._regex import regex
from saebook._xlsx.calc.coercion import text_to_number
from saebook._xlsx.calc.names import Scope
from saebook._xlsx.cells import Cell, Value, Workbook, positions, quote_sheet, serial_number
from saebook._xlsx.edit import Formula
from saebook._xlsx.references import Reference, shift_formula, unquote_sheet

Entry = float | str | bool | date | None


_RANGE_LIMIT = 100_000
_DECIMAL_COMMA = regex(r"[-+]?(0|[\d.]*\d(?!,\d{3}\b)),\d+ ?%?")  # "0,125" and "1,5", but not "1,500"


def cells_to_type(workbook: Workbook, edits: Mapping[str, Entry], path: Path) -> dict[Cell, Value | Formula]:
    """The edits by cell. A place is a cell, a range or a defined name, and a formula is filled through its range."""
    scope = Scope(workbook)
    cells: dict[Cell, Value | Formula] = {}
    for place, entry in edits.items():
        area = _find(place.strip(), workbook, scope, path)
        content = _content(entry, workbook.date1904)
        for row, column in positions(area.area):
            moved = isinstance(content, Formula) and shift_formula(content.text, row - area.top, column - area.left)
            cells[Cell(area.sheet or "", (row, column))] = Formula(moved) if moved else content
    return cells


def _find(place: str, workbook: Workbook, scope: Scope, path: Path) -> Reference:
    tab, _, local = place.rpartition("!")
    tab = unquote_sheet(tab)
    if tab and tab.casefold() not in map(str.casefold, workbook.sheets):
        fix = did_you_mean(tab, workbook.sheets) or f" It has: {', '.join(list(workbook.sheets)[:15])}."
        raise SaebookError(f'{path}: there is no tab "{tab}".{fix}')
    only_tab = next(iter(workbook.sheets)) if len(workbook.sheets) == 1 else ""
    area = scope.area(f"{quote_sheet(tab)}!{local}" if tab else local, only_tab)
    if area is None:
        fix = did_you_mean(local, workbook.names) or ' Write it as "Sheet!A1".'
        raise SaebookError(f'{path}: "{place}" is not a cell on a tab, nor a name for cells.{fix}')
    if area.size > _RANGE_LIMIT:
        raise SaebookError(f'{path}: "{place}" is more than the limit of {_RANGE_LIMIT:,} cells. Set a smaller range.')
    return area


def _content(entry: Entry, date1904: bool) -> Value | Formula:
    if isinstance(entry, str):
        return _as_typed(entry, date1904)
    if isinstance(entry, date):
        moment = entry if isinstance(entry, datetime) else datetime(entry.year, entry.month, entry.day)
        return serial_number(moment.replace(tzinfo=None), date1904)
    if entry is None or isinstance(entry, bool):
        return entry
    if not isinstance(entry, Real):
        raise SaebookError(f"a cell cannot hold {entry!r}. Give a number, text, a logical value, a date or None.")
    return float(entry)


def _as_typed(text: str, date1904: bool) -> Value | Formula:
    """What typing this text into Excel gives: a formula, text, a logical value, a number or a blank."""
    if text.startswith("="):
        return Formula(text)
    if text.startswith("'"):
        return text[1:]
    if text.strip().upper() in {"TRUE", "FALSE"}:
        return text.strip().upper() == "TRUE"
    if _DECIMAL_COMMA.fullmatch(text.strip()):
        raise SaebookError(f'"{text}" has a decimal comma. Write the number with a point, or text as "\'{text}".')
    return number if (number := text_to_number(text, date1904)) is not None else text or None
