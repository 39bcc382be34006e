"""Computing expressions over a run of months."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.arrays import Array
from saebook._forecast.terms.expression import CALENDAR, Call, Expression, Name, names_in

SHIFTS = ("lag", "prior", "diff")
YEAR_SUMMARIES = ("year_mean", "year_total")
_ELEMENTWISE: dict[str, Callable[..., Array]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal, "=": np.equal, "<>": np.not_equal},
    **{"log": np.log, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs, "min": np.minimum, "max": np.maximum},
}


class MonthError(SaebookError):
    """An error about one month of the table. A caller that knows the file adds that row's place."""

    def __init__(self, message: str, month: pd.Period) -> None:
        super().__init__(message)
        self.month = month


@dataclass(frozen=True)
class Scope:
    """The columns and variables that expressions can name, by folded name. What cannot be computed is NaN."""

    months: pd.PeriodIndex
    columns: Mapping[str, Array]  # includes year and month
    variables: Mapping[str, Expression] = field(default_factory=dict)
    anchor: "Scope | None" = None  # where base-year figures come from, once columns have been swapped
    _known: dict[Expression, Array] = field(default_factory=dict, init=False)
    _reaches: dict[str, int] = field(default_factory=dict, init=False)

    @classmethod
    def over(cls, months: pd.PeriodIndex, columns: Mapping[str, Array]) -> "Scope":
        """A scope of these columns, with `year` and `month` added."""
        calendar = {"year": np.asarray(months.year, float), "month": np.asarray(months.month, float)}
        return cls(months, {**columns, **calendar})

    def swapping(self, columns: Mapping[str, Array]) -> "Scope":
        """The same scope with other values in some columns, such as normal weather. Base years keep their values."""
        return replace(self, columns={**self.columns, **columns}, anchor=self.anchor or self)

    def sources(self, expression: Expression) -> list[str]:
        """The columns that an expression rests on, through any variables, without the calendar."""
        pending = list(names_in(expression))
        for key in pending:
            pending += [name for name in names_in(self.variables.get(key, 0.0)) if name not in pending]
        return [key for key in pending if key not in self.variables and key not in CALENDAR]

    def values(self, expression: Expression) -> Array:
        """The expression's value in every month. Do not change the array."""
        if expression not in self._known:
            with np.errstate(all="ignore"):
                computed = self._compute(expression)
            self._known[expression] = np.where(np.isfinite(computed), computed, np.nan)
        return self._known[expression]

    def reach(self, expression: Expression) -> int:
        """How many months back an expression looks."""
        if isinstance(expression, Name):
            if expression.key not in self._reaches:
                self._reaches[expression.key] = self.reach(self.variables.get(expression.key, 0.0))
            return self._reaches[expression.key]
        if not isinstance(expression, Call):
            return 0
        own = month_count(expression) if expression.function in SHIFTS else 0
        return own + max(map(self.reach, expression.arguments))

    def blame(self, expression: Expression, row: int) -> tuple[Expression, int]:
        """Why a value is NaN: an empty cell (a column's name and its row), or the call that has no result."""
        suspects: list[tuple[Expression, int]] = []
        if isinstance(expression, Name) and expression.key in self.variables:
            suspects = [(self.variables[expression.key], row)]
        elif isinstance(expression, Call):
            rows = [row]
            if expression.function in SHIFTS:
                earlier = earlier_row(row, month_count(expression), wrap=expression.function == "prior")
                rows = [earlier, row] if expression.function == "diff" else [earlier]
            elif expression.function in YEAR_SUMMARIES:
                rows = np.flatnonzero(self.columns["year"] == expression.arguments[1]).tolist()
            suspects = [(part, at) for part in expression.arguments for at in rows if 0 <= at < len(self.months)]
        guilty = next(((part, at) for part, at in suspects if np.isnan(self.values(part)[at])), None)
        return self.blame(*guilty) if guilty else (expression, row)

    def _compute(self, expression: Expression) -> Array:
        if isinstance(expression, Name):
            return self._look_up(expression.key)
        if not isinstance(expression, Call):
            return np.full(len(self.months), expression)
        if expression.function in _ELEMENTWISE:
            operands = [self.values(argument) for argument in expression.arguments]
            # A comparison or a power of 0 would otherwise turn a missing value into a number.
            return np.where(np.isnan(sum(operands)), np.nan, _ELEMENTWISE[expression.function](*operands))
        if expression.function == "months":
            return np.isin(self.columns["month"], np.array(expression.arguments)).astype(float)
        if expression.function == "by_month":
            return np.array([expression.arguments[int(month) - 1] for month in self.columns["month"]], float)
        return self._across_months(expression.function, expression.arguments[0], month_count(expression))

    def _look_up(self, key: str) -> Array:
        if key in self.variables:
            return self.values(self.variables[key])
        if key not in self.columns:
            fix = did_you_mean(key, [*self.columns, *self.variables]) or " Add it to the table, or take it out."
            raise SaebookError(f'the model uses a column "{key}" that the table lacks.{fix}')
        return self.columns[key]

    def _across_months(self, function: str, operand: Expression, count: int) -> Array:
        if function in YEAR_SUMMARIES:
            year = (self.anchor or self).values(operand)[self.columns["year"] == count]
            if len(year) < 12:
                raise SaebookError(f"{function}() needs all 12 months of {count} in the table. Choose another year.")
            return np.full(len(self.months), year.mean() if function == "year_mean" else year.sum())
        values = self.values(operand)
        if function == "mean":
            return _moving_mean(values, count)
        before_table = [earlier_row(row, count, wrap=function == "prior") for row in range(count)]
        earlier = np.array([*before_table, *range(len(values))])[: len(values)]
        lagged: Array = np.append(values, np.nan)[np.clip(earlier, -1, len(values))]
        return values - lagged if function == "diff" else lagged


def month_count(call: Call) -> int:
    """The second argument of a function across months, which the parser has made sure is a whole number."""
    return int(cast(float, call.arguments[1]))


def earlier_row(row: int, count: int, *, wrap: bool) -> int:
    """The row `count` months back. With `wrap`, the table's first year stands in for the months before it."""
    return (row - count) % 12 if wrap and row < count else row - count


def _moving_mean(values: Array, count: int) -> Array:
    """The mean of the last `count` months, or of as many as have a value so far. NaN where the month has none."""
    present = ~np.isnan(values)
    totals, counts = (np.convolve(part, np.ones(count))[: len(values)] for part in (np.nan_to_num(values), present))
    return np.where(present, totals / counts, np.nan)
