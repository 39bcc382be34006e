"""Expressions as spreadsheet formulas. Each function here mirrors one in `_forecast/terms/scope.py`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from saebook._errors import SaebookError
from saebook._forecast.arrays import Array
from saebook._forecast.terms.expression import Call, Expression, Name
from saebook._forecast.terms.scope import YEAR_SUMMARIES, earlier_row, month_count
from saebook._xlsx.cells import column_letters

FIRST_ROW = 2  # every monthly tab has the same month on the same row
_MAX_CHARACTERS = 8000  # Excel's limit is 8,192
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a piece of a formula binds, loosest first
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_FUNCTIONS = {"log": "LN", "exp": "EXP", "sqrt": "SQRT", "abs": "ABS", "min": "MIN", "max": "MAX"}


class Place(NamedTuple):
    """A column with a row for each month or, with `fixed_row`, one cell that holds for all months."""

    sheet: str
    column: int
    fixed_row: int | None = None

    def cell(self, row: int, seen_from: str = "") -> str:
        """The reference for a month, counted from 0, in a formula on the sheet `seen_from`."""
        letters = column_letters(self.column)
        local = f"{letters}{row + FIRST_ROW}" if self.fixed_row is None else f"${letters}${self.fixed_row}"
        return self._sheet_prefix(seen_from) + local

    def span(self, first: int, last: int, seen_from: str = "") -> str:
        """The reference for the months `first` to `last`, both included."""
        if self.fixed_row is not None:
            return self.cell(first, seen_from)
        return f"{self.cell(first, seen_from)}:{self.cell(last, self.sheet)}"

    def _sheet_prefix(self, seen_from: str) -> str:
        if seen_from == self.sheet:
            return ""
        return f"{self.sheet}!" if self.sheet.isalpha() else "'" + self.sheet.replace("'", "''") + "'!"


@dataclass(frozen=True)
class Compiler:
    """Writes formulas for one sheet, given where each name is."""

    sheet: str
    places: Mapping[str, Place]
    years: Array
    anchor: Mapping[str, Place] | None = None  # where base-year figures come from, once names have been swapped

    def swapping(self, places: Mapping[str, Place]) -> "Compiler":
        """The same compiler with some names in other places, such as normal weather's."""
        return replace(self, places={**self.places, **places}, anchor=self.anchor or self.places)

    def text(self, expression: Expression, row: int) -> str:
        """The formula, without "=", for the month in `row`."""
        return self._part(expression, row, _SUM)

    def _part(self, expression: Expression, row: int, binding: int) -> str:
        """An expression's formula, in brackets unless it binds at least as tightly as `binding`."""
        if isinstance(expression, Name):
            return self.places[expression.key].cell(row, self.sheet)
        if isinstance(expression, Call):
            text, own = self._call(expression, row)
        else:
            text, own = repr(expression).removesuffix(".0").upper(), _SUM if expression < 0 else _ATOM
        if len(text) > _MAX_CHARACTERS:
            raise SaebookError("an expression is too long for a spreadsheet formula. Split it into named variables.")
        return text if own >= binding else f"({text})"

    def _call(self, call: Call, row: int) -> tuple[str, int]:
        """A call's formula, and how tightly it binds."""
        function, arguments = call.function, call.arguments
        if function in _BINDING:
            # Excel reads 2^3^2 from the left and -2^2 as 4, so both sides of a power are spelled out.
            own = _BINDING[function]
            left = self._part(arguments[0], row, _ATOM if own == _POWER else own)
            return f"{left}{function}{self._part(arguments[1], row, own + 1)}", own
        if not function[0].isalpha():
            return f"IF({function.join(self.text(side, row) for side in arguments)},1,0)", _ATOM
        if function in _FUNCTIONS:
            return f"{_FUNCTIONS[function]}({','.join(self.text(each, row) for each in arguments)})", _ATOM
        month = self.text(Name("month"), row)
        if function == "months":
            tests = ",".join(f"{month}={self.text(each, row)}" for each in arguments)
            return f"IF({tests if len(arguments) == 1 else f'OR({tests})'},1,0)", _ATOM
        if function == "by_month":
            return f"CHOOSE({month},{','.join(self.text(each, row) for each in arguments)})", _ATOM
        return self._across_months(function, arguments[0], month_count(call), row)

    def _across_months(self, function: str, operand: Expression, count: int, row: int) -> tuple[str, int]:
        if isinstance(operand, Name) and function in YEAR_SUMMARIES:
            place, first = (self.anchor or self.places)[operand.key], int(np.argmax(self.years == count))
            span = place.span(first, first + 11, self.sheet)
            if function == "year_total":
                return (f"SUM({span})", _ATOM) if place.fixed_row is None else (f"12*{span}", _PRODUCT)
            return f"AVERAGE({span})", _ATOM
        if isinstance(operand, Name) and function == "mean":
            return f"AVERAGE({self.places[operand.key].span(max(0, row - count + 1), row, self.sheet)})", _ATOM
        earlier = earlier_row(row, count, wrap=function == "prior")
        if function == "diff":
            return f"{self.text(operand, row)}-{self._part(operand, earlier, _PRODUCT)}", _SUM
        return self._part(operand, earlier, _ATOM), _ATOM
