"""Lookups as Excel does them. formualizer gives up on keys that are not sorted, and takes "2020" for 2020."""

from bisect import bisect_left
from collections.abc import Callable

from saebook._xlsx.calc.coercion import order, rank
from saebook._xlsx.calc.criteria import wildcard
from saebook._xlsx.calc.operators import Raw, as_grid, error, first_error, flat, to_number, transposed


def is_alike(wanted: Raw, key: Raw) -> bool:
    """Whether a lookup compares the two at all. It passes over blanks, errors and values of another type."""
    return key is not None and not first_error(wanted, key) and rank(key) == rank(wanted)


def lookup(wanted: Raw, keys: Raw, results: Raw = None) -> Raw:
    """A table of several rows and columns is searched along its longer side."""
    grid = as_grid(keys)
    lines = grid if len(grid[0]) > len(grid) else transposed(grid)
    line = lines[-1] if results is None else flat(results)
    place = _find(wanted, lines[0], 1)
    return first_error(place) or (line[place] if place < len(line) else error("Na"))


def match(wanted: Raw, keys: Raw, direction: Raw = 1.0) -> Raw:
    grid, direction = as_grid(keys), to_number(direction) or 0
    if problem := first_error(wanted, keys, direction):
        return problem
    if len(grid) > 1 and len(grid[0]) > 1:
        return error("Na")
    place = _find(wanted, flat(grid), (direction > 0) - (direction < 0))
    return first_error(place) or place + 1.0


def vertical_lookup(wanted: Raw, table: Raw, column: Raw, nearest: Raw = True) -> Raw:
    grid, column = as_grid(table), to_number(column) or 0
    if isinstance(nearest, str):
        nearest = {"TRUE": True, "FALSE": False}.get(nearest.upper(), error("Value"))
    if problem := first_error(wanted, table, column, nearest):
        return problem
    if not 1 <= int(column) <= len(grid[0]):
        return error("Value" if column < 1 else "Ref")
    place = _find(wanted, [row[0] for row in grid], int(bool(nearest)))
    return first_error(place) or grid[place][int(column) - 1]


def horizontal_lookup(wanted: Raw, table: Raw, row: Raw, nearest: Raw = True) -> Raw:
    return vertical_lookup(wanted, first_error(table) or transposed(table), row, nearest)


def x_match(wanted: Raw, keys: Raw, mode: Raw = 0.0, search: Raw = 1.0) -> Raw:
    """Modes 1 and -1 take the next larger or smaller key in any order, and 2 takes wildcards."""
    mode, search = to_number(mode) or 0, to_number(search) or 1
    if problem := first_error(wanted, keys, mode, search):
        return problem
    if mode not in {-1, 0, 1, 2} or search not in ({-1, 1} if mode == 2 else {-2, -1, 1, 2}):
        return error("NImpl" if mode == 3 else "Value")  # 3 is a regular expression
    grid = as_grid(keys)
    if len(grid) > 1 and len(grid[0]) > 1:
        return error("Value")
    if abs(search) == 2:
        return _x_halve(wanted, flat(grid), int(mode), int(search) // 2)
    found = [(place, key) for place, key in enumerate(flat(grid), 1) if not first_error(key)]
    best: tuple[int, Raw] | None = None
    for place, key in found[:: 1 if search > 0 else -1]:
        if _is_exact(wanted, key, wildcards=mode == 2):
            return float(place)
        near = abs(mode) == 1 and _x_order(key, wanted) == mode
        if near and (best is None or _x_order(best[1], key) == mode):
            best = place, key
    return float(best[0]) if best else error("Na")


def x_lookup(wanted: Raw, keys: Raw, results: Raw, otherwise: Raw = None, mode: Raw = 0.0, search: Raw = 1.0) -> Raw:
    down = len(as_grid(keys)) > 1
    lines = as_grid(results) if down else transposed(results)
    if len(lines) != len(flat(keys)):
        return first_error(keys, results) or error("Value")
    place = x_match(wanted, keys, mode, search)
    if first_error(place):
        return otherwise if otherwise is not None and place["kind"] == "Na" and not first_error(wanted) else place
    line = lines[int(place) - 1]
    return line[0] if len(line) == 1 else [line] if down else transposed([line])


def _is_exact(wanted: Raw, key: Raw, *, wildcards: bool) -> bool:
    if wildcards and isinstance(wanted, str):
        return isinstance(key, str) and bool(wildcard(wanted).fullmatch(key))
    return _x_order(key, wanted) == 0


def _x_order(left: Raw, right: Raw) -> int:
    """As in a sort, blanks and errors come last."""
    last = [value is None or bool(first_error(value)) for value in (left, right)]
    return last[0] - last[1] if any(last) else order(left, right)


def _x_halve(wanted: Raw, keys: list[Raw], mode: int, direction: int) -> Raw:
    """The binary search of XMATCH, which settles on the first of equal keys in rising order."""
    rising = keys[::direction]
    at = bisect_left(rising, 0, key=lambda key: _x_order(key, wanted))
    if not (at < len(rising) and _x_order(rising[at], wanted) == 0):
        at = {-1: at - 1, 0: -1, 1: at}[mode]
    return float(range(1, len(keys) + 1)[::direction][at]) if 0 <= at < len(keys) else error("Na")


def _find(wanted: Raw, keys: list[Raw], direction: int) -> Raw:
    """A key's index, or an error. `direction` is 0 for an exact match, 1 for rising keys and -1 for falling ones."""
    if problem := first_error(wanted):
        return problem
    if direction:
        place = _halve(0.0 if wanted is None else wanted, keys, direction)
    elif isinstance(wanted, str):
        pattern = wildcard(wanted)
        place = next((at for at, key in enumerate(keys) if isinstance(key, str) and pattern.fullmatch(key)), None)
    else:
        place = next((at for at, key in enumerate(keys) if key == wanted and is_alike(wanted, key)), None)
    return error("Na") if place is None else place


def _halve(wanted: Raw, keys: list[Raw], direction: int) -> int | None:
    """Excel's binary search, whose path decides the result for keys that are not sorted."""
    low, high, best = 0, len(keys) - 1, None
    while low <= high:
        middle = (low + high) // 2
        place = next((at for at in range(middle, high + 1) if is_alike(wanted, keys[at])), None)
        side = 1 if place is None else order(keys[place], wanted) * direction
        if place is None or side > 0:
            high = middle - 1
        elif side == 0:
            return _last_of_equals(keys, place)
        else:
            best, low = place, place + 1
    return best


def _last_of_equals(keys: list[Raw], first: int) -> int:
    last = first
    for place in range(first + 1, len(keys)):
        if is_alike(keys[first], keys[place]):
            if order(keys[first], keys[place]):
                break
            last = place
    return last


SEARCHES: dict[str, Callable[..., Raw]] = {"HLOOKUP": horizontal_lookup, "MATCH": match, "VLOOKUP": vertical_lookup}
MODE_PLACES = {"HLOOKUP": 3, "MATCH": 2, "VLOOKUP": 3}  # of the argument that is 0 for an exact match
NEW_SEARCHES: dict[str, Callable[..., Raw]] = {"XL.XLOOKUP": x_lookup, "XL.XMATCH": x_match}
