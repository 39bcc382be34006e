"""A first pass that takes a filled-down formula as a whole, so that few formulas have to be tried twice.

Cell by cell, each row of a column would stop to wait for the same other column. Here only its first row does. The
order changes no result: the pass ends at the first circular reference, and leaves the rest to `circles`.
"""

from collections import defaultdict
from contextlib import suppress

from saebook._xlsx.calc.evaluation.filled_down import results_of
from saebook._xlsx.calc.evaluation.run import CircleError, Run
from saebook._xlsx.calc.evaluation.store import PENDING, PendingError, Tab
from saebook._xlsx.calc.patterns import Pattern
from saebook._xlsx.cells import Position

_WORTH_A_SHORT_CUT = 12  # rows

# By tab, column and formula, the cells that it is filled into, from the bottom up. An entry leaves when it is begun.
_Fills = dict[tuple[str, int, Pattern], list[Position]]


def settle_columns(run: Run) -> None:
    """Compute the formulas that are still to be computed, until one is found to be part of a circle."""
    fills: _Fills = defaultdict(list)
    for name, formulas in reversed(run.parsed.items()):
        held = run.workbook.sheets[name].held
        for position, (pattern, _) in reversed(formulas.items()):
            if position not in held:
                fills[name, position[1], pattern].append(position)
    with suppress(CircleError):
        while fills:
            (name, _, _), cells = fills.popitem()
            _settle(run, [_Fill(run.tabs[name], cells)], fills)


class _Fill:
    """The cells of one column that share a formula and are still to be computed, from the bottom up."""

    def __init__(self, tab: Tab, cells: list[Position]) -> None:
        self.tab, self.cells = tab, cells
        self._may_cut_short = len(cells) >= _WORTH_A_SHORT_CUT

    def compute(self, run: Run) -> None:
        """Compute the cells from the top. Raises PendingError at one that must wait, and goes on there next time."""
        tab, cells = self.tab, self.cells
        while cells:
            if tab.is_pending(cells[-1]):
                run.compute(tab, cells[-1])
            if self._may_cut_short:  # the first row has had the columns that it reads computed
                self._may_cut_short = False
                self._cut_short(run)
            cells.pop()

    def _cut_short(self, run: Run) -> None:
        """Compute all rows but the first at once, if that gives the first its result too."""
        tab, (first, *rest) = self.tab, reversed(self.cells)
        results = results_of(run, tab, [first, *rest])
        if results and type(known := tab.value(*first)) is float and known == results[0]:
            column, top = tab.columns[first[1]], first[0]
            pending = [cell for cell in rest if column[cell[0]] is PENDING]
            column[top : top + len(results)] = results
            run.computed += [(tab.name, cell) for cell in pending]
            del self.cells[:-1]


def _settle(run: Run, stack: list[_Fill], fills: _Fills) -> None:
    """Compute the fills on the stack, each after the fills that it waits for."""
    while stack:
        fill = stack[-1]
        try:
            fill.compute(run)
            stack.pop()
        except PendingError as waiting:
            name, formulas = waiting.tab.name, run.parsed[waiting.tab.name]
            keys = ((name, at[1], formulas[at].pattern) for at in reversed(waiting.positions) if at in formulas)
            if needed := [_Fill(waiting.tab, fills.pop(key)) for key in keys if key in fills]:
                stack += needed
            else:  # columns that read each other
                run.compute_after((fill.tab, fill.cells[-1]), waiting, cut=False)
