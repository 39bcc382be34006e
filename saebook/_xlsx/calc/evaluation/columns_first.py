"""A first pass that takes a filled-down formula as a whole, so that few formulas have to be tried twice.

Cell by cell, each row of a column would stop to wait for the same other column. Here only its first row does. The
order changes no result: the pass ends at the first circular reference, and leaves the rest to `circles`.
"""

from collections import defaultdict
from contextlib import suppress

from saebook._xlsx.calc.evaluation.run import CircleError, Run
from saebook._xlsx.calc.evaluation.store import PENDING, PendingError, Tab
from saebook._xlsx.calc.patterns import Pattern
from saebook._xlsx.cells import Position

# By tab, column and formula, the cells that it is filled into, from the bottom up. An entry leaves when it is begun.
_Fills = dict[tuple[str, int, Pattern], list[Position]]


def settle_columns(run: Run) -> None:
    """Compute the formulas that are still to be computed, until one is found to be part of a circle."""
    fills: _Fills = defaultdict(list)
    for name, formulas in reversed(run.parsed.items()):
        for position, (pattern, _) in reversed(formulas.items()):
            fills[name, position[1], pattern].append(position)
    with suppress(CircleError):
        while fills and not run.circle:
            (name, _, _), cells = fills.popitem()
            _settle(run, [(run.tabs[name], cells)], fills)


def _settle(run: Run, stack: list[tuple[Tab, list[Position]]], fills: _Fills) -> None:
    while stack:
        tab, cells = stack[-1]
        try:
            while cells:
                row, column = position = cells[-1]
                if tab.columns[column][row] is PENDING:
                    run.compute(tab, position)
                cells.pop()
            stack.pop()
        except PendingError as waiting:
            name, formulas = waiting.tab.name, run.parsed[waiting.tab.name]
            keys = ((name, at[1], formulas[at].pattern) for at in reversed(waiting.positions) if at in formulas)
            if needed := [(waiting.tab, fills.pop(key)) for key in keys if key in fills]:
                stack += needed
            else:  # columns that read each other
                run.compute_after((tab, cells.pop()), waiting, cut=False)
