"""One pass over a workbook's formulas. A formula that reads a cell still to be computed is tried again after it."""

import copy
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from random import Random
from typing import NamedTuple

from saebook._xlsx.calc.engines import DEFAULT_ENGINE, EngineError, breakdown, out_of_time
from saebook._xlsx.calc.evaluation.compiler import compile_formula
from saebook._xlsx.calc.evaluation.store import PENDING, PendingError, Tab
from saebook._xlsx.calc.graph import Graph
from saebook._xlsx.calc.names import linked_sheets
from saebook._xlsx.calc.number_formats import as_displayed
from saebook._xlsx.calc.patterns import Doubt, Formulas, Kind, Parsed
from saebook._xlsx.calc.syntax import Call, UnsupportedError
from saebook._xlsx.calc.values import NAME, SPILL, Grid, Operand, Site, as_grid
from saebook._xlsx.cells import Cell, Position, Value, Workbook, positions
from saebook._xlsx.references import Reference

CIRCULAR = Doubt(Kind.CIRCULAR, "is part of a circular reference")

_WITHHELD = "was left empty by an earlier run that could not confirm it. saebook recalc --trust-engine computes it"
_PLAIN = {float, str, bool}
_Place = tuple[Tab, Position]


class CircleError(Exception):
    """A formula waits for itself."""


class Setting(NamedTuple):
    """What a run takes from outside the workbook."""

    formulas: Formulas
    now: datetime
    time_limit_s: float
    deadline: float  # by time.monotonic
    what_if: Callable[["Run", Cell], Grid] | None  # computes a what-if table


class _Tabs(dict[str, Tab]):
    """A run's tabs by name, each loaded when it is first read."""

    def __init__(self, load: Callable[[str], Tab]) -> None:
        self.load = load
        self.reads: list[Reference] | None = None

    def __missing__(self, name: str) -> Tab:
        tab = self[name] = self.load(name)
        tab.reads = self.reads
        return tab


