"""The default engine: formualizer's in-memory workbook, with our functions registered in it."""

import math
import re
import weakref
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import formualizer

from saebook._xlsx.calc import operators
from saebook._xlsx.calc.criteria import conditional, needs_care
from saebook._xlsx.calc.engines import CIRCULAR, FAILED, RESIZED
from saebook._xlsx.calc.lookups import MODE_PLACES, SEARCHES, is_alike
from saebook._xlsx.calc.operators import ERROR_KINDS, Raw, as_grid, element, error
from saebook._xlsx.calc.overrides import OVERRIDES
from saebook._xlsx.calc.program import Program
from saebook._xlsx.calc.signatures import CONDITIONAL_SUMS
from saebook._xlsx.calc.text_formats import checked_format
from saebook._xlsx.cells import ErrorValue, Position, Results, Sheet, Value, address, positions
from saebook._xlsx.references import Reference

_ERRORS = {kind: ErrorValue(code) for code, kind in ERROR_KINDS.items()}
_ERRORS |= {"Calc": ErrorValue("#VALUE!"), "Circ": CIRCULAR}  # the file stores #CALC! as #VALUE!
_NOWHERE = "nowhere!A1"  # INDIRECT makes this #REF!
_R1C1 = re.compile(r"(?:^|(?<=[!:]))R(\d+|\[-?\d+\])?C(\d+|\[-?\d+\])?(?=:|$)", re.IGNORECASE)


class Engine:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._arrays: dict[str, list[list[Raw]]] = {}
        self._raised: BaseException | None = None
        self._book = self._new_book()
        for name in program.sheets:
            self._book.add_sheet(name)
        for name, sheet in program.sheets.items():
            self.set_values(name, sheet.values)
        for name, sheet in program.sheets.items():
            for row, column, run in _runs(_with_arrays(sheet)):
                self._book.set_formulas_batch(name, row, column, [run])

    def set_values(self, sheet: str, values: dict[Position, Value]) -> None:
        for row, column, run in reversed(_runs(values)):  # a sheet that grows row by row takes quadratic time
            self._book.set_values_batch(sheet, row, column, [[v if type(v) is float else _raw(v) for v in run]])

    def set_formulas(self, sheet: str, formulas: dict[Position, str]) -> None:
        for (row, column), formula in formulas.items():  # a batch would leave a cell's earlier constant showing
            self._book.set_formula(sheet, row, column, formula)

    def results(self) -> Results:
        self._book.evaluate_all()
        if self._raised:
            raise self._raised
        return {name: self._read(sheet) for name, sheet in self._program.sheets.items()}

    def _read(self, sheet: Sheet) -> dict[Position, Value]:
        results: dict[Position, Value] = {}
        tab = self._book.sheet(sheet.name)
        for row, column, run in _runs({position: position for position in sheet.computed()}):
            (found,) = tab.get_values(formualizer.RangeAddress(sheet.name, row, column, *run[-1]))
            results.update(zip(run, map(_value, found), strict=True))
        for anchor in sheet.spills & sheet.arrays.keys():
            grid = self._arrays.get(_key(sheet, anchor))
            if grid and (anchor[0] + len(grid) - 1, anchor[1] + len(grid[0]) - 1) != sheet.arrays[anchor][1]:
                results[anchor] = RESIZED
        return results

    def _new_book(self) -> formualizer.Workbook:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False  # our functions need Python's lock anyway
        settings.cycle_detection = "runtime"  # as in Excel, a branch of IF that is not taken closes no circle
        settings.range_expansion_limit = 0
        settings.date_system = "1904" if self._program.date1904 else "1900"
        book = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False))
        book.set_temporal_egress("serial")
        # Python's collector cannot see through formualizer, so a strong reference back would never be freed.
        weakly = weakref.proxy(self)
        functions: dict[str, Callable[..., Raw]] = OVERRIDES | {
            "XL.ADD": operators.add,
            "XL.SUBTRACT": operators.subtract,
            "XL.COMPARE": operators.compare,
            "XL.JOIN": operators.join,
            "XL.NUMBER": partial(operators.to_number, date1904=self._program.date1904),
            "XL.CONDITIONAL": partial(conditional, date1904=self._program.date1904),
            "XL.NEEDS_CARE": needs_care,
            "XL.ALIKE": is_alike,
            "XL.FORMAT": checked_format,
            "XL.WITHOUT_ERRORS": operators.without_errors,
            "XL.EACH": partial(Engine._each, weakly),
            "XL.KEEP": partial(Engine._keep, weakly),
            "XL.ITEM": partial(Engine._item, weakly),
            "XL.LOCATE": partial(Engine._locate, weakly),
        }
        functions |= {f"XL.{name}": search for name, search in SEARCHES.items()}
        for name, function in functions.items():
            book.register_function(name, partial(Engine._guarded, weakly, function), allow_override_builtin=True)
        return book

    def _guarded(self, function: Callable[..., Raw], *args: Raw) -> Raw:
        """formualizer would turn any exception, even Ctrl-C, into a #VALUE! that IFERROR could hide."""
        try:
            return function(*args)
        except BaseException as exception:
            self._raised = self._raised or exception
            raise

    def _keep(self, key: str, result: Raw) -> Raw:
        """An array formula's first cell, which keeps the whole result for the others."""
        self._arrays[key] = as_grid(result if operators.flat(result) else error("Calc"))
        return self._item(None, key, 0, 0)

    def _item(self, first: Raw, key: str, row: float, column: float) -> Raw:
        if key not in self._arrays or _value(first) in {CIRCULAR, FAILED}:
            return first
        value = element(self._arrays[key], int(row), int(column))
        return 0.0 if value is None else value

    def _each(self, name: str, lifted: str, *args: Raw) -> Raw:
        """A function applied to every element of arrays, in a scratch workbook that has a sheet for each argument."""
        if function := self._own_function(name, args):
            return operators.lift(function, lifted, args)
        book, grids = self._new_book(), [as_grid(arg) for arg in args]
        shapes = [(len(grid), len(grid[0])) for grid, flag in zip(grids, lifted, strict=True) if flag == "1"]
        rows, columns = map(max, zip(*shapes, strict=True))
        places = []
        for number, (grid, flag) in enumerate(zip(grids, lifted, strict=True)):
            if flag == "1":
                grid = [[element(grid, row, column) for column in range(columns)] for row in range(rows)]
            book.add_sheet(f"arg_{number}")
            book.set_values_batch(f"arg_{number}", 1, 1, grid)
            whole = Reference(None, 1, 1, len(grid), len(grid[0])).local()
            places.append({"1": f"arg_{number}!{{0}}", "0": f"arg_{number}!{whole}", "_": ""}[flag])
        formula = f"=@{name}({','.join(places)})"
        cells = [[formula.format(address((r + 1, c + 1))) for c in range(columns)] for r in range(rows)]
        book.add_sheet("result")
        book.set_formulas_batch("result", 1, 1, cells)
        book.evaluate_all()
        found = book.sheet("result").get_values(formualizer.RangeAddress("result", 1, 1, rows, columns))
        return found if rows * columns > 1 else found[0][0]

    def _own_function(self, name: str, args: tuple[Raw, ...]) -> Callable[..., Raw] | None:
        if name in CONDITIONAL_SUMS:
            return partial(conditional, name, date1904=self._program.date1904)
        if name in SEARCHES and all(args[MODE_PLACES[name] :]):
            return SEARCHES[name]
        return OVERRIDES.get(name)

    def _locate(self, sheet: str, row: float, column: float, text: Raw, a1_style: Raw = True) -> Raw:
        """INDIRECT's text, which may be a name, a table or R1C1, as an address on the engine's sheets."""
        if not isinstance(text, str):
            return text
        here = int(row), int(column)
        text = text if a1_style else _R1C1.sub(partial(_from_r1c1, here), text)
        area = self._program.scope.area(text, sheet, here)
        return f"{self._program.aliases[area.sheet or sheet]}!{area.local()}" if area else _NOWHERE


