"""Computing a workbook's formulas."""

from dataclasses import replace
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._xlsx.calc import engines
from saebook._xlsx.calc.engines import DEFAULT_ENGINE, Engine
from saebook._xlsx.calc.program import Doubt, Kind, Translation, constants, has_odd_numbers
from saebook._xlsx.cells import Cell, ErrorValue, Results, Workbook

_GIVEN_UP = {
    engines.CIRCULAR: Doubt(Kind.CIRCULAR, "is part of a circular reference, or depends on one"),
    engines.FAILED: Doubt(Kind.UNSUPPORTED, "has a formula that the engine cannot compute"),
    engines.RESIZED: Doubt(Kind.UNSUPPORTED, "spills over another area than it does in the file"),
}
_LONGEST_TIME_LIMIT_S = 86_400


class Computation(NamedTuple):
    results: Results  # a cell that cannot be computed has its stored result, or else an error value
    doubts: dict[Cell, Doubt]  # those cells, and the ones that are volatile or read other workbooks
    translation: Translation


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
        self._loaded: tuple[Workbook, Translation, Engine] | None = None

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
        return _gathered(workbook, translation, found)

    def _run(self, workbook: Workbook, given: Results, *, odd_numbers: bool) -> tuple[Translation, Results]:
        loaded, self._loaded = self._loaded, None  # an interrupted engine is not used again
        formulas = _without_values(workbook)
        if loaded and loaded[0] == formulas and loaded[1].odd_numbers >= odd_numbers:
            _, translation, engine = loaded
            _set_constants(engine, translation, given)
        else:
            translation = Translation(workbook, engines.DIALECTS[self._name], odd_numbers=odd_numbers)
            if self._time_limit_s or self._name != DEFAULT_ENGINE or not translation.is_quick():
                from saebook._xlsx.calc.isolation import run_isolated

                limit_s = self._time_limit_s or engines.TIME_LIMITS_S[self._name]
                return translation, run_isolated(self._name, translation.program, limit_s)
            engine = engines.load(self._name, translation.program)
        found = engine.results()
        self._loaded = formulas, translation, engine
        return translation, found


def _without_values(workbook: Workbook) -> Workbook:
    """A copy of all that a translation depends on."""
    sheets = {
        name: replace(sheet, values={}, formulas=dict(sheet.formulas), names=dict(sheet.names))
        for name, sheet in workbook.sheets.items()
    }
    return replace(workbook, sheets=sheets, names=dict(workbook.names))


def _set_constants(engine: Engine, translation: Translation, given: Results) -> None:
    for name, values in given.items():
        if sheet := translation.program.sheets.get(translation.program.aliases[name]):
            old = sheet.values
            changed = {
                at: new for at, new in values.items() if (was := old.get(at)) != new or type(was) is not type(new)
            }
            engine.set_values(sheet.name, changed | dict.fromkeys(old.keys() - values.keys()))
            sheet.values = values


def _gathered(workbook: Workbook, translation: Translation, found: Results) -> Computation:
    """An engine's results under the sheets' own names, with a stand-in wherever it gave none."""
    results: Results = {}
    doubts = dict(translation.doubts)
    for name, sheet in workbook.sheets.items():
        values = results[name] = found.get(translation.program.aliases[name], {})
        for position in sheet.computed():
            value = values.get(position)
            if value is None or (type(value) is ErrorValue and value in _GIVEN_UP):
                if isinstance(value, ErrorValue):
                    doubts[Cell(name, position)] = _GIVEN_UP[value]
                values[position] = sheet.values.get(position, ErrorValue("#NAME?" if value is None else "#VALUE!"))
    return Computation(results, doubts, translation)
