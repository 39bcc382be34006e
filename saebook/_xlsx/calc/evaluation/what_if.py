"""What-if tables, which Excel calls data tables and shows as TABLE(row input, column input)."""

import math

from saebook._xlsx.calc.evaluation.run import Run
from saebook._xlsx.calc.syntax import Call, Ref, UnsupportedError
from saebook._xlsx.calc.values import Grid
from saebook._xlsx.cells import Cell, Value, positions

_ROUNDING = 1e-6  # more than the last digits of a searched rate or of a loan's residue


def what_if(run: Run, table: Cell) -> Grid:
    """The results of a what-if table.

    Each is a formula at the table's edge, computed with the values at its other edges in the input cells.
    """
    pattern, slots = run.parsed[table.sheet][table.position]
    found = [
        arg.locate(slots, table.position) if isinstance(arg, Ref) else None
        for arg in (pattern.tree.args if isinstance(pattern.tree, Call) else ())
    ]
    (top, left), (bottom, right) = area = run.workbook.sheets[table.sheet].arrays[table.position]
    if len(found) != 2 or not any(found) or min(top, left) == 1:
        raise UnsupportedError("is a what-if table that has lost an input cell or an edge")
    across, down = (each and Cell(table.sheet, each.area[0]) for each in found)
    inputs = {each for each in (across, down) if each}
    following = run.graph.downstream(inputs) - inputs
    trials: dict[tuple[tuple[Cell, Cell], ...], list[tuple[int, Cell]]] = {}
    for place, (row, column) in enumerate(positions(area)):
        above, beside = Cell(table.sheet, (top - 1, column)), Cell(table.sheet, (row, left - 1))
        target = Cell(table.sheet, (top - 1, left - 1)) if across and down else beside if across else above
        typed = tuple((cell, edge) for cell, edge in ((across, above), (down, beside)) if cell)
        if any(edge in inputs or edge in following for _, edge in typed):
            raise UnsupportedError("is a what-if table whose trial values follow from its input cell")
        for cell in (target, *(edge for _, edge in typed)):
            run.value(cell)  # so that they are computed first
        trials.setdefault(typed, []).append((place, target))
    results: dict[int, Value] = {}
    trial = run.branch()
    for typed, targets in trials.items():
        trial.reset(following)
        trial.tabs[table.sheet].overwrite((cell.position, run.value(edge)) for cell, edge in typed)
        trial.settle(target for _, target in targets)
        _refuse_doubts(trial)
        results |= {place: trial.value(target) for place, target in targets}
    for cell in filter(run.is_held, map(Cell._make, set(trial.computed))):  # a trial has to compute those too
        if not _close(run.recomputed(cell).cells[0], run.value(cell)):
            raise UnsupportedError(f"is a what-if table that needs {cell}, whose stored result is not reproduced")
    return Grid(bottom - top + 1, right - left + 1, [results[place] for place in sorted(results)])


def _close(computed: Value, stored: Value) -> bool:
    if type(computed) is float and type(stored) is float:
        return math.isclose(computed, stored, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
    return (0.0 if computed is None else computed) == stored


def _refuse_doubts(trial: Run) -> None:
    """Give up on a table whose trial met a circle or a gap, or changed the size of an array."""
    if trial.circle:
        raise UnsupportedError("is a what-if table over a circular reference, for which Excel's result is not known")
    for cell, doubt in trial.gaps.items():
        raise UnsupportedError(f"is a what-if table that needs {cell}, which {doubt.reason}")
    for cell, (rows, columns) in trial.shapes.items():
        if trial.filled_by(cell)[-1] != (cell.position[0] + rows - 1, cell.position[1] + columns - 1):
            raise UnsupportedError(f"is a what-if table whose trials change the size of the array in {cell}")
