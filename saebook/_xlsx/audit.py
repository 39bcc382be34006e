"""Recomputing a workbook as it is, to learn which of its stored results saebook can reproduce."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import count

from saebook._xlsx.calc.coercion import to_text
from saebook._xlsx.calc.graph import Graph
from saebook._xlsx.calc.patterns import Doubt, Kind
from saebook._xlsx.cells import Cell, ErrorValue, Value, Workbook, agree
from saebook._xlsx.compute import Calculator, Computation, not_computed
from saebook._xlsx.findings import Finding
from saebook._xlsx.noise import Noise

_DIFFERS = Doubt(Kind.DIFFERS, "has a stored result that saebook does not reproduce")
_CAREFUL_ROUNDS = 3


def show(value: Value) -> str:
    """A value for a message."""
    if isinstance(value, str):
        return '"' + " ".join(value[:40].split("\n")) + ('..."' if len(value) > 40 else '"')
    return value.code if isinstance(value, ErrorValue) else to_text(value) or "nothing"


def frozen(workbook: Workbook, cells: Iterable[Cell]) -> Workbook:
    """A copy in which these formulas are held at their stored results."""
    sheets = dict(workbook.sheets)
    for name, position in cells:
        if sheets[name] is workbook.sheets[name]:
            sheets[name] = replace(sheets[name], held=set(sheets[name].held))
        sheets[name].held.add(position)
    return replace(workbook, sheets=sheets)


class Audit:
    """Recomputes a workbook to find the cells at the root of every disagreement with its stored results.

    Those are held at their stored results, and all others are then shown to follow from them. Without `compare`,
    only the cells that cannot be computed at all are held. A `waived` audit computes nothing and holds none.
    """

    def __init__(self, workbook: Workbook, calculator: Calculator, *, compare: bool, waived: bool) -> None:
        self.workbook, self._calculator = workbook, calculator
        self.doubts: dict[Cell, Doubt] = {}
        self.held: set[Cell] = set()
        self.disputed: set[Cell] = set()  # the held ones whose result differs from ours
        self.noisy: set[Cell] = set()  # formulas whose stored result differs from ours by rounding alone
        self._details: dict[Cell, str] = {}
        for rounds in () if waived else count():
            to_hold = self._to_hold(careful=rounds < _CAREFUL_ROUNDS) if compare else self._stored_gaps()
            self.doubts |= {cell: doubt for cell, doubt in self.last.doubts.items() if cell in to_hold or not to_hold}
            if not to_hold:
                break
            self.held |= to_hold
            self.last = calculator.run(frozen(workbook, self.held))
        self.stale = set() if compare else set(self._differing())  # results that will be replaced even without an edit

    @cached_property
    def last(self) -> Computation:
        """The latest computation, with the held cells as constants."""
        return self._calculator.run(self.workbook)

    @cached_property
    def graph(self) -> Graph:
        """The graph of which formulas read which cells, given the stored results."""
        stored = self._calculator.run(frozen(self.workbook, self.held | self.noisy)) if self.noisy else self.last
        return Graph(stored.precedents())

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
            sheet, now = self.workbook.sheets[name], self.last.run.workbook.sheets[name]
            anchors = now.anchors()
            for position, value in results.items():
                if (stored := sheet.values.get(position)) is not None and not agree(stored, value):
                    differing.setdefault(Cell(name, anchors.get(position, position)), Cell(name, position))
            for anchor, area in sheet.arrays.items():
                if now.arrays[anchor] != area and anchor in sheet.values:
                    differing[Cell(name, anchor)] = Cell(name, max(area[1], now.arrays[anchor][1]))
        return differing

    def _stored_gaps(self) -> set[Cell]:
        """The formulas that cannot be computed, but have a stored result."""
        return {cell for cell in not_computed(self.last.doubts) if self.stored(cell) is not None}

    def _to_hold(self, *, careful: bool) -> set[Cell]:
        """The formulas that are volatile, that cannot be computed, or whose stored inputs do not give their result."""
        differing, noise, gaps = self._differing(), Noise(self.last), self._stored_gaps()
        self.noisy = {cell for cell in differing if not self._is_resized(cell) and noise.explains(cell)}
        faults = {cell: shown for cell, shown in differing.items() if cell not in self.noisy}
        volatile = {cell for cell, doubt in self.last.doubts.items() if doubt.kind is Kind.VOLATILE}
        found = {cell for cell in volatile if self.stored(cell) is not None}
        found |= self._roots(faults, gaps, careful=careful) if faults else set()
        # A gap may close once these are held, if the stored inputs do not open it.
        return found | {cell for cell in gaps if not (found and noise.explains(cell))}

    def _is_resized(self, cell: Cell) -> bool:
        now, stored = (each.sheets[cell.sheet].arrays for each in (self.last.run.workbook, self.workbook))
        return now.get(cell.position) != stored.get(cell.position)

    def _roots(self, differing: dict[Cell, Cell], unsound: set[Cell], *, careful: bool) -> set[Cell]:
        """Record and return the differences that no other one explains. Unless `careful`, all of them count."""
        explained = Graph(self.last.precedents()).downstream([*differing, *unsound])
        roots = differing.keys() - explained
        if not careful or not (roots or unsound):
            roots = set(differing)
        for root in roots:
            shown = differing[root]
            computed = self.last.results[shown.sheet].get(shown.position)
            self._details[root] = f"stored {show(self.stored(shown))}, computed {show(computed)}"
            self.doubts[root] = _DIFFERS
        self.disputed |= roots
        return roots
