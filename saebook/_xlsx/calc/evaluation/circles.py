"""Circular references: iterating them where the workbook asks for it, and naming their cells where it does not."""

import math

from saebook._xlsx.calc.evaluation.run import CIRCULAR, Run
from saebook._xlsx.calc.graph import Graph
from saebook._xlsx.calc.patterns import Doubt, Kind
from saebook._xlsx.cells import Cell, ErrorValue, Iteration, Position, Value

_FURTHER_PASSES = 1_000
_PUSH = 0.01  # to see whether a circle comes back to the same result
_SETTLED = 1e-11  # a change that may be only rounding, as a share of the largest number


def complete(run: Run) -> None:
    """Compute every formula that is still to be computed, with any circles."""
    wanted = [(name, position) for name, formulas in run.parsed.items() for position in formulas]
    run.settle(wanted)
    if not run.circle:
        return
    if run.workbook.iteration:
        _iterate(run, run.workbook.iteration, wanted)
    run.circle = _whole_circles(run)
    if not run.workbook.iteration:
        run.gaps |= dict.fromkeys(run.circle - run.gaps.keys(), CIRCULAR)


def _iterate(run: Run, iteration: Iteration, wanted: list[tuple[str, Position]]) -> None:
    """Iterate the circles. Give up on cells that do not settle, or that need a starting value that the file lacks."""
    following = run.circle | _following(run, run.circle)
    reason = f"is part of a circular reference that does not settle in the workbook's {iteration.passes:,} passes"
    lost = _converge(run, iteration, following, wanted)
    if not lost and any(position not in run.workbook.sheets[name].values for name, position in run.circle):
        reason = "is part of a circular reference that depends on its earlier result, and the file has none"
        first = {cell: run.value(cell) for cell in run.circle}
        for (name, position), value in first.items():
            run.tabs[name].overwrite([(position, value * (1 + _PUSH) + _PUSH if type(value) is float else value)])
        lost = _converge(run, iteration, following, wanted)
        lost |= _moving(run, {cell: _change(value, run.value(cell)) * _PUSH for cell, value in first.items()})
    if lost := lost & run.circle:
        run.reset(following - run.circle)
        for cell in lost | (run.graph.downstream(lost) & run.circle):
            run.give_up(cell, Doubt(Kind.CIRCULAR, reason))
    run.settle(wanted)


def _converge(run: Run, iteration: Iteration, following: set[Cell], wanted: list[tuple[str, Position]]) -> set[Cell]:
    """Iterate the circles until they come to rest, and return the cells that do not.

    Excel stops at the first small change, so its last digits depend on where it began. This goes on to the limit that
    those digits approach, provided that the workbook's own passes are enough to come near it.
    """
    changes: dict[Cell, float] = {}
    least = math.inf
    for passes in range(2, iteration.passes + _FURTHER_PASSES):
        members = [Cell(cell.sheet, at) for cell in sorted(run.circle) for at in run.filled_by(cell)]
        run.guesses = {cell: run.value(cell) for cell in members}
        run.reset(following)
        run.settle(members)
        changes = {cell: _change(old, run.value(cell)) for cell, old in run.guesses.items()}
        largest = max(changes.values())
        if passes == max(iteration.passes, 2) and largest > iteration.change:
            return {cell for cell, change in changes.items() if change > iteration.change}
        if not largest or (largest >= least and not _moving(run, changes)):  # only rounding is left
            run.settle(wanted)
            if run.circle <= changes.keys():
                break
        least = min(least, largest)
    return _moving(run, changes) | {cell for cell in run.circle if isinstance(run.value(cell), ErrorValue)}


def _following(run: Run, cells: set[Cell]) -> set[Cell]:
    return {cell for cell in run.graph.downstream(cells) if not run.is_held(cell)}


def _change(old: Value, new: Value) -> float:
    if type(old) is float and type(new) is float:
        return abs(new - old)
    return 0.0 if old == new else math.inf


def _moving(run: Run, changes: dict[Cell, float]) -> set[Cell]:
    """The cells whose change is more than rounding.

    It is measured against the largest number in the circles, since a difference of two such never comes to rest.
    """
    size = max((abs(value) for value in run.guesses.values() if type(value) is float), default=0.0)
    return {cell for cell, change in changes.items() if change > _SETTLED * size}


def _whole_circles(run: Run) -> set[Cell]:
    """All the formulas that follow from a circle and lead back to it. A run itself notes only one way round each."""
    after = _following(run, run.circle)
    formulas = [cell for cell in after if cell.position in run.parsed[cell.sheet]]
    reads = Graph(
        pair
        for cell in formulas
        for pair in (run.may_read(cell) if cell in run.gaps else ((cell, area) for area in run.replay(cell)[1]))
    )
    sources: dict[Cell, list[Cell]] = {}
    for cell in reads.downstream(run.circle):
        for reader in reads.readers(cell):
            sources.setdefault(reader, []).append(cell)
    found, pending = set(run.circle), list(run.circle)
    while pending:
        fresh = set(sources.pop(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return {cell for cell in found if cell.position in run.parsed[cell.sheet]}
