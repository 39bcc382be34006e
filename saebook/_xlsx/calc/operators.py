"""Excel's operators where formualizer's differ, over values as its callbacks pass them."""

import math
from collections.abc import Callable
from typing import Any

from saebook._xlsx.calc.coercion import order, text_to_number, to_text
from saebook._xlsx.cells import LONGEST_TEXT

# A number, text, a logical value, None for a blank, a dict for an error, or a list of rows of those.
Raw = Any

ERROR_KINDS = {
    "#NULL!": "Null",
    "#DIV/0!": "Div",
    "#VALUE!": "Value",
    "#REF!": "Ref",
    "#NAME?": "Name",
    "#NUM!": "Num",
    "#N/A": "Na",
}

_CANCELLED = 2.0**-49
_OUTCOMES = {"=": {0}, "<>": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def error(kind: str) -> Raw:
    return {"type": "Error", "kind": kind}


def first_error(*values: Raw) -> Raw:
    return next((value for value in values if isinstance(value, dict)), None)


def as_grid(value: Raw) -> list[list[Raw]]:
    return value if isinstance(value, list) else [[value]]


def flat(value: Raw) -> list[Raw]:
    return [item for row in as_grid(value) for item in row]


def transposed(value: Raw) -> list[list[Raw]]:
    return list(map(list, zip(*as_grid(value), strict=True)))


def element(grid: list[list[Raw]], row: int, column: int) -> Raw:
    """An array's value at an offset. A single row or column repeats; past the end of others there is #N/A."""
    row, column = row if len(grid) > 1 else 0, column if len(grid[0]) > 1 else 0
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else error("Na")


def elementwise(operation: Callable[..., Raw], *values: Raw) -> Raw:
    """An operation on single values, applied to arrays as Excel does."""
    if not any(isinstance(value, list) for value in values):
        return operation(*values)
    grids = [as_grid(value) for value in values]
    rows, columns = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    items = list(map(operation, *(_stretched(grid, rows, columns) for grid in grids)))
    return [items[start : start + columns] for start in range(0, len(items), columns)]


def lift(function: Callable[..., Raw], lifted: str, args: tuple[Raw, ...]) -> Raw:
    """A function applied to each element of the arguments marked "1", with the others passed whole."""

    def call(*items: Raw) -> Raw:
        remaining = iter(items)
        return function(*(next(remaining) if flag == "1" else arg for arg, flag in zip(args, lifted, strict=True)))

    return elementwise(call, *(arg for arg, flag in zip(args, lifted, strict=True) if flag == "1"))


def compare(left: Raw, symbol: str, right: Raw) -> Raw:
    if type(left) is list or type(right) is list:
        return elementwise(compare, left, symbol, right)
    if type(left) is dict or type(right) is dict:
        return first_error(left, right)
    return order(left, right) in _OUTCOMES[symbol]


def join(*values: Raw) -> Raw:
    if any(type(value) is list for value in values):
        return elementwise(join, *values)
    if problem := first_error(*values):
        return problem
    return text if len(text := "".join(map(to_text, values))) <= LONGEST_TEXT else error("Value")


def to_number(value: Raw, date1904: bool = False) -> Raw:
    """Text as a number, or #VALUE!. Anything else is left for the engine."""
    if type(value) is list:
        return [[to_number(item, date1904) for item in row] for row in value]
    if type(value) is not str:
        return value
    return number if (number := text_to_number(value, date1904)) is not None else error("Value")


def without_errors(value: Raw) -> Raw:
    return [["" if type(item) is dict or item is None else item for item in row] for row in as_grid(value)]


def add(left: Raw, right: Raw, sign: float = 1.0) -> Raw:
    """A formula's last addition or subtraction, in which what is left of two nearly equal numbers is zero."""
    if type(left) is not float or type(right) is not float:
        if type(left) is list or type(right) is list:
            return elementwise(add, left, right, sign)
        left, right = to_number(left) or 0.0, to_number(right) or 0.0
        if problem := first_error(left, right):
            return problem
    total = left + sign * right
    if total - total:
        return error("Num")
    return 0.0 if abs(total) < _CANCELLED * abs(left) else total


def subtract(left: Raw, right: Raw) -> Raw:
    return add(left, right, -1.0)


def power(base: Raw, exponent: Raw) -> Raw:
    if type(base) is list or type(exponent) is list:
        return elementwise(power, base, exponent)
    base, exponent = to_number(base) or 0.0, to_number(exponent) or 0.0
    if problem := first_error(base, exponent):
        return problem
    if not base and exponent <= 0:
        return error("Div" if exponent else "Num")
    try:
        odd_root = base < 0 < abs(exponent) < 1 and 1 / exponent % 2 == 1
        return -math.pow(-base, exponent) if odd_root else math.pow(base, exponent)
    except (OverflowError, ValueError):
        return error("Num")


def _stretched(grid: list[list[Raw]], rows: int, columns: int) -> list[Raw]:
    if len(grid) == rows and len(grid[0]) == columns:
        return flat(grid)
    if len(grid) == len(grid[0]) == 1:
        return grid[0] * (rows * columns)
    return [element(grid, row, column) for row in range(rows) for column in range(columns)]
