"""Recomputing a workbook as it is, to learn which of its stored results saebook can reproduce."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import count

from saebook._xlsx.calc.coercion import to_text
from saebook._xlsx.calc.graph import Graph
from saebook._xlsx.calc.program import NOT_COMPUTED, Doubt, Kind
from saebook._xlsx.cells import Cell, ErrorValue, Value, Workbook, positions
from saebook._xlsx.compute import Calculator
from saebook._xlsx.findings import Finding
from saebook._xlsx.references import Reference

TOLERANCE = 1e-9

_DIFFERS = Doubt(Kind.DIFFERS, "has a stored result that saebook does not reproduce")
_CAREFUL_ROUNDS = 3


def agree(first: Value, second: Value) -> bool:
    """Whether two results are the same, numbers to within `TOLERANCE`, relative or absolute."""
    if type(first) is float and type(second) is float:
        return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return first == second and type(first) is type(second)


def show(value: Value) -> str:
    """A value for a message."""
    if isinstance(value, str):
        return '"' + " ".join(value[:40].split("\n")) + ('..."' if len(value) > 40 else '"')
    return value.code if isinstance(value, ErrorValue) else to_text(value) or "nothing"


def frozen(workbook: Workbook, cells: Iterable[Cell]) -> Workbook:
    """A copy in which these cells are constants that hold their stored results."""
    sheets = dict(workbook.sheets)
    for name, position in cells:
        if sheets[name] is workbook.sheets[name]:
            sheets[name] = replace(sheets[name], formulas=dict(sheets[name].formulas), arrays=dict(sheets[name].arrays))
        sheets[name].formulas.pop(position, None)
        sheets[name].arrays.pop(position, None)
    return replace(workbook, sheets=sheets)


class Audit:
    """The cells at the root of every disagreement with the file.

    Those are held at their stored results, and all others are then shown to follow from them. Without `compare`,
    only the cells that cannot be computed at all are held.
    """

    def __init__(self, workbook: Workbook, calculator: Calculator, *, compare: bool = True) -> None:
        self.workbook = workbook
        self._first = calculator.run(workbook)
        self.last = self._first  # with the held cells as constants
        self.doubts: dict[Cell, Doubt] = {}
        self.held: set[Cell] = set()
        self._details: dict[Cell, str] = {}
        for rounds in count():
            self.doubts |= self.last.doubts
            unsound = {cell for cell, doubt in self.last.doubts.items() if doubt.kind in NOT_COMPUTED}
            to_hold = {cell for cell in unsound if self.stored(cell) is not None}
            if compare and (differing := self._differing()):
                to_hold |= self._roots(differing, to_hold, careful=rounds < _CAREFUL_ROUNDS)
            if not to_hold:
                break
            self.held |= to_hold
            self.last = calculator.run(frozen(workbook, self.held))
        self.stale = set() if compare else set(self._differing())  # results that will be replaced even without an edit

    @cached_property
    def graph(self) -> Graph:
        return Graph(self._first.precedents())

    def precedents_of(self, cells: set[Cell]) -> list[tuple[Cell, Reference]]:
        """What these formulas read, and which cells their arrays fill."""
        pairs = self._first.precedents() if cells else ()
        return [(cell, area) for cell, area in pairs if cell in cells or Cell(area.sheet or "", area.area[0]) in cells]

    def stored(self, cell: Cell) -> Value:
        return self.workbook.sheets[cell.sheet].values.get(cell.position)

    def findings(self, doubts: dict[Cell, Doubt]) -> tuple[Finding, ...]:
        """Doubts in words, in the order of the tabs."""
        tabs = {name: number for number, name in enumerate(self.workbook.sheets)}
        return tuple(
            Finding(str(cell), doubts[cell].kind.value, doubts[cell].reason, self._details.get(cell, ""))
            for cell in sorted(doubts, key=lambda cell: (tabs[cell.sheet], cell.position))
        )

    def _differing(self) -> dict[Cell, Cell]:
        """Each formula whose result differs, with the cell that shows it: itself, or one that its array fills."""
        differing: dict[Cell, Cell] = {}
        for name, results in self.last.results.items():
            sheet = self.workbook.sheets[name]
            anchors = {member: anchor for anchor, area in sheet.arrays.items() for member in positions(area)}
            for position, value in results.items():
                if (stored := sheet.values.get(position)) is not None and not agree(stored, value):
                    differing.setdefault(Cell(name, anchors.get(position, position)), Cell(name, position))
        return differing

    def _roots(self, differing: dict[Cell, Cell], unsound: set[Cell], *, careful: bool) -> set[Cell]:
        """The differences that no other one explains. After a few rounds of looking for them, simply all."""
        explained = self.graph.downstream([*differing, *unsound])
        roots = differing.keys() - explained
        if not careful or not (roots or unsound):
            roots = set(differing)
        for root in roots:
            shown = differing[root]
            computed = self.last.results[shown.sheet][shown.position]
            self._details[root] = f"stored {show(self.stored(shown))}, computed {show(computed)}"
            self.doubts.setdefault(root, _DIFFERS)
        return roots
