"""Recomputing any workbook, after typing into it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real
from pathlib import Path

from saebook._errors import SaebookError, did_you_mean, warn
from saebook._files import StrPath, check_targets, write_outputs
from saebook._layout import names
from saebook._xlsx.calc.coercion import text_to_number
from saebook._xlsx.calc.engines import DEFAULT_ENGINE
from saebook._xlsx.calc.names import Scope
from saebook._xlsx.calc.program import Kind
from saebook._xlsx.cells import Cell, Value, Workbook, positions, quote_sheet, serial_number
from saebook._xlsx.edit import Editor, Formula
from saebook._xlsx.findings import Finding
from saebook._xlsx.references import Reference, shift_formula, unquote_sheet

Entry = float | str | bool | date | None

_RANGE_LIMIT = 100_000
_DECIMAL_COMMA = re.compile(r"[-+]?(0|[\d.]*\d(?!,\d{3}\b)),\d+ ?%?")  # "0,125" and "1,5", but not "1,500"


@dataclass(frozen=True)
class Recalculation:
    """What `recalc` did."""

    output: Path
    formulas: int
    changed: int  # stored results that are new
    unconfirmed: tuple[Finding, ...]  # cells whose new result cannot be trusted; Excel recalculates on opening
    kept: tuple[Finding, ...]  # cells that saebook cannot reproduce and no edit reaches: their stored results stand
    ok: bool  # whether there is nothing to look into


def recalc(
    book: StrPath,
    edits: Mapping[str, Entry] | None = None,
    *,
    output: StrPath,
    engine: str = DEFAULT_ENGINE,
    time_limit_s: float | None = None,
    trust_engine: bool = False,
    force: bool = False,
) -> Recalculation:
    """Type `edits` into a copy of any xlsx or xlsm workbook, recompute every tab and write it to `output`.

    A key of `edits` is a cell ("Sheet!A1"), a range or a defined name. Text is read as if typed in Excel: "5%" is a
    number, "=A1*2" a formula and "'007" text. None clears. With `trust_engine`, stored results that differ from the
    computed ones count as stale and are replaced.
    """
    source, target = Path(book), Path(output)
    editor = Editor(source, engine=engine, time_limit_s=time_limit_s, trust_engine=trust_engine)
    editor.check_suffix(target)
    check_targets([target], force=force, inputs=[source])
    typed = _cells_to_type(editor.workbook, edits or {}, source)
    edited = editor.apply(typed)
    write_outputs({target: edited.data}, force=force, inputs=[source], edited=True)
    edited.warn(target)
    _warn_of_failed_checks(edited.workbook, target)
    # With nothing to type, recomputing was the whole job, and a stored result that stands against it is a finding.
    disputed = not typed and any(finding.kind == Kind.DIFFERS.value for finding in edited.kept)
    formulas = sum(len(sheet.formulas) for sheet in edited.workbook.sheets.values())
    ok = not (edited.unconfirmed or disputed)
    return Recalculation(target, formulas, edited.changed, edited.unconfirmed, edited.kept, ok)


def _warn_of_failed_checks(workbook: Workbook, target: Path) -> None:
    verdict = Scope(workbook).area(names.ALL_CHECKS, "")
    if verdict and workbook.sheets[verdict.sheet or ""].values.get(verdict.area[0]) == names.FAILED:
        warn(f"{target}: a check on the About tab fails. Run saebook check to see which.")


def _cells_to_type(workbook: Workbook, edits: Mapping[str, Entry], path: Path) -> dict[Cell, Value | Formula]:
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
    if text.startswith("="):
        return Formula(text)
    if text.startswith("'"):
        return text[1:]
    if text.strip().upper() in {"TRUE", "FALSE"}:
        return text.strip().upper() == "TRUE"
    if _DECIMAL_COMMA.fullmatch(text.strip()):
        raise SaebookError(f'"{text}" has a decimal comma. Write the number with a point, or text as "\'{text}".')
    return number if (number := text_to_number(text, date1904)) is not None else text or None
