"""Grouping changes for a reader: a rectangle of neighbouring changed cells of one kind is one run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from itertools import groupby, takewhile
from operator import attrgetter
from typing import NamedTuple

from saebook._diff.cells.alignment import is_year
from saebook._diff.cells.changes import Change, show
from saebook._xlsx.cells import Position, Sheet, Workbook, address, quote_sheet
from saebook._xlsx.references import parse_reference

_LABEL_REACH_CELLS = 60  # how far above or to the left of a cell its heading may be
_EDGE_CELLS = 12  # how far in from the sheet's edge a long table's heading may be


class Run(NamedTuple):
    """A full rectangle of changed cells, or one change of structure."""

    first: Change
    corner: Position | None = None  # bottom right
    size: int = 1
    is_setting: bool = False  # a cell with a name of its own, which is no part of a table

    @property
    def cells(self) -> str:
        return self.first.cell + (f":{address(self.corner)}" if self.corner and self.size > 1 else "")

    @property
    def place(self) -> str:
        """Such as Efficiency!H32:H52."""
        return "!".join(filter(None, (self.first.sheet and quote_sheet(self.first.sheet), self.cells)))

    def sides(self) -> tuple[str, str]:
        """The first change's old and new content, with as few digits as tell them apart."""
        old, new = self.first.old, self.first.new
        digits = next((digits for digits in (6, 10, 15) if show(old, digits) != show(new, digits)), 17)
        return show(old, digits), show(new, digits)

    def results(self) -> tuple[str, str]:
        """What the first change's old and new formulas gave; empty for a side that is no formula."""
        return show(self.first.old_result, 6), show(self.first.new_result, 6)

    def label(self, workbook: Workbook) -> str:
        """What happened to the structure, or the headings that the new workbook has for these cells."""
        if isinstance(self.first.place, str) or self.corner is None:
            return self.first.note
        sheet = workbook.sheets[self.first.sheet]
        start, end = _headings(sheet, self.first.place), _headings(sheet, self.corner)
        if self.is_setting:
            return start[1] or start[0]
        spans = (" to ".join(dict.fromkeys(filter(None, ends))) for ends in zip(start, end, strict=True))
        return ", ".join(filter(None, spans))


def collapse(changes: Iterable[Change], workbook: Workbook) -> Iterator[Run]:
    """The changes' runs, in the same order. `workbook` is the new one."""
    settings = _named_cells(workbook)
    for (kind, sheet), group in groupby(changes, attrgetter("kind", "sheet")):
        members = list(group)
        if kind == "structure":
            yield from map(Run, members)
        else:
            yield from _rectangles(members, set() if kind == "result" else settings[sheet])


def _named_cells(workbook: Workbook) -> dict[str | None, set[Position]]:
    """By tab, the cells that have a defined name of their own."""
    cells = defaultdict(set)
    for target in workbook.names.values():
        with suppress(ValueError):  # a formula or a constant
            reference = parse_reference(target)
            if reference.size == 1:
                cells[reference.sheet].add(reference.area[0])
    return cells


def _rectangles(changes: Sequence[Change], settings: Set[Position]) -> Iterator[Run]:
    """The changes as runs, each grown down from its first cell and then to the right. A named cell stands alone."""
    waiting = {change.place for change in changes} - settings
    for change in changes:
        if not isinstance(change.place, str) and change.place in settings:
            yield Run(change, change.place, is_setting=True)
        if isinstance(change.place, str) or change.place not in waiting:
            continue
        top, left = bottom, right = change.place
        while (bottom + 1, left) in waiting:
            bottom += 1
        rows = range(top, bottom + 1)
        while all((row, right + 1) in waiting for row in rows):
            right += 1
        waiting.difference_update((row, column) for row in rows for column in range(left, right + 1))
        yield Run(change, (bottom, right), len(rows) * (right - left + 1))


def _headings(sheet: Sheet, position: Position) -> tuple[str, str]:
    """A cell's column heading and its row's year or label."""
    row, column = position
    if show(sheet.values.get((1, 1))).strip().casefold() == "year" and row > 1:
        return show(sheet.values.get((1, column))).partition(" (")[0], show(sheet.values.get((row, 1)))
    above = [(line, column) for line in _lines_before(row)]
    beside = [(row, line) for line in _lines_before(column)]
    if isinstance(sheet.values.get(position), str) and position not in sheet.formulas:
        above, beside = [], beside[::-1]  # the text next to some text is as likely another entry as a heading
    return _heading(sheet, takewhile(sheet.values.__contains__, above)), _heading(sheet, beside)


def _lines_before(line: int) -> list[int]:
    """Where a heading may be, nearest first: close by or, in a long table, at the sheet's edge."""
    near = range(line - 1, max(line - _LABEL_REACH_CELLS, 0), -1)
    return [*near, *range(min(near.stop, _EDGE_CELLS), 0, -1)]


def _heading(sheet: Sheet, positions: Iterable[Position]) -> str:
    """The nearest typed text; or else the farthest typed value, if that is a year."""
    farthest = None
    for position in (position for position in positions if position not in sheet.formulas):
        value = sheet.values.get(position)
        if isinstance(value, str):
            return show(value).strip()
        farthest = farthest if value is None else value
    return show(farthest) if is_year(farthest) else ""