def _from_r1c1(here: Position, match: re.Match[str]) -> str:
    row, column = (
        int(part) if part.isdigit() else origin + int(part[1:-1] or 0)
        for origin, part in zip(here, match.groups(""), strict=True)
    )
    return address((row, column)) if min(row, column) > 0 else "#REF!"


def _key(sheet: Sheet, anchor: Position) -> str:
    return f"{sheet.name}!{address(anchor)}"


def _with_arrays(sheet: Sheet) -> dict[Position, str]:
    """Each cell of an array formula as a formula of its own, since formualizer would spill, not fill and pad."""
    formulas = dict(sheet.formulas)
    for anchor, area in sheet.arrays.items():
        key = _key(sheet, anchor)
        for row, column in positions(area):
            formulas[row, column] = f'=XL.ITEM({key},"{key}",{row - anchor[0]},{column - anchor[1]})'
        formulas[anchor] = f'=XL.KEEP("{key}",{sheet.formulas[anchor][1:]})'
    return formulas


def _runs(cells: Mapping[Position, Any]) -> list[tuple[int, int, list[Any]]]:
    """The cells as unbroken stretches of a row: its number, the first column and the contents."""
    runs: list[tuple[int, int, list[Any]]] = []
    run: list[Any] = []
    next_position = 0, 0
    for position in sorted(cells):
        row, column = position
        if position != next_position:
            runs.append((row, column, run := []))
        run.append(cells[position])
        next_position = row, column + 1
    return runs


def _raw(value: Value) -> Raw:
    if isinstance(value, ErrorValue):
        return error(ERROR_KINDS.get(value.code, "Value"))
    return float(value) if type(value) is int else value


def _value(raw: Raw) -> Value:
    if type(raw) is float and math.isfinite(raw):
        return raw
    if isinstance(raw, str | bool):
        return raw
    if isinstance(raw, dict):
        return _ERRORS.get(raw["kind"], FAILED)
    if isinstance(raw, list):
        return FAILED
    return number if math.isfinite(number := float(raw or 0)) else _ERRORS["Num"]
