"""The part of a workbook that a few results depend on: about a tenth of an SAE workbook, so quick to recompute."""

import re
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from saebook._xlsx.cells import Cell, Position, Sheet, Workbook, positions
from saebook._xlsx.references import parse_reference, split_references

_WORD = re.compile(r"(?<![\w.])[^\W\d](?>[\w.]*)(?!\()")
_HIDDEN_READS = re.compile(r"INDIRECT\(|OFFSET\(|\[|^:|:$", re.IGNORECASE)  # also tables, links and A1:INDEX(...)
_PICKS_A_YEAR = re.compile(r", ?(Workings|StructuralVars|HeldHistory)?(Base|Index)Row\)", re.IGNORECASE)
_WIDEST_AREA_CELLS = 20_000


class _Question(NamedTuple):
    """The arguments of `_needed`: all that decides which cells are. They are its cache key, shared by divisions."""

    tabs: tuple[str, ...]
    formulas: tuple[tuple[tuple[Position, str], ...], ...]  # tab by tab
    names: tuple[tuple[str, str], ...]
    targets: tuple[Cell, ...]
    picked_rows: frozenset[tuple[str, int]]


class _HiddenReadsError(Exception):
    """A formula may read cells that it does not name."""


def prune(workbook: Workbook, targets: Iterable[Cell], picked_rows: Set[tuple[str, int]]) -> Workbook:
    """A copy with only the targets and the cells that they read; or with all cells, if that cannot be told.

    INDEX(years, BaseRow) and its like are taken to read only the `picked_rows`, each (tab, row).
    """
    sheets = workbook.sheets.values()
    question = _Question(
        tuple(workbook.sheets),
        tuple(tuple(sheet.formulas.items()) for sheet in sheets),
        (*workbook.names.items(), *(name for sheet in sheets for name in sheet.names.items())),
        tuple(targets),
        frozenset(picked_rows),
    )
    try:
        needed = _needed(question)
    except _HiddenReadsError:
        return workbook
    if any(needed[sheet.name] and sheet.arrays for sheet in sheets):
        return workbook
    return replace(workbook, sheets={sheet.name: _part(sheet, needed[sheet.name]) for sheet in sheets})


def _part(sheet: Sheet, cells: Iterable[Position]) -> Sheet:
    formulas = {position: sheet.formulas[position] for position in cells if position in sheet.formulas}
    values = {position: sheet.values[position] for position in cells if position in sheet.values}
    return Sheet(sheet.name, values, formulas, names=sheet.names, hidden_rows=sheet.hidden_rows)


@lru_cache(maxsize=4)
def _needed(question: _Question) -> Mapping[str, list[Position]]:
    """By tab, the targets and every cell that they read, directly or not."""
    formulas = {tab: dict(items) for tab, items in zip(question.tabs, question.formulas, strict=True)}
    found: dict[str, set[Position]] = {tab: set() for tab in question.tabs}
    waiting: list[tuple[str, Position]] = list(question.targets)
    unread_names = {tab: list(question.names) for tab in question.tabs}
    while waiting:
        tab, position = waiting.pop()
        if position not in found[tab]:
            found[tab].add(position)
            if position in formulas[tab]:
                waiting += _reads(formulas[tab][position], tab, question, unread_names[tab])
    return {tab: sorted(cells) for tab, cells in found.items()}


def _reads(
    formula: str, home: str, question: _Question, unread_names: list[tuple[str, str]]
) -> Iterator[tuple[str, Position]]:
    """The cells that a formula reads, itself and through defined names, each of which is followed only once."""
    pieces = split_references(formula)
    if any(map(_HIDDEN_READS.search, pieces[::2])):
        raise _HiddenReadsError
    for before, text, after in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
        area = parse_reference(text)
        tab = next((tab for tab in question.tabs if tab.casefold() == (area.sheet or home).casefold()), None)
        if tab is None or area.size > _WIDEST_AREA_CELLS:
            raise _HiddenReadsError
        picks = before.upper().endswith("INDEX(") and _PICKS_A_YEAR.match(after)
        yield from ((tab, cell) for cell in positions(area.area) if not picks or (tab, cell[0]) in question.picked_rows)
    words = {word.casefold() for piece in pieces[::2] for word in _WORD.findall(piece)}
    used = [item for item in unread_names if item[0].casefold() in words] if words else []
    unread_names[:] = [item for item in unread_names if item not in used] if used else unread_names
    for _, target in used:
        yield from _reads(target, home, question, unread_names)