class Run:
    """One computation of a workbook: its values so far, and the gaps and circles that it has met."""

    def __init__(self, workbook: Workbook, setting: Setting, blocked: frozenset[Cell] = frozenset()) -> None:
        """`blocked` are the dynamic arrays that have no room to spill."""
        self.workbook, self.setting = workbook, setting
        self.scope, self.date1904, self.now = setting.formulas.scope, workbook.date1904, setting.now
        self.chance, self.solver_error = Random(), 0.0
        self.tabs = _Tabs(self._load)
        self.parsed = {name: setting.formulas.of(sheet) for name, sheet in workbook.sheets.items()}
        self.gaps: dict[Cell, Doubt] = {}  # the cells that hold a stand-in for a result
        self.shapes: dict[Cell, Position] = {}  # the rows and columns of each dynamic array
        self.circle: set[Cell] = set()  # the cells that were met in a circular reference
        self.guesses: dict[Cell, Value] = {}  # what to take for those, where they are read too early
        self.computed: list[tuple[str, Position]] = []  # the formulas that have got their results
        self._blocked = blocked
        self._anchors = {name: sheet.anchors() for name, sheet in workbook.sheets.items()}

    @cached_property
    def graph(self) -> Graph:
        """Who could read what, whatever the values, and whether or not it is held."""
        cells = (Cell(name, position) for name, formulas in self.parsed.items() for position in formulas)
        return Graph(pair for cell in cells for pair in self.may_read(cell))

    def is_complete(self) -> bool:
        """Whether every formula has its result, and no circle was met."""
        sheets = self.workbook.sheets.values()
        return not self.circle and len(self.computed) >= sum(len(each.formulas) - len(each.held) for each in sheets)

    def is_held(self, cell: Cell) -> bool:
        return self._anchors[cell.sheet].get(cell.position, cell.position) in self.workbook.sheets[cell.sheet].held

    def filled_by(self, cell: Cell) -> list[Position]:
        """The cells that a formula fills: its own, or all of its array's."""
        area = self.workbook.sheets[cell.sheet].arrays.get(cell.position)
        return positions(area) if area else [cell.position]

    def value(self, cell: Cell) -> Value:
        value: Value = self.tabs[cell.sheet].value(*cell.position)
        return value

    def check_time(self) -> None:
        if time.monotonic() > self.setting.deadline:
            raise out_of_time(DEFAULT_ENGINE, self.setting.time_limit_s)

    def settle(self, cells: Iterable[tuple[str, Position]]) -> None:
        """Compute these cells and all that they read."""
        for name, position in cells:
            tab = self.tabs[name]
            if len(values := tab.columns.get(position[1], ())) > position[0] and values[position[0]] is PENDING:
                position = self._anchors[name].get(position, position)
                try:
                    self.compute(tab, position)
                except PendingError as waiting:
                    self.compute_after((tab, position), waiting)

    def reset(self, cells: Iterable[Cell]) -> None:
        """Mark these cells to be computed again."""
        by_tab: dict[str, list[Position]] = {}
        for cell in cells:
            by_tab.setdefault(cell.sheet, []).append(cell.position)
            self.gaps.pop(cell, None)
        for name, found in by_tab.items():
            self.tabs[name].overwrite((position, PENDING) for position in found)

    def resumed(self) -> "Run":
        """Restart the run's time limit from now, and return the run."""
        self.setting = self.setting._replace(deadline=time.monotonic() + self.setting.time_limit_s)
        return self

    def branch(self) -> "Run":
        """A run that goes on from the values so far, and leaves this one as it is. It computes no what-if table."""
        other = copy.copy(self)
        other.tabs = _Tabs(lambda name: self.tabs[name].copy())
        other.tabs.reads, other.setting = self.tabs.reads, self.setting._replace(what_if=None)
        other.gaps, other.shapes, other.circle, other.guesses = {}, {}, set(), {}
        other.computed = []
        return other

    def may_read(self, cell: Cell) -> Iterator[tuple[Cell, Reference]]:
        """The areas that a formula could read. The other cells of its array count as reading it."""
        parsed = self.parsed[cell.sheet][cell.position]
        yield from ((cell, area) for area in self.setting.formulas.may_read(cell, parsed))
        yield from self.members(cell)

    def members(self, cell: Cell) -> Iterator[tuple[Cell, Reference]]:
        """Each other cell of a formula's array, paired with the formula's cell as the area that it reads."""
        source = Reference(cell.sheet, *cell.position, *cell.position)
        return ((Cell(cell.sheet, member), source) for member in self.filled_by(cell)[1:])

    def replay(self, cell: Cell) -> tuple[Grid | None, list[Reference]]:
        """What a formula gives from the values as they now stand, if anything, and the areas that it reads."""
        reads: list[Reference] = []
        self._record(reads)
        try:
            return self.recomputed(cell), reads
        except UnsupportedError:
            return None, reads
        finally:
            self._record(None)

    def recomputed(self, cell: Cell) -> Grid:
        """What a formula gives from the values as they now stand. It is not stored."""
        tab = self.tabs[cell.sheet]
        return as_grid(self._shown(tab, cell.position, self._result(tab, cell.position)))

    def _record(self, reads: list[Reference] | None) -> None:
        self.tabs.reads = reads
        for tab in self.tabs.values():
            tab.reads = reads

    def _load(self, name: str) -> Tab:
        sheet = self.workbook.sheets.get(name) or linked_sheets(self.workbook)[name]
        values = sheet.values
        if self.workbook.as_displayed and sheet.formats:  # Excel stores them so, but other programs do not
            values = dict(values)
            for position, value in sheet.values.items():
                if type(value) is float:
                    with suppress(UnsupportedError):
                        values[position] = as_displayed(value, sheet.formats.at(position))
        return Tab(name, sheet, values | dict.fromkeys(sheet.computed(), PENDING))

    def compute_after(self, start: _Place, first: PendingError, *, cut: bool = True) -> None:
        """Compute a formula after all that it waits for. Unless it may `cut` a circle, one raises CircleError.

        It has no recursion, since a chain of formulas can be a million long.
        """
        begun: dict[_Place, None] = {start: None}  # each waits for the next
        stack = [start, *self._not_begun(first, begun, cut)]
        while stack:
            tab, position = place = stack[-1]
            try:
                if tab.columns[position[1]][position[0]] is PENDING or place in begun:
                    self.compute(tab, position)
            except PendingError as waiting:
                begun[place] = None
                stack += self._not_begun(waiting, begun, cut)
            else:
                stack.pop()
                begun.pop(place, None)

    def _not_begun(self, waiting: PendingError, begun: dict[_Place, None], cut: bool) -> list[_Place]:
        """The formulas that fill the cells waited for, last first. One that is itself waiting closes a circle."""
        anchors, found = self._anchors[waiting.tab.name], []
        for position in reversed(waiting.positions):
            if (place := (waiting.tab, anchors.get(position, position))) not in begun:
                found.append(place)
            elif cut:
                self._cut(place, list(begun))
            else:
                raise CircleError
        return found

    def _cut(self, place: _Place, begun: list[_Place]) -> None:
        """Break a circle by giving one of its cells the value that it last had."""
        self.circle.update(Cell(tab.name, position) for tab, position in begun[begun.index(place) :])
        tab, position = place
        cells = [Cell(tab.name, each) for each in self.filled_by(Cell(tab.name, position))]
        last = tab.sheet.values
        tab.overwrite((each.position, self.guesses.get(each, last.get(each.position, 0.0))) for each in cells)

    def compute(self, tab: Tab, position: Position) -> None:
        """Compute one formula. Raises PendingError if it reads another that must come first."""
        if time.monotonic() > self.setting.deadline:
            self.check_time()
        try:
            result = self._result(tab, position)
            if type(result) in _PLAIN and not (
                self.circle or position in tab.sheet.arrays or self.workbook.as_displayed
            ):
                tab.columns[position[1]][position[0]] = result + 0.0 if type(result) is float else result  # no -0
            else:
                self._store(tab, position, result)
        except UnsupportedError as error:
            self.give_up(Cell(tab.name, position), Doubt(Kind.UNSUPPORTED, str(error)))
        self.computed.append((tab.name, position))

    def give_up(self, cell: Cell, doubt: Doubt) -> None:
        """Record that a formula cannot be computed.

        Its stored result stands in, so that what follows from it can still be compared with the file.
        """
        self.gaps[cell] = doubt
        tab = self.tabs[cell.sheet]
        stand_ins = [(position, tab.sheet.values.get(position, NAME)) for position in self.filled_by(cell)]
        tab.overwrite(stand_ins, read=not tab.is_pending(cell.position))

    def _store(self, tab: Tab, position: Position, result: Operand) -> None:
        cell, grid = Cell(tab.name, position), as_grid(result)
        if cell in self.circle and not self.workbook.iteration:
            self.give_up(cell, CIRCULAR)
            return
        if position in tab.sheet.spills and position in tab.sheet.arrays:
            self.shapes[cell] = grid.shape
            grid = as_grid(SPILL) if cell in self._blocked else grid
        top, left = position
        found = [(at, self._shown(tab, at, grid.at(at[0] - top, at[1] - left))) for at in self.filled_by(cell)]
        tab.overwrite(found, read=not tab.is_pending(position))

    def _shown(self, tab: Tab, position: Position, result: Operand) -> Operand:
        if type(result) is not float:
            return 0.0 if result is None else result
        formats = tab.sheet.formats if self.workbook.as_displayed else None
        return (as_displayed(result, formats.at(position)) if formats else result) + 0.0

    def _result(self, tab: Tab, position: Position) -> Operand:
        pattern, slots = parsed = self.parsed[tab.name][position]
        if tab.sheet.withheld and position in tab.sheet.withheld:
            raise UnsupportedError(_WITHHELD)
        try:
            if step := pattern.compiled:
                return step(Site(self, tab, position, slots))
            return self._first_result(tab, position, parsed)
        except (PendingError, UnsupportedError, EngineError):
            raise
        except RecursionError:
            raise UnsupportedError("is nested too deeply") from None
        except MemoryError:
            raise breakdown(DEFAULT_ENGINE, "memory") from None
        except Exception as error:  # a fault of ours must cost this cell alone
            raise UnsupportedError(f"has a formula that saebook fails on ({type(error).__name__}: {error})") from error

    def _first_result(self, tab: Tab, position: Position, parsed: Parsed) -> Operand:
        """The result of a formula whose pattern is not compiled yet, or of a what-if table."""
        pattern, array = parsed.pattern, position in tab.sheet.arrays
        if pattern.doubt and pattern.doubt.kind is Kind.UNSUPPORTED:
            raise UnsupportedError(pattern.doubt.reason)
        if array and isinstance(pattern.tree, Call) and pattern.tree.name == "TABLE":
            if not self.setting.what_if:
                raise UnsupportedError("is a what-if table that another one needs")
            return self.setting.what_if(self, Cell(tab.name, position))
        pattern.compiled = compile_formula(pattern.tree, array=array)
        return pattern.compiled(Site(self, tab, position, parsed.slots))
