"""Excel's operators, over single values and arrays."""

import math
import operator
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, islice
from typing import Any

from saebook._xlsx.calc.coercion import is_equal, order, order_of_numbers, to_number, to_text
from saebook._xlsx.calc.values import DIV, FLOATS, NUM, VALUE, ExcelError, Grid, Operand, Site, as_grid, elementwise
from saebook._xlsx.cells import LONGEST_TEXT, ErrorValue, Value

LARGE_ARRAY = 500  # from this many values on, numpy pays

_CANCELLED = 8  # units in the last binary place; Excel's stored results keep a difference of so many
_OUTCOMES = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def power(base: float, exponent: float) -> float | ErrorValue:
    """Excel's ^ operator. A negative number has odd roots, and 0^0 is #NUM!."""
    if not base and exponent <= 0:
        return DIV if exponent else NUM
    try:
        odd_root = base < 0 < abs(exponent) < 1 and 1 / exponent % 2 == 1
        return -math.pow(-base, exponent) if odd_root else math.pow(base, exponent)
    except (OverflowError, ValueError):
        return NUM


def last_sum(left: float, right: float) -> float:
    """The last addition of a formula or of SUM, in which Excel makes zero of what is left of nearly equal numbers."""
    result = left + right
    return 0.0 if abs(result) < _CANCELLED * math.ulp(left) else result


def total(numbers: Sequence[float]) -> float:
    """The sum as SUM adds it: in order, ending with a `last_sum`. Python's own sum rounds otherwise from 3.12 on."""
    if len(numbers) < 3:
        return last_sum(numbers[0], numbers[1]) if len(numbers) == 2 else numbers[0] if numbers else 0.0
    end = len(numbers) - 1
    while end > 0 and not numbers[end]:
        end -= 1
    return last_sum(deque(accumulate(islice(numbers, end), initial=0.0), 1)[0], numbers[end])


_PLAIN = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
ARITHMETIC: dict[str, Callable[[float, float], float | ErrorValue]] = _PLAIN | {
    "^": power,
    "last +": last_sum,
    "last -": lambda left, right: last_sum(left, -right),
}


def _comparison(outcomes: set[int]) -> Callable[[float, float], bool]:
    return lambda left, right: order_of_numbers(left, right) in outcomes


# Every operator that takes two numbers as they are.
OF_NUMBERS: dict[str, Callable[[float, float], Any]] = ARITHMETIC | {
    symbol: _comparison(outcomes) for symbol, outcomes in (_OUTCOMES | {"=": {0}, "<>": {-1, 1}}).items()
}


def apply(symbol: str, site: Site, left: Operand, right: Operand) -> Operand:
    """Any operator between two values or arrays."""
    if not (isinstance(left, Grid) or isinstance(right, Grid)):
        return _single(symbol, site.book.date1904, left, right)
    site.book.check_time()
    single = partial(_single, symbol, site.book.date1904)
    first, second = as_grid(left), as_grid(right)
    if max(first.height, second.height) * max(first.columns, second.columns) >= LARGE_ARRAY:
        from saebook._xlsx.calc import vectors

        if result := vectors.combine(symbol, first, second, single):
            return result
    elif symbol in _PLAIN and first.types == second.types == FLOATS and (plain := _of_numbers(symbol, first, second)):
        return plain
    return elementwise(single, first, second)


def _of_numbers(symbol: str, first: Grid, second: Grid) -> Grid | None:
    """A short cut for numbers in arrays of one shape, or with a single one, if no error comes of them."""
    left, right = first.cells, second.cells
    if first.height != first.rows or second.height != second.rows or (symbol == "/" and 0.0 in right):
        return None
    large = first if len(right) == 1 else second
    if len(left) == 1:
        left = left * len(right)
    elif len(right) == 1:
        right = right * len(left)
    elif first.shape != second.shape:
        return None
    cells = list(map(_PLAIN[symbol], left, right))
    return Grid(large.rows, large.columns, cells) if math.isfinite(sum(cells)) else None


def compare(symbol: str, left: Value, right: Value) -> bool:
    if symbol in _OUTCOMES:
        return order(left, right) in _OUTCOMES[symbol]
    return is_equal(left, right) == (symbol == "=")


def _single(symbol: str, date1904: bool, left: Value, right: Value) -> Value:
    if arithmetic := ARITHMETIC.get(symbol):
        try:
            result = arithmetic(to_number(left, date1904), to_number(right, date1904))
        except ExcelError as error:
            return error.value
        except ZeroDivisionError:
            return DIV
        return NUM if type(result) is float and result - result else result
    if type(left) is ErrorValue or type(right) is ErrorValue:
        return left if type(left) is ErrorValue else right
    if symbol == "&":
        return text if len(text := to_text(left) + to_text(right)) <= LONGEST_TEXT else VALUE
    return compare(symbol, left, right)
