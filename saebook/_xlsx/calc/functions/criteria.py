"""SUMIFS and its relatives, and the criteria that they take."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple

from saebook._regex import regex
from saebook._xlsx.calc.coercion import could_be_number, text_to_number
from saebook._xlsx.calc.functions.registry import define
from saebook._xlsx.calc.functions.statistics import summary_of_cells
from saebook._xlsx.calc.operators import LARGE_ARRAY, compare
from saebook._xlsx.calc.values import ERRORS, VALUE, Grid, Operand, Range, Site, decline, require
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW, ErrorValue, Value

_CRITERION = regex(r"(<=|>=|<>|<|>|=)?(.*)", re.DOTALL)
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_WILDCARD = regex(r"~[*?~]|.", re.DOTALL)
_LONGEST_CRITERION = 255
_KEPT_BYTES = 10_000_000  # of masks, for each range


class Criterion(NamedTuple):
    passes: Callable[[Value], bool]
    key: object = None  # the `_key` of every value that passes, if they all have the same
    bound: tuple[Callable[[Any, Any], Any], float] | None = None  # the comparison, if it is with a number


def has_wildcards(text: str) -> bool:
    return "*" in text or "?" in text or "~" in text


@lru_cache(maxsize=1024)
def wildcard(text: str, whole: bool = True) -> re.Pattern[str]:
    """Text in which * is any characters, ? is one, and ~ makes either literal. It never backtracks far."""
    runs = [""]
    for piece in _WILDCARD.findall(text):
        decline(piece == "~" and whole, "a ~ that is before no wildcard")
        if piece == "*":
            runs.append("")
        elif piece != "~":
            runs[-1] += "." if piece == "?" else re.escape(piece[-1])
    first, *rest = runs
    last = f".*{rest.pop()}" if whole and rest else ""
    return re.compile(first + "".join(f"(?>.*?{run})" for run in rest) + last, re.IGNORECASE | re.DOTALL)


def criterion(given: Value, date1904: bool) -> Criterion:
    """What a criterion such as 5, ">=5" or "a*" asks of a value."""
    symbol = "="
    target: Value = 0.0 if given is None else given
    if isinstance(given, str):
        decline(len(given) > _LONGEST_CRITERION, "a criterion of over 255 characters")
        symbol, text = _CRITERION.findall(given)[0]
        if not text and symbol in _ORDERS:  # as from ">"&A1 with A1 blank
            return Criterion(lambda value: False)
        if not text:
            blanks = [None] if symbol else [None, ""]
            return Criterion(lambda value: (value in blanks) != (symbol == "<>"))
        target = _typed(text, date1904)
    if symbol in _ORDERS:
        decline(
            type(target) is ErrorValue or (type(target) is str and could_be_number(target)), f'the criterion "{given}"'
        )
        if type(target) is float:  # unlike the operators, it compares all of a number's digits
            holds = _ORDERS[symbol]
            return Criterion(lambda value: type(value) is float and holds(value, target), bound=(holds, target))
        return Criterion(lambda value: type(value) is type(target) and compare(symbol, value, target))
    equal = _equal_to(target, date1904)
    if symbol == "<>":  # to which the text 5 is not the number 5
        return Criterion(lambda value: type(value) is not type(target) or not equal.passes(value))
    return equal


def _typed(text: str, date1904: bool) -> Value:
    if ErrorValue(text.upper()) in ERRORS:
        return ErrorValue(text.upper())
    if text.upper() in {"TRUE", "FALSE"}:
        return text.upper() == "TRUE"
    return text if (number := text_to_number(text, date1904)) is None else number


def _key(value: Value, date1904: bool) -> object:
    """The same for values that a criterion takes for equal."""
    if isinstance(value, str):
        return value.lower() if (number := text_to_number(value, date1904)) is None else number
    return (value,) if type(value) is bool else value


def _equal_to(target: Value, date1904: bool) -> Criterion:
    if isinstance(target, str) and has_wildcards(target):
        pattern = wildcard(target)
        return Criterion(lambda value: isinstance(value, str) and bool(pattern.fullmatch(value)))
    key = _key(target, date1904)
    return Criterion(lambda value: _key(value, date1904) == key, key)


def _mask(grid: Grid, given: Value, date1904: bool) -> bytes:
    """A 1 for each of a range's `cells` that meets a criterion, and a 0 for the others."""
    masks: dict[object, bytes] = grid.remembered("masks", dict)
    if (asked := (type(given), given)) not in masks:
        test = criterion(given, date1904)
        mask = _new_mask(grid, test, date1904, again=bool(masks))
        dates = isinstance(test.key, str) and could_be_number(test.key) and 1 not in mask and float in grid.types
        decline(dates, f'the criterion "{given}"')
        if len(masks) * len(mask) > _KEPT_BYTES:
            masks.clear()
        masks[asked] = mask
    return masks[asked]


