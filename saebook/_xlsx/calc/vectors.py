"""Operators over large arrays, by numpy. Each gives None where only the rules for single values would be right."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from saebook._xlsx.calc.coercion import NEARLY
from saebook._xlsx.calc.values import Grid, common_shape
from saebook._xlsx.cells import ErrorValue

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_COMPARISONS = {"=": np.equal, "<>": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater}
_COMPARISONS[">="] = np.greater_equal


def combine(symbol: str, left: Grid, right: Grid, single: Callable[[Any, Any], Any]) -> Grid | None:
    """An operator applied to two arrays. `single` is the same operator for two single values."""
    rows, columns, _ = common_shape((left, right))
    if (arrays := _aligned([left, right])) is None:
        found = _by_distinct_values(left, right, single) if symbol in _COMPARISONS else None
    elif symbol in _ARITHMETIC:
        with np.errstate(all="ignore"):
            found = _ARITHMETIC[symbol](*(array.astype(float, copy=False) for array in arrays))
        found = found if np.isfinite(found).all() else None
    elif symbol in _COMPARISONS and bool not in left.types | right.types:
        first, second = arrays
        close = (first != second) & (abs(first - second) < NEARLY * abs(first))
        found = None if close.any() else _COMPARISONS[symbol](first, second)
    else:
        found = None
    return None if found is None else Grid.of_numpy(rows, columns, found)


def sum_of_products(grids: list[Grid]) -> float | None:
    """SUMPRODUCT of the arrays, added up in order, as Excel does it."""
    if (arrays := _aligned(grids)) is None or any(bool in grid.types for grid in grids):
        return None
    with np.errstate(all="ignore"):
        products = arrays[0]
        for array in arrays[1:]:
            products = products * array
        repeated = (grids[0].rows - len(products)) * products[-1].sum()
        terms = products[products != 0]
        return float((terms.cumsum()[-1] if len(terms) else 0.0) + repeated)


def numbers_that(grid: Grid, compare: Callable[[Any, Any], Any], bound: float) -> bytes:
    """A 1 for each of its `cells` that is a number and compares so, and a 0 for the others."""
    numbers = grid.remembered(
        "numbers or NaN", lambda: np.array([each if type(each) is float else np.nan for each in grid.cells])
    )
    return bytes(compare(numbers, bound).data)


def _array(grid: Grid) -> Any:
    """Its numbers, with blanks as 0; None if it holds text or errors."""
    if "array" not in grid.memo:
        plain = not grid.types & {str, ErrorValue}
        cells = [value or 0.0 for value in grid.cells] if plain and type(None) in grid.types else grid.cells
        grid.memo["array"] = np.array(cells, float).reshape(-1, grid.columns) if plain else None
    return grid.memo["array"]


def _aligned(grids: list[Grid]) -> list[Any] | None:
    """The grids as numpy arrays that broadcast together; None if their shapes clash or one holds text or errors."""
    rows, columns, height = common_shape(grids)
    arrays = []
    for grid in grids:
        if grid.rows not in {1, rows} or grid.columns not in {1, columns} or (array := _array(grid)) is None:
            return None
        short = grid.rows > 1 and len(array) < height
        arrays.append(np.pad(array, ((0, height - len(array)), (0, 0)), mode="edge") if short else array)
    return arrays


def _by_distinct_values(left: Grid, right: Grid, single: Callable[[Any, Any], Any]) -> Any:
    """Compare an array, such as a column of labels, with one value, testing each distinct value only once."""
    if right.size > 1 or ErrorValue in left.types | right.types:
        return None
    found = np.zeros(len(left.cells), bool)
    for (_, value), places in left.groups().items():
        if single(value, right.cells[0]):
            found[places] = True
    return found.reshape(-1, left.columns)
