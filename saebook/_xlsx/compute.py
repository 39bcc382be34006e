"""Computing a workbook's formulas."""

import time
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._xlsx.calc import engines
from saebook._xlsx.calc.engines import DEFAULT_ENGINE
from saebook._xlsx.calc.evaluation.run import Run, Setting
from saebook._xlsx.calc.evaluation.spills import evaluate
from saebook._xlsx.calc.evaluation.what_if import what_if
from saebook._xlsx.calc.graph import Graph
from saebook._xlsx.calc.patterns import NOT_COMPUTED, Doubt, Formulas, Kind
from saebook._xlsx.calc.values import STORED_AS, VALUE
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW, Cell, ErrorValue, Results, Workbook, agree
from saebook._xlsx.references import Reference

_LONGEST_TIME_LIMIT_S = 86_400
_NO_SECOND = Doubt(Kind.UNSUPPORTED, "has a formula that the formulas engine cannot compute")
_DISPUTED = Doubt(Kind.UNSUPPORTED, "has one result by the formulas engine and another by the default engine")


class Computation(NamedTuple):
    """The results of computing a workbook once, with the reasons to doubt any of them."""

    results: Results  # a cell that cannot be computed has its stored result, or else an error value
    doubts: dict[Cell, Doubt]  # where that starts, and the cells that are volatile or read other workbooks
    run: Run  # its `workbook` has the areas that dynamic arrays have come to fill

    def precedents(self) -> Iterator[tuple[Cell, Reference]]:
        """Each formula with each area that it has read, or with all that it could read if it is held or in doubt."""
        run = self.run.resumed()
        for name, sheet in run.workbook.sheets.items():
            for position in sheet.formulas:
                cell = Cell(name, position)
                if position in sheet.held or cell in self.doubts or cell in run.circle:
                    yield from run.may_read(cell)
                else:
                    yield from ((cell, area) for area in set(run.replay(cell)[1]))
                    yield from run.members(cell)

    def withheld(self, unsound: set[Cell]) -> set[Cell]:
        """These cells and all that follow from them, or from a cell that one of them might spill into."""
        if not unsound:
            return set()
        precedents = list(self.precedents())
        rooms = [room for cell in unsound if (room := self._room_to_spill(cell))]
        areas = {area for _, area in precedents} if rooms else set()
        exposed = {area for area in areas if any(area.overlaps(room) for room in rooms)}
        starts = unsound | {cell for cell, area in precedents if area in exposed}
        return starts | Graph(precedents).downstream(starts)

    def sound_results(self) -> Results:
        """The results, without the stand-ins for what cannot be computed and all that follows from those."""
        withheld = self.withheld(not_computed(self.doubts))
        if not withheld:
            return self.results
        return {
            name: {position: value for position, value in results.items() if (name, position) not in withheld}
            for name, results in self.results.items()
        }

    def _room_to_spill(self, cell: Cell) -> Reference | None:
        """The area that a dynamic array might fill: up to the first taken cell below it, and the first on its right."""
        sheet, (top, left) = self.run.workbook.sheets[cell.sheet], cell.position
        if cell.position not in sheet.spills or cell.position not in sheet.arrays:
            return None
        bottom, right = sheet.arrays[cell.position][1]
        if (bottom + 1, left) in sheet.formulas:  # one of a column of formulas
            return None
        taken = [*sheet.values, *sheet.formulas]
        below = min((row for row, column in taken if column == left and row > bottom), default=LAST_ROW + 1)
        beside = min((column for row, column in taken if row == top and column > right), default=LAST_COLUMN + 1)
        return Reference(cell.sheet, top, left, below - 1, beside - 1)


def compute(workbook: Workbook) -> Results:
    """The value of every formula. For several workbooks that share their formulas, a `Calculator` is faster."""
    return Calculator().compute(workbook)


class Calculator:
    """Computes workbooks one after another, at one moment of the clock. A formula is parsed only the first time."""

    def __init__(self, engine: str = DEFAULT_ENGINE, time_limit_s: float | None = None) -> None:
        if time_limit_s is not None and not 0 < time_limit_s <= _LONGEST_TIME_LIMIT_S:
            raise SaebookError(f"the time limit must be above 0 and at most {_LONGEST_TIME_LIMIT_S:,} seconds.")
        self._name = engines.find_engine(engine)
        self._time_limit_s = time_limit_s or engines.TIME_LIMITS_S[self._name]
        self._now = datetime.now()
        self._formulas: Formulas | None = None

    def compute(self, workbook: Workbook) -> Results:
        """The value of every formula; an error value where it cannot be computed or follows from one that cannot."""
        computation = self.run(workbook)
        for name, position in computation.withheld(not_computed(computation.doubts)):
            computation.results[name][position] = VALUE
        return computation.results

    def run(self, workbook: Workbook) -> Computation:
        """The value of every formula, with the reasons to doubt any of them."""
        deadline = time.monotonic() + self._time_limit_s
        if not (self._formulas and self._formulas.fits(workbook)):
            self._formulas = Formulas(workbook)
        run = evaluate(workbook, Setting(self._formulas, self._now, self._time_limit_s, deadline, what_if))
        doubts = {
            Cell(name, position): doubt
            for name, formulas in run.parsed.items()
            for position, (pattern, _) in formulas.items()
            if (doubt := pattern.doubt) and position not in workbook.sheets[name].held
        }
        computation = Computation(_results(run), doubts | run.gaps, run)
        if self._name != DEFAULT_ENGINE:
            self._dispute(computation)
        return computation

    def _dispute(self, computation: Computation) -> None:
        """Doubt every result that the second engine does not share."""
        from saebook._xlsx.calc.second.isolation import run_isolated

        second = run_isolated(computation.run.workbook, self._time_limit_s)
        found = {}
        for name, results in computation.results.items():
            anchors = computation.run.workbook.sheets[name].anchors()
            for position, value in results.items():
                if not agree(other := second[name].get(position), value):
                    found[Cell(name, anchors.get(position, position))] = _NO_SECOND if other is None else _DISPUTED
        unsteady = {cell for cell, doubt in computation.doubts.items() if doubt.kind is not Kind.LINKED}
        graph = Graph(computation.precedents() if found else ())
        explained = (unsteady | graph.downstream([*found, *unsteady])) - (computation.run.circle - unsteady)
        computation.doubts.update({cell: doubt for cell, doubt in found.items() if cell not in explained})


def not_computed(doubts: dict[Cell, Doubt]) -> set[Cell]:
    """The doubted cells that have no result of ours, being unsupported or circular."""
    return {cell for cell, doubt in doubts.items() if doubt.kind in NOT_COMPUTED}


def _results(run: Run) -> Results:
    results: Results = {}
    for name, sheet in run.workbook.sheets.items():
        columns = run.tabs[name].columns if sheet.formulas else {}
        found = results[name] = {at: columns[at[1]][at[0]] for at in sheet.computed()}
        found |= {at: STORED_AS.get(value, value) for at, value in found.items() if type(value) is ErrorValue}
    return results