def _new_mask(grid: Grid, test: Criterion, date1904: bool, *, again: bool) -> bytes:
    """Each distinct value is tested once. A range that is searched `again` gets an index."""
    if test.bound and len(grid.cells) >= LARGE_ARRAY:
        from saebook._xlsx.calc import vectors

        return vectors.numbers_that(grid, *test.bound)
    if test.key is not None and again:
        mask = bytearray(len(grid.cells))
        for place in grid.remembered("by key", partial(_by_key, grid, date1904)).get(test.key, ()):
            mask[place] = 1
        return bytes(mask)
    if bool in grid.types:  # which a set would take for a number
        return bytes(map(test.passes, grid.cells))
    passing = set(
        filter(test.passes, grid.remembered("distinct", partial(set, grid.cells)) if again else set(grid.cells))
    )
    return bytes(map(passing.__contains__, grid.cells))


def _by_key(grid: Grid, date1904: bool) -> dict[object, list[int]]:
    found: dict[object, list[int]] = {}
    for place, value in enumerate(grid.cells):
        found.setdefault(_key(value, date1904), []).append(place)
    return found


def _matching(site: Site, like: Range, conditions: tuple[Operand, ...]) -> bytes:
    """The mask of all the conditions together, down to the first row from which every range is empty."""
    ranges, criteria = conditions[::2], conditions[1::2]
    require(all(cells.shape == like.shape for cells in ranges), VALUE)
    grids = [cells.grid() for cells in ranges]
    length = like.columns * max(min(like.rows, like.tab.extent[0] + 2 - like.top), *(grid.height for grid in grids))
    masks = [_mask(grid, given, site.book.date1904) for grid, given in zip(grids, criteria, strict=True)]
    first, *others = (mask.ljust(length, mask[-1:]) for mask in masks)  # what is left off is blank, like the last
    return reduce(operator.and_, map(int.from_bytes, (first, *others))).to_bytes(length) if others else first


def _count(site: Site, *conditions: Operand) -> int:
    first: Range = conditions[0]
    mask = _matching(site, first, conditions)
    return mask.count(1) + (first.size - len(mask)) * mask[-1]


def _summarize(name: str, site: Site, values: Range, *conditions: Operand) -> Any:
    return summary_of_cells(name, values.tab.chosen(values, _matching(site, values, conditions)))


for _name in ("SUM", "AVERAGE"):

    def _with_one(site: Site, tested: Range, given: Value, values: Range | None = None, name: str = _name) -> Any:
        """The range of values is as large as the tested one, whatever size is written."""
        values = values or tested
        rows, columns = min(tested.rows, LAST_ROW + 1 - values.top), min(tested.columns, LAST_COLUMN + 1 - values.left)
        return _summarize(name, site, values.part(0, 0, rows, columns), tested.part(0, 0, rows, columns), given)

    define(f"{_name}IF", "re|r?", _with_one, at_site=True)
for _name in ("SUM", "AVERAGE", "MAX", "MIN"):
    define(f"{_name}IFS", "rre*re", partial(_summarize, _name), at_site=True)
define("COUNTIF", "re", _count, at_site=True)
define("COUNTIFS", "re*re", _count, at_site=True)
