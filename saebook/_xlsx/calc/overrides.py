"""Worksheet functions that formualizer lacks or gets wrong."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from functools import partial, wraps

from saebook._xlsx.calc.coercion import to_text
from saebook._xlsx.calc.databases import DATABASE_FUNCTIONS
from saebook._xlsx.calc.lookups import NEW_SEARCHES, lookup
from saebook._xlsx.calc.operators import (
    Raw,
    as_grid,
    elementwise,
    error,
    first_error,
    flat,
    join,
    power,
    to_number,
    transposed,
)

_Rounding = Callable[[float], int]


def _of_numbers(function: Callable[..., Raw]) -> Callable[..., Raw]:
    """A function of plain numbers as a worksheet function: blanks are zero, and errors pass through."""

    @wraps(function)
    def call(*args: Raw) -> Raw:
        numbers = [to_number(arg) or 0.0 for arg in args]
        try:
            return first_error(*numbers) or function(*map(float, numbers))
        except (ArithmeticError, ValueError):
            return error("Num")

    return call


def _of_text(function: Callable[[str], str]) -> Callable[[Raw], Raw]:
    return lambda text: first_error(text) or function(to_text(text))


def _of_matrices(function: str) -> Callable[..., Raw]:
    def call(*args: Raw) -> Raw:
        import numpy as np

        items = [item for arg in args for item in flat(arg)]
        if any(type(item) not in {float, int} for item in items):
            return first_error(*items) or error("Value")
        matrices = [np.array(as_grid(arg), dtype=float) for arg in args]
        if matrices[0].shape[1] != matrices[-1].shape[0]:
            return error("Value")
        try:
            return (np.matmul if function == "matmul" else getattr(np.linalg, function))(*matrices).tolist()
        except np.linalg.LinAlgError:
            return error("Num")

    return call


def _sum_product(*arrays: Raw) -> Raw:
    """Text and logical values count as zero, even text that looks like a number."""
    grids = list(map(as_grid, arrays))
    if any(len(grid) != len(grids[0]) or len(grid[0]) != len(grids[0][0]) for grid in grids):
        return first_error(*arrays) or error("Value")
    columns = list(map(flat, grids))
    for number, items in enumerate(columns):
        if set(map(type, items)) != {float}:
            if problem := first_error(*items):
                return problem
            columns[number] = [item if type(item) in {float, int} else 0.0 for item in items]
    return sum(map(math.prod, zip(*columns, strict=True)), 0.0)


def _sum_of_pairs(term: Callable[[float, float], float], first: Raw, second: Raw) -> Raw:
    lefts, rights = flat(first), flat(second)
    if len(lefts) != len(rights):
        return error("Na")
    pairs = [pair for pair in zip(lefts, rights, strict=True) if {type(item) for item in pair} <= {float, int}]
    return first_error(*lefts, *rights) or sum((term(*pair) for pair in pairs), 0.0)


def _unique(array: Raw, by_column: Raw = False, only_once: Raw = False) -> Raw:
    """Text that differs only in letter case is the same."""
    groups: dict[str, list[list[Raw]]] = {}
    for line in transposed(array) if by_column else as_grid(array):
        groups.setdefault(repr([float(item) if type(item) is int else item for item in line]).lower(), []).append(line)
    kept = [lines[0] for lines in groups.values() if len(lines) == 1 or not only_once]
    return error("Calc") if not kept else transposed(kept) if by_column else kept


def _text_join(separator: Raw, skip_empty: Raw, *arrays: Raw) -> Raw:
    items = [item for array in arrays for item in flat(array)]
    if problem := first_error(skip_empty, *items):
        return problem
    texts = [text for text in map(to_text, items) if text or not skip_empty]
    return join(*[piece for text in texts for piece in (separator, text)][1:])


def _value(text: Raw) -> Raw:
    return error("Value") if isinstance(text, bool) else to_number(text) or 0.0


def _replace(text: Raw, start: Raw, count: Raw, new: Raw) -> Raw:
    start, count = to_number(start) or 0.0, to_number(count) or 0.0
    if problem := first_error(text, start, count, new):
        return problem
    if start < 1 or count < 0:
        return error("Value")
    return join(to_text(text)[: int(start) - 1], new, to_text(text)[int(start) - 1 + int(count) :])


def _whole(number: float) -> float:
    """At 15 digits, so that 4.35*100 is 435."""
    return number if number.is_integer() else float(math.floor(float(f"{number:.15g}")))


def _to_multiple(rounding: _Rounding, number: float, step: float) -> float:
    """At 15 digits, so that 0.3 is a multiple of 0.1."""
    return float(f"{rounding(float(f'{number / step:.15g}')) * step:.15g}") if step else 0.0


def _to_signed_multiple(rounding: _Rounding, number: float, step: float) -> Raw:
    if number > 0 > step:
        return error("Num")
    return error("Div") if number and not step and rounding is math.floor else _to_multiple(rounding, number, step)


def _to_any_multiple(rounding: _Rounding, number: float, step: float = 1.0, mirrored: float = 0.0) -> float:
    return _to_multiple(rounding, number, -abs(step) if mirrored and number < 0 else abs(step))


def _payment(rate: float, periods: float, present: float, future: float, in_advance: float) -> float:
    if not rate:
        return -(present + future) / periods
    growth = math.pow(1 + rate, periods)
    return -(present * growth + future) * rate / (growth - 1) / (1 + rate * bool(in_advance))


def _interest(
    rate: float, period: float, periods: float, present: float, future: float = 0, in_advance: float = 0
) -> float:
    if not 1 <= period <= periods:
        raise ValueError(period)
    if in_advance and period == 1:
        return 0.0
    shift = 1 + rate * bool(in_advance)
    growth = math.pow(1 + rate, period - 1)
    return -(present * growth * rate / shift + _payment(rate, periods, present, future, in_advance) * (growth - 1))


def _principal(
    rate: float, period: float, periods: float, present: float, future: float = 0, in_advance: float = 0
) -> float:
    interest = _interest(rate, period, periods, present, future, in_advance)
    return _payment(rate, periods, present, future, in_advance) - interest


def _numbers_in(*arrays: Raw) -> list[float]:
    return [item for array in arrays for item in flat(array) if type(item) in {float, int}]


def _mode(*arrays: Raw) -> Raw:
    """Of numbers that are equally common, the one that comes first."""
    commonest = [number for number, count in Counter(_numbers_in(*arrays)).most_common(1) if count > 1]
    return first_error(*(item for array in arrays for item in flat(array))) or next(iter(commonest), error("Na"))


def _frequency(data: Raw, bins: Raw) -> Raw:
    """The bins may be in any order."""
    tops = [*(_numbers_in(bins) or [0.0]), math.inf]
    rising = sorted(tops)
    counts = Counter(rising[bisect_left(rising, number)] for number in _numbers_in(data))
    return first_error(*flat(data), *flat(bins)) or [[float(counts.pop(top, 0))] for top in tops]


def _modified_return(values: Raw, finance_rate: Raw, reinvest_rate: Raw) -> Raw:
    flows = _numbers_in(values)

    def rate(finance: float, reinvest: float) -> Raw:
        spent = sum(-flow / (1 + finance) ** period for period, flow in enumerate(flows) if flow < 0)
        earned = sum(flow * (1 + reinvest) ** period for period, flow in enumerate(reversed(flows)) if flow > 0)
        return math.pow(earned / spent, 1 / (len(flows) - 1)) - 1 if spent and len(flows) > 1 else error("Div")

    return first_error(*flat(values)) or _of_numbers(rate)(finance_rate, reinvest_rate)


OVERRIDES: dict[str, Callable[..., Raw]] = {
    **DATABASE_FUNCTIONS,
    **NEW_SEARCHES,
    "XL.GRID": as_grid,
    "XL.NUMBERS": lambda array: first_error(*flat(array)) or [_numbers_in(array) or [0.0]],
    "XL.WHOLE": partial(elementwise, _of_numbers(lambda number: float(int(number)))),
    "CEILING": _of_numbers(partial(_to_signed_multiple, math.ceil)),
    "CEILING.MATH": _of_numbers(partial(_to_any_multiple, math.ceil)),
    "CEILING.PRECISE": _of_numbers(partial(_to_any_multiple, math.ceil)),
    "CONCAT": partial(_text_join, "", True),
    "FLOOR": _of_numbers(partial(_to_signed_multiple, math.floor)),
    "FLOOR.MATH": _of_numbers(partial(_to_any_multiple, math.floor)),
    "FLOOR.PRECISE": _of_numbers(partial(_to_any_multiple, math.floor)),
    "FREQUENCY": _frequency,
    "INT": _of_numbers(_whole),
    "IPMT": _of_numbers(_interest),
    "ISEVEN": _of_numbers(lambda number: int(number) % 2 == 0),
    "ISODD": _of_numbers(lambda number: int(number) % 2 == 1),
    "LOOKUP": lookup,
    "LOWER": _of_text(str.lower),
    "MDETERM": _of_matrices("det"),
    "MINVERSE": _of_matrices("inv"),
    "MIRR": _modified_return,
    "MMULT": _of_matrices("matmul"),
    "MODE": _mode,
    "MODE.SNGL": _mode,
    "POWER": power,
    "PPMT": _of_numbers(_principal),
    "PROPER": _of_text(str.title),
    "REPLACE": _replace,
    "SUMPRODUCT": _sum_product,
    "SUMX2MY2": partial(_sum_of_pairs, lambda x, y: x * x - y * y),
    "SUMX2PY2": partial(_sum_of_pairs, lambda x, y: x * x + y * y),
    "SUMXMY2": partial(_sum_of_pairs, lambda x, y: (x - y) * (x - y)),
    "TEXTJOIN": _text_join,
    "TRIM": _of_text(lambda text: " ".join(filter(None, text.split(" ")))),  # only plain spaces
    "UNIQUE": _unique,
    "UPPER": _of_text(str.upper),
    "VALUE": _value,
}
