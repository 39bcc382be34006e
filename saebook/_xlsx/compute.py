"""Computing a workbook's formulas."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._xlsx.calc import engines
from saebook._xlsx.calc.engines import DEFAULT_ENGINE
from saebook._xlsx.calc.graph import Graph
from saebook._xlsx.calc.program import NOT_COMPUTED, Doubt, Kind, Translation, constants, has_odd_numbers
from saebook._xlsx.calc.session import Session
from saebook._xlsx.cells import Cell, ErrorValue, Results, Workbook
from saebook._xlsx.references import Reference

_GIVEN_UP = {
    engines.CIRCULAR: Doubt(Kind.CIRCULAR, "is part of a circular reference"),
    engines.FAILED: Doubt(Kind.UNSUPPORTED, "has a formula that the engine cannot compute"),
    engines.RESIZED: Doubt(Kind.UNSUPPORTED, "spills over another area than it does in the file"),
}
_LONGEST_TIME_LIMIT_S = 86_400


class Computation(NamedTuple):
    results: Results  # a cell that cannot be computed has its stored result, or else an error value
    doubts: dict[Cell, Doubt]  # where that starts, and the cells that are volatile or read other workbooks
    translation: Translation  # it may also know formulas that have since been typed over

    def precedents(self) -> Iterator[tuple[Cell, Reference]]:
        """Each computed cell with each area that it may read."""
        return (pair for pair in self.translation.precedents() if pair[0].position in self.results[pair[0].sheet])


def compute(workbook: Workbook, engine: str = DEFAULT_ENGINE) -> Results:
    """The value of every formula. For several workbooks that share their formulas, a `Calculator` is faster."""
    return Calculator(engine).compute(workbook)


class Calculator:
    """Computes workbooks one after another. While only constants change, the formulas are loaded only once.

    Plain formulas over modest ranges are computed in this process. Anything that could run for long goes to a
    process that is stopped at the time limit, and so does everything once a limit is given.
    """

    def __init__(self, engine: str = DEFAULT_ENGINE, time_limit_s: float | None = None) -> None:
        if time_limit_s is not None and not 0 < time_limit_s <= _LONGEST_TIME_LIMIT_S:
            raise SaebookError(f"the time limit must be above 0 and at most {_LONGEST_TIME_LIMIT_S:,} seconds.")
        self._name = engines.find_engine(engine)
        self._time_limit_s = time_limit_s
        self._session: Session | None = None

    def compute(self, workbook: Workbook) -> Results:
        """The value of every formula."""
        return self.run(workbook).results

    def run(self, workbook: Workbook) -> Computation:
        """The value of every formula, with the reasons to doubt any of them."""
        given = {name: constants(sheet) for name, sheet in workbook.sheets.items()}
        linked = [{name: sheet.values for name, sheet in link.sheets.items()} for link in workbook.links]
        translation, found = self._run(workbook, given, odd_numbers=any(map(has_odd_numbers, [given, *linked])))
        if not translation.odd_numbers and has_odd_numbers(found):
            translation, found = self._run(workbook, given, odd_numbers=True)
        computation = _gathered(workbook, translation, found)
        if any(doubt.kind in NOT_COMPUTED for doubt in computation.doubts.values()):
            self._session = None  # what an engine makes of a circle depends on its earlier results
        return computation

    def _run(self, workbook: Workbook, given: Results, *, odd_numbers: bool) -> tuple[Translation, Results]:
        session, self._session = self._session, None  # an interrupted engine is not used again
        if session and session.translation.odd_numbers >= odd_numbers and session.can_follow(workbook):
            session.follow(workbook, given)
        else:
            translation = Translation(workbook, engines.DIALECTS[self._name], odd_numbers=odd_numbers)
            if self._time_limit_s or self._name != DEFAULT_ENGINE or not translation.is_quick():
                from saebook._xlsx.calc.isolation import run_isolated

                limit_s = self._time_limit_s or engines.TIME_LIMITS_S[self._name]
                return translation, run_isolated(self._name, translation.program, limit_s)
            session = Session(workbook, translation, engines.load(self._name, translation.program))
        try:
            found = session.results()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the engine's Rust code is no Exception
            raise engines.breakdown(self._name, f"{type(error).__name__}: {error}") from error
        self._session = session
        return session.translation, found


def _gathered(workbook: Workbook, translation: Translation, found: Results) -> Computation:
    """An engine's results under the sheets' own names, with a stand-in wherever it gave none."""
    results: Results = {}
    doubts = {
        cell: doubt
        for cell, doubt in translation.doubts.items()
        if cell.position in workbook.sheets[cell.sheet].formulas
    }
    for name, sheet in workbook.sheets.items():
        values = results[name] = found.get(translation.program.aliases[name], {})
        for position in sheet.computed():
            value = values.get(position)
            if value is None or (type(value) is ErrorValue and value in _GIVEN_UP):
                if isinstance(value, ErrorValue):
                    doubts[Cell(name, position)] = _GIVEN_UP[value]
                values[position] = sheet.values.get(position, ErrorValue("#NAME?" if value is None else "#VALUE!"))
    computation = Computation(results, doubts, translation)
    for cell in _after_circles(computation):
        del doubts[cell]
        if cell in translation.doubts:
            doubts[cell] = translation.doubts[cell]
    return computation


def _after_circles(computation: Computation) -> Iterator[Cell]:
    """An engine also calls circular the cells that merely follow from a circle. Those lead back to none."""
    circular = {cell for cell, doubt in computation.doubts.items() if doubt.kind is Kind.CIRCULAR}
    if not circular:
        return
    graph = Graph(pair for pair in computation.precedents() if pair[0] in circular)
    last_to_first = TopologicalSorter({cell: graph.readers(cell) for cell in circular})
    try:
        last_to_first.prepare()
    except CycleError:
        while ready := last_to_first.get_ready():
            yield from ready
            last_to_first.done(*ready)
