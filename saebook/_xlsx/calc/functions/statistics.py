"""Sums, counts, averages, spreads and ranks."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from decimal import ROUND_DOWN
from functools import partial
from itertools import chain
from typing import Any

from saebook._xlsx.calc.arguments import OMITTED, grids_in, is_single, numbers_among, numbers_in, remembered
from saebook._xlsx.calc.coercion import could_be_number, text_to_number, to_number
from saebook._xlsx.calc.functions.borrowed import borrowed
from saebook._xlsx.calc.functions.registry import define, function
from saebook._xlsx.calc.operators import total
from saebook._xlsx.calc.rounding import fifteen_digits, rounded
from saebook._xlsx.calc.values import DIV, NA, Chosen, Grid, Operand, Range, Site, decline, require
from saebook._xlsx.cells import ErrorValue, Value

Summary = Callable[[list[float]], Any]


def mean(numbers: list[float]) -> float:
    return total(numbers) / len(numbers)


def squared_deviations(numbers: list[float]) -> float:
    centre = math.fsum(numbers) / len(numbers)
    return 0.0 if min(numbers) == max(numbers) else math.fsum((number - centre) ** 2 for number in numbers)


def variance(numbers: list[float]) -> float:
    return squared_deviations(numbers) / (len(numbers) - 1)


def _population_variance(numbers: list[float]) -> float:
    return squared_deviations(numbers) / len(numbers)


def _mode(numbers: list[float]) -> Any:
    """Of numbers that are equally common, the one that comes first."""
    return next((number for number, count in Counter(numbers).most_common(1) if count > 1), NA)


def _varied(fewest: int, numbers: list[float]) -> bool:
    return len(numbers) >= fewest and min(numbers) < max(numbers)


def _positive(numbers: list[float]) -> bool:
    return bool(numbers) and min(numbers) > 0


SUMMARIES: dict[str, Summary] = {
    "SUM": total,
    "AVERAGE": mean,
    "MAX": partial(max, default=0.0),
    "MIN": partial(min, default=0.0),
    "PRODUCT": lambda numbers: math.prod(numbers or [0.0]),
    "SUMSQ": lambda numbers: total([number * number for number in numbers]),
    "VAR": variance,
    "VARP": _population_variance,
    "STDEV": lambda numbers: math.sqrt(variance(numbers)),
    "STDEVP": lambda numbers: math.sqrt(_population_variance(numbers)),
    "MEDIAN": lambda numbers: _percentile(numbers, 0.5),
    "MODE": _mode,
    "AVEDEV": borrowed("AVEDEV", len),
    "DEVSQ": borrowed("DEVSQ", len),
    "GEOMEAN": borrowed("GEOMEAN", _positive),
    "HARMEAN": borrowed("HARMEAN", _positive),
    "KURT": borrowed("KURT", partial(_varied, 4), DIV),
    "SKEW": borrowed("SKEW", partial(_varied, 3), DIV),
    "SKEW.P": borrowed("SKEW.P", partial(_varied, 3), DIV),
}
_NEWER_NAMES = {"VAR": "VAR.S", "VARP": "VAR.P", "STDEV": "STDEV.S", "STDEVP": "STDEV.P"}


def summary_of_cells(name: str, values: list[Value]) -> Any:
    """COUNT, COUNTA or one of the `SUMMARIES`, over values that were picked from ranges."""
    if name == "COUNTA":
        return len(values) - values.count(None)
    if name == "COUNT":
        return list(map(type, values)).count(float)
    return SUMMARIES[name](numbers_among(values))


def _of_lists(summary: Summary, *lists: list[float]) -> Any:
    return remembered(summary, lists[0]) if len(lists) == 1 else summary(list(chain.from_iterable(lists)))


def _of_all_values(summary: Summary, site: Site, *args: Operand) -> Any:
    """AVERAGEA and its like: in a range, text counts as 0 and TRUE as 1."""
    numbers: list[float] = []
    for arg in args:
        if is_single(arg):
            numbers.append(to_number(None if arg is OMITTED else arg, site.book.date1904))
            continue
        for grid in grids_in(arg):
            grid.refuse_errors()
            decline(isinstance(arg, Grid) and grid.types != {float}, "an array with more than numbers")
            numbers += (0.0 if type(each) is str else float(each) for each in grid.filled if each is not None)
    return summary(numbers)


for _name, _summary in SUMMARIES.items():
    if _name != "MODE":  # it takes whole arrays, below
        define(f"{_name} {_NEWER_NAMES.get(_name, '')}", "s*s", partial(_of_lists, _summary))
for _name in ("AVERAGE", "MAX", "MIN", "STDEV", "STDEVP", "VAR", "VARP"):
    define(f"{_name}A", "x*x", partial(_of_all_values, SUMMARIES[_name]), at_site=True)
define("MODE MODE.SNGL", "G*G", lambda *grids: _of_lists(_mode, *map(numbers_in, grids)))


def _count_in(grid: Grid, kinds: set[type]) -> int:
    def count(cells: list[Any]) -> int:
        return sum(number for kind, number in Counter(map(type, cells)).items() if kind in kinds)

    if type(grid) is Chosen:
        kinds = kinds | {type(None)}
    repeats = grid.rows - grid.height
    return grid.remembered(frozenset(kinds), lambda: count(grid.cells) + repeats * count(grid.cells[-grid.columns :]))


@function("COUNT", "x*x")
def _count(*args: Operand) -> int:
    """An argument of its own also counts if it is a logical value, or text that reads as a number."""
    counted = 0
    for arg in args:
        if type(arg) is Range and arg.size == 1:
            counted += type(arg.at(0, 0)) is float
        elif not is_single(arg):
            counted += sum(_count_in(grid, {float}) for grid in grids_in(arg))
        elif type(arg) is str:
            decline(text_to_number(arg) is None and could_be_number(arg), "text that may be a date")
            counted += text_to_number(arg) is not None
        else:
            decline(arg is None, "the blank that another function has found")
            counted += type(arg) is not ErrorValue
    return counted


@function("COUNTA", "x*x")
def _count_values(*args: Operand) -> int:
    decline(None in args, "the blank that another function has found")
    decline(any(type(arg) is Grid and type(None) in arg.types for arg in args), "an array with blanks")
    grids = [grid for arg in args for grid in grids_in(arg)]
    return sum(_count_in(grid, grid.types - {type(None)}) for grid in grids)


@function("COUNTBLANK", "r")
def _count_blank(cells: Range) -> int:
    return cells.size - len(values := cells.in_use().grid().cells) + values.count(None) + values.count("")


def _ranked(descending: bool, numbers: list[float], place: float) -> float:
    require(1 <= place <= len(numbers))
    rising = remembered(sorted, numbers)
    nearer, further = (rising[-at if descending else at - 1] for at in (int(place), math.ceil(place)))
    sure = not descending and fifteen_digits(place) % 1  # SMALL cuts a fraction off; LARGE may round it up
    decline(not sure and nearer != further, "a place that is not a whole number")
    return nearer


def _between(numbers: list[float], place: float) -> float:
    """At a place from 0 among the sorted numbers, which may lie between two."""
    require(0 <= place <= len(numbers) - 1)
    rising, below = remembered(sorted, numbers), int(place)
    return rising[below] + (place - below) * (rising[below + 1] - rising[below]) if place % 1 else rising[below]


def _percentile(numbers: list[float], share: float) -> float:
    require(0 <= share <= 1)
    return _between(numbers, share * (len(numbers) - 1))


def _exclusive_percentile(numbers: list[float], share: float) -> float:
    return _between(numbers, fifteen_digits(share * (len(numbers) + 1)) - 1)


def _quartile(percentile: Callable[[list[float], float], float], numbers: list[float], quarter: float) -> float:
    require(quarter >= 0)
    return percentile(numbers, int(quarter) / 4)


RANKINGS: dict[str, Callable[[list[float], float], float]] = {
    "LARGE": partial(_ranked, True),
    "SMALL": partial(_ranked, False),
    "PERCENTILE PERCENTILE.INC": _percentile,
    "QUARTILE QUARTILE.INC": partial(_quartile, _percentile),
    "PERCENTILE.EXC": _exclusive_percentile,
    "QUARTILE.EXC": partial(_quartile, _exclusive_percentile),
}
for _name, _ranking in RANKINGS.items():
    define(_name, "sn", _ranking)
define("TRIMMEAN", "sn", borrowed("TRIMMEAN", lambda numbers, share: numbers and 0 <= share < 1))


def _percent_rank(exclusive: bool, numbers: list[float], value: float, digits: int = 3) -> float:
    require(numbers and digits >= 1)
    rising = remembered(sorted, numbers)
    require(rising[0] <= value <= rising[-1], NA)
    if len(rising) == 1:
        return 1.0
    place: float = (above := bisect_left(rising, value))
    if rising[above] != value:
        place -= (rising[above] - value) / (rising[above] - rising[above - 1])
    return rounded((place + exclusive) / (len(rising) + (1 if exclusive else -1)), digits, ROUND_DOWN)


define("PERCENTRANK PERCENTRANK.INC", "sn|i", partial(_percent_rank, False))
define("PERCENTRANK.EXC", "sn|i", partial(_percent_rank, True))


def _rank(average: bool, value: float, cells: Range, rising: bool = False) -> float:
    numbers = remembered(sorted, numbers_in(cells.in_use().grid()))
    below, up_to = bisect_left(numbers, value), bisect_right(numbers, value)
    require(equal := up_to - below, NA)
    ahead = below if rising else len(numbers) - up_to
    return ahead + ((equal + 1) / 2 if average else 1)


define("RANK RANK.EQ", "nr|b", partial(_rank, False))
define("RANK.AVG", "nr|b", partial(_rank, True))


@function("FREQUENCY", "GG")
def _frequency(data: Grid, bins: Grid) -> Grid:
    """The bins may be in any order."""
    numbers, tops = numbers_in(data), [*numbers_in(bins), math.inf]
    decline(len(tops) == 1, "no bins")
    rising = sorted(tops)
    counts = Counter(rising[bisect_left(rising, number)] for number in numbers)
    return Grid(len(tops), 1, [float(counts.pop(top, 0)) for top in tops])
