"""Telling a stored result that differs only by rounding from one that is stale or that saebook gets wrong."""

from dataclasses import replace
from functools import cached_property, partial
from random import Random

from saebook._xlsx.calc.evaluation.run import Run
from saebook._xlsx.calc.values import STORED_AS, Grid
from saebook._xlsx.cells import TOLERANCE, Cell, Position, Sheet, Value, agree
from saebook._xlsx.compute import Computation
from saebook._xlsx.references import Reference

_SHAKES = 6
_SHAKE = 5e-14  # a few units in the fifteenth digit, which is the last that some programs store
_LARGEST_COUNT = 1e6
_WHAT_IF = frozenset({"TABLE"})
_SOLVERS = frozenset({"IRR", "RATE", "XIRR"})


class Noise:
    """Tests whether a stored result differs from ours by rounding alone.

    It does if its formula gives it from the stored results that it reads, however the last digits of those have added
    up on the way. It may be off by as much as shaking their last digits moves it. The test is saebook's own; see
    "Rounding is no difference" in docs/recalc.md.
    """

    def __init__(self, computation: Computation) -> None:
        self._run = computation.run
        self._results = computation.results

    def explains(self, cell: Cell) -> bool:
        """Whether rounding explains the stored results of this formula, and of any array that it fills."""
        if self._run.parsed[cell.sheet][cell.position].pattern.uses(_WHAT_IF):
            return self._explains_table(cell)
        result, reads = self._as_stored.replay(cell)
        if result is None:
            return False
        stored, (top, left) = self._run.workbook.sheets[cell.sheet].values, cell.position
        for position in self._run.filled_by(cell):
            offset = position[0] - top, position[1] - left
            value, wanted = result.at(*offset), stored.get(position)
            value = 0.0 if value is None else STORED_AS.get(value, value)
            if wanted is not None and not agree(wanted, value) and not self._near(cell, offset, value, wanted, reads):
                return False
        return True

    def _explains_table(self, cell: Cell) -> bool:
        """As `explains`, for a what-if table. Its trials have no stored inputs, so only a rate's error is allowed."""
        self._run.resumed().solver_error = 1.0
        shaken, _ = self._run.replay(cell)
        self._run.solver_error = 0.0
        stored, results = self._run.workbook.sheets[cell.sheet].values, self._results[cell.sheet]
        if shaken is None:
            return False
        trios = (
            (stored.get(at), results[at], other)
            for at, other in zip(self._run.filled_by(cell), shaken.items, strict=True)
        )
        return all(
            agree(wanted, value)
            or (
                type(wanted) is float
                and type(value) is float
                and type(other) is float
                and abs(wanted - value) <= abs(other - value)
            )
            for wanted, value, other in trios
        )

    def _near(self, cell: Cell, offset: Position, value: Value, stored: Value, reads: list[Reference]) -> bool:
        """Whether the gap between two numbers is within the iteration's limit, or what shaking the inputs does."""
        if type(value) is not float or type(stored) is not float:
            return False
        gap, iteration = abs(value - stored), self._run.workbook.iteration
        if iteration and cell in self._run.circle and gap <= iteration.change:
            return True
        # Shaking can also tip a ROUND or an IF, and that step is no noise.
        if not self._solves(cell) and gap > TOLERANCE * self._largest(reads):
            return False
        shaken = (result.at(*offset) for run in self._shaken if (result := run.replay(cell)[0]))
        return any(type(other) is float and abs(other - value) >= gap for other in shaken)

    def _solves(self, cell: Cell) -> bool:
        return self._run.parsed[cell.sheet][cell.position].pattern.uses(_SOLVERS)

    def _largest(self, reads: list[Reference]) -> float:
        grids = [self._as_stored.tabs[area.sheet or ""].grid(*area[1:5]) for area in set(reads)]
        return max((grid.remembered("largest", partial(_largest_in, grid)) for grid in grids), default=0.0)

    @cached_property
    def _as_stored(self) -> Run:
        return self._held_run(None)

    @cached_property
    def _shaken(self) -> list[Run]:
        runs = [self._held_run(Random(seed)) for seed in range(_SHAKES)]
        for number, run in enumerate(runs):
            run.solver_error = (-1.0) ** number
        return runs

    def _held_run(self, chance: Random | None) -> Run:
        """A run with every formula held at its stored result. With `chance`, the numbers are shaken."""
        sheets = {}
        for name, sheet in self._run.workbook.sheets.items():
            values = self._results[name] | sheet.values
            sheets[name] = replace(sheet, values=_shake(sheet, values, chance) if chance else values)
            sheets[name].held = set(sheet.formulas)
        return Run(replace(self._run.workbook, sheets=sheets), self._run.setting._replace(what_if=None)).resumed()


def _largest_in(grid: Grid) -> float:
    return max((abs(each) for each in grid.cells if type(each) is float), default=0.0)


def _shake(sheet: Sheet, values: dict[Position, Value], chance: Random) -> dict[Position, Value]:
    """The values, with each number moved at random in its last digits.

    Whole numbers stay as they are if they were typed, or may be years and counts.
    """
    return values | {
        position: value * (1 + chance.choice((-_SHAKE, _SHAKE)) * chance.uniform(0.5, 1))
        for position, value in values.items()
        if type(value) is float and (value % 1 or (abs(value) > _LARGEST_COUNT and position in sheet.formulas))
    }
