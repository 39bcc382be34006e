"""The second engine: the `formulas` package, with none of our own functions, for an independent opinion."""

import math
from typing import Any

import formulas
import numpy as np
from formulas.tokens.operand import XlError

from saebook._xlsx.calc.engines import CIRCULAR, FAILED
from saebook._xlsx.calc.operators import ERROR_KINDS
from saebook._xlsx.calc.program import Program
from saebook._xlsx.cells import ErrorValue, Position, Results, Sheet, Value, positions
from saebook._xlsx.references import Reference


class Engine:
    def __init__(self, program: Program) -> None:
        self._program = program

    def results(self) -> Results:
        cells: dict[str, Any] = {}
        for sheet in self._program.sheets.values():
            cells |= {_key(sheet, at): _raw(value) for at, value in sheet.values.items() if value is not None}
            cells |= {_key(sheet, at): formula for at, formula in sheet.formulas.items()}
        try:
            model = formulas.ExcelModel().from_dict(cells)
        except Exception:  # one formula that it cannot compile must not cost all the others
            model = formulas.ExcelModel().from_dict({key: cell for key, cell in cells.items() if _compiles(cell)})
        model.finish(complete=False, circular=True)
        model.dsp.raises = False  # a formula that raises is then left out of the solution
        solution = model.calculate()
        return {name: _read(sheet, solution) for name, sheet in self._program.sheets.items()}


def _compiles(cell: Any) -> bool:
    try:
        return not isinstance(cell, str) or bool(formulas.Parser().ast(cell)[1].compile())
    except Exception:
        return False


def _key(sheet: Sheet, position: Position) -> str:
    first, last = sheet.arrays.get(position, (position, position))
    return f"{sheet.name.upper()}!{Reference(None, *first, *last).local()}"


def _raw(value: Value) -> Any:
    if isinstance(value, ErrorValue):
        return f"={value.code if value.code in ERROR_KINDS else '#VALUE!'}"
    # Text goes in as a formula, or "=1+1" and "#N/A" would not stay text.
    return '="' + value.replace('"', '""') + '"' if isinstance(value, str) else value


def _read(sheet: Sheet, solution: Any) -> dict[Position, Value]:
    results: dict[Position, Value] = {}
    for anchor in sheet.formulas:
        found = solution.get(_key(sheet, anchor))
        for row, column in positions(sheet.arrays.get(anchor, (anchor, anchor))):
            results[row, column] = FAILED if found is None else _value(found.value[row - anchor[0], column - anchor[1]])
    return results


def _value(raw: Any) -> Value:
    if isinstance(raw, XlError):
        return ErrorValue(str(raw)) if str(raw) in ERROR_KINDS else CIRCULAR
    if isinstance(raw, str) and type(raw).__name__ == "Token":  # a blank
        return 0.0
    if isinstance(raw, bool | np.bool_):
        return bool(raw)
    if isinstance(raw, str):
        return str(raw)
    return number if math.isfinite(number := float(raw)) else ErrorValue("#NUM!")
