"""The part of a workbook that a few results depend on: about a tenth of an SAE workbook, so quick to recompute."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from saebook._xlsx.cells import Cell, Position, Sheet, Workbook, positions
from saebook._xlsx.references import Reference, parse_reference, split_references

_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*+(?!\()")
_HIDDEN_READS = re.compile(r"INDIRECT\(|OFFSET\(|\[|^:|:$", re.IGNORECASE)  # also tables, links and A1:INDEX(...)
_PICKS_A_YEAR = re.compile(r", ?(BaseRow|IndexRow)\)", re.IGNORECASE)


def prune(workbook: Workbook, targets: Iterable[Cell], picked_rows: Mapping[str, Collection[int]]) -> Workbook:
    """A copy with only the targets and the cells that they read; or with all cells, if that cannot be told.

    INDEX(years, BaseRow) and INDEX(years, IndexRow) are taken to read only the tab's `picked_rows`.
    """
    sheets = {name.casefold(): sheet for name, sheet in workbook.sheets.items()}
    kept: dict[str, set[Position]] = {name: set() for name in workbook.sheets}
    waiting = [
        (workbook.sheets[cell.sheet], Reference(None, *cell.position, *cell.position), False) for cell in targets
    ]
    seen: set[tuple[str, object]] = set()
    while waiting:
        home, area, picks = waiting.pop()
        sheet = home if area.sheet is None else sheets.get(area.sheet.casefold())
        if sheet is None or sheet.arrays:
            return _copy(workbook, None)
        for position in _filled(sheet, area, picked_rows.get(sheet.name) if picks else None):
            if position in kept[sheet.name]:
                continue
            kept[sheet.name].add(position)
            if position in sheet.formulas:
                areas = _areas(sheet.formulas[position], sheet, workbook, seen)
                if areas is None:
                    return _copy(workbook, None)
                waiting += [(sheet, *read) for read in areas]
    return _copy(workbook, kept)


def _filled(sheet: Sheet, area: Reference, rows: Collection[int] | None) -> Iterator[Position]:
    if area.size > len(sheet.values):
        cells = [
            (row, column)
            for row, column in {*sheet.values, *sheet.formulas}
            if area.top <= row <= area.bottom and area.left <= column <= area.right
        ]
    else:
        cells = positions(area.area)
    return (position for position in cells if rows is None or position[0] in rows)


def _areas(
    formula: str, home: Sheet, workbook: Workbook, seen: set[tuple[str, object]]
) -> list[tuple[Reference, bool]] | None:
    """What a formula reads, itself and through defined names not yet `seen`; None if it hides that."""
    parsed = _parse(formula)
    if parsed is None:
        return None
    areas = list(parsed[0])
    for word in parsed[1]:
        if (home.name, word) not in seen:
            seen.add((home.name, word))
            for name, target in (*workbook.names.items(), *home.names.items()):
                if name.casefold() == word:
                    if (more := _areas(target, home, workbook, seen)) is None:
                        return None
                    areas += more
    return areas


@lru_cache(maxsize=1 << 13)
def _parse(formula: str) -> tuple[list[tuple[Reference, bool]], set[str]] | None:
    pieces = split_references(formula)
    if any(map(_HIDDEN_READS.search, pieces[::2])):
        return None
    areas = [
        (parse_reference(text), before.upper().endswith("INDEX(") and bool(_PICKS_A_YEAR.match(after)))
        for before, text, after in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False)
    ]
    return areas, {word.casefold() for piece in pieces[::2] for word in _WORD.findall(piece)}


def _copy(workbook: Workbook, kept: Mapping[str, set[Position]] | None) -> Workbook:
    def part(sheet: Sheet) -> Sheet:
        cells = sorted({*sheet.values, *sheet.formulas} if kept is None else kept[sheet.name])
        formulas = {position: sheet.formulas[position] for position in cells if position in sheet.formulas}
        values = {position: sheet.values[position] for position in cells if position in sheet.values}
        return replace(sheet, values=values, formulas=formulas)

    return replace(workbook, sheets={name: part(sheet) for name, sheet in workbook.sheets.items()})
