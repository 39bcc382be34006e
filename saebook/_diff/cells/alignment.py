"""Lining up two versions of a sheet: by year and header where there are any, else by content."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from saebook._diff.cells.axis import Axis, stretches
from saebook._diff.cells.sequences import Line, Pair, gaps, in_order, pair_lines, unique_matches
from saebook._xlsx.cells import Position, Sheet, Value

ROWS, COLUMNS = 0, 1  # which half of a position

_YEARS = range(1900, 2201)
_KEY_DEPTH_LINES = 12  # how far in from the edge a header or a year column may lie
_KIN_SHARE = 0.25  # of their cells, which two lines with different headings must share to be one line renamed
_ADDRESSES = re.compile(r"\$?[A-Z]{1,3}\$?\d+|\s")
_BLANK: Line = frozenset()

Across = Callable[[int], int | None]  # a line of the other direction -> its place once aligned, or None to skip it


class Alignment(NamedTuple):
    """Where an old sheet's rows and columns are in the new one."""

    rows: Axis = Axis()
    columns: Axis = Axis()

    @property
    def is_still(self) -> bool:
        """Whether no row or column was inserted, removed or moved."""
        return self.rows.is_still and self.columns.is_still


class Grid:
    """A sheet indexed by row and by column, so that one piece of code aligns either direction."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet

    @cached_property
    def filled(self) -> set[Position]:
        return self.sheet.formulas.keys() | [
            place for place, value in self.sheet.values.items() if value not in (None, "")
        ]

    @cached_property
    def counts(self) -> list[Counter[int]]:
        """For the rows and for the columns, how many cells each holds."""
        return [Counter(map(itemgetter(direction), self.filled)) for direction in (ROWS, COLUMNS)]

    @cached_property
    def used(self) -> list[list[int]]:
        """The rows and the columns that hold something, in order."""
        return [sorted(counts) for counts in self.counts]

    @cached_property
    def keys(self) -> tuple[dict[int, Value], dict[int, Value]]:
        """For the rows and for the columns, the year or else the heading of each line that has one."""
        return self._keys(ROWS), self._keys(COLUMNS)

    def _keys(self, direction: int) -> dict[int, Value]:
        lines, headings = self.counts[direction], None
        for across in self.used[1 - direction][:_KEY_DEPTH_LINES]:
            # Only what was typed names a line: a computed label changes when an input does.
            places = ((line, (line, across) if direction == ROWS else (across, line)) for line in lines)
            typed = {line: self.sheet.values.get(place) for line, place in places if place not in self.sheet.formulas}
            years: dict[int, Value] = {line: value for line, value in typed.items() if is_year(value)}
            if len(set(years.values())) > max(2, len(lines) / 2):
                return years
            texts: dict[int, Value] = {line: value for line, value in typed.items() if isinstance(value, str)}
            if headings is None and len(set(texts.values())) > max(1, len(lines) / 2):
                headings = texts
        return headings or {}

    @cached_property
    def features(self) -> list[tuple[Position, Hashable]]:
        """What identifies each cell wherever it moves: its value without float noise, and its formula's outline."""
        values = (item for item in self.sheet.values.items() if item[0] in self.filled)
        return [
            *((place, f"{value:.10g}" if isinstance(value, float) else value) for place, value in values),
            *((place, _outline(formula)) for place, formula in self.sheet.formulas.items()),
        ]

    def lines(self, direction: int, across: Across | None) -> dict[int, Line]:
        """Each line's features, tagged with their places by `across`. With None, the places are ignored."""
        found: dict[int, list[Hashable]] = defaultdict(list)
        for position, feature in self.features:
            if across is None:
                found[position[direction]].append(feature)
            elif (place := across(position[1 - direction])) is not None:
                found[position[direction]].append((place, feature))
        return {line: frozenset(items if across else _numbered(items)) for line, items in found.items()}


def is_year(value: Value) -> bool:
    return isinstance(value, float | int) and value % 1 == 0 and int(value) in _YEARS


def _numbered(items: list[Hashable]) -> list[Hashable]:
    """Items made distinct by counting their repeats, so that a set keeps them all."""
    return [(item, nth) for item, count in Counter(items).items() for nth in range(count)]


def align(old: Grid, new: Grid) -> Alignment:
    """Where the old sheet's rows and columns are in the new one."""
    if not _more_edits_than(1, old.sheet, new.sheet):
        return Alignment()
    columns = _align_axis(old, new, COLUMNS, None)
    rows = _align_axis(old, new, ROWS, columns)
    if not (columns.is_still and rows.is_still) and (better := _align_axis(old, new, COLUMNS, rows)) != columns:
        columns, rows = better, _align_axis(old, new, ROWS, better)
    shifts = sum(
        len(stretches(lines)) for axis in (rows, columns) for lines in (axis.removed, axis.inserted, axis.moved)
    )
    return Alignment(rows, columns) if shifts and _more_edits_than(shifts, old.sheet, new.sheet) else Alignment()


def _more_edits_than(limit: int, old: Sheet, new: Sheet) -> bool:
    """Whether it takes more than so many typed cells to turn one sheet into the other with nothing moving."""
    before, after = old.values | old.formulas, new.values | new.formulas
    if before == after:
        return False
    edits = (position for position in before.keys() | after.keys() if before.get(position) != after.get(position))
    return len(list(islice(edits, limit + 1))) > limit


def _align_axis(old: Grid, new: Grid, direction: int, other: Axis | None) -> Axis:
    """Pair the rows, or the columns: by year or heading first, then by content. `other` is the other direction."""
    old_counts, new_counts = old.counts[direction], new.counts[direction]
    old_keys, new_keys = old.keys[direction], new.keys[direction]
    old_end, new_end = max(old_counts, default=0), max(new_counts, default=0)
    shifts = dict(unique_matches(*(((key, line) for line, key in keys.items()) for keys in (old_keys, new_keys))))
    if any(left and right and len(left) + len(right) > 2 for left, right in _open(shifts, old_end, new_end)):
        old_lines = old.lines(direction, other.kept_line if other else None)
        new_lines = new.lines(direction, (lambda line: None if line in other.inserted else line) if other else None)
        shifts |= _pair_by_content(old_lines, new_lines, shifts, old_end, new_end)
    else:
        shifts |= _pair_in_order(shifts, old_end, new_end)
    # Past the last pair, what one side holds faces blank lines on the other.
    old_last, new_last = max(shifts, default=0), max(shifts.values(), default=0)
    extra = max(old_end - old_last, new_end - new_last)
    shifts |= {old_last + step: new_last + step for step in range(1, extra + 1)}
    old_end, new_end = old_last + extra, new_last + extra
    removed, inserted = set(range(1, old_end + 1)) - shifts.keys(), set(range(1, new_end + 1)) - set(shifts.values())
    for left, right in shifts.items():
        if _are_strangers(old, new, direction, (left, right), other):
            removed.update({left} & old_counts.keys())
            inserted.update({right} & new_counts.keys())
    _extend(inserted, {right for left, right in shifts.items() if left not in old_counts} & new_counts.keys())
    _extend(removed, {left for left, right in shifts.items() if right not in new_counts} & old_counts.keys())
    return Axis(shifts, old_end, new_end, removed, inserted, old_counts.keys())


def _extend(lines: set[int], lone_cells: set[int]) -> None:
    """Add to the inserted or removed `lines` each line of one cell that directly follows one of them.

    Anywhere else, such a line is reported as a typed cell.
    """
    for line in sorted(lone_cells):
        if line - 1 in lines:
            lines.add(line)


def _open(shifts: dict[int, int], old_end: int, new_end: int) -> list[tuple[list[int], list[int]]]:
    """The stretches of lines still to pair, between those that are paired and did not move."""
    taken = set(shifts.values())
    return [
        ([line for line in left if line not in shifts], [line for line in right if line not in taken])
        for left, right in gaps(in_order(shifts.items()), old_end + 1, new_end + 1, start=1)
    ]


def _pair_in_order(shifts: dict[int, int], old_end: int, new_end: int) -> dict[int, int]:
    return dict(pair for left, right in _open(shifts, old_end, new_end) for pair in zip(left, right, strict=False))


def _pair_by_content(
    old: dict[int, Line], new: dict[int, Line], known: dict[int, int], old_end: int, new_end: int
) -> dict[int, int]:
    """The `known` pairs, with the lines that are identical and unique, and then the rest paired by likeness."""
    taken = set(known.values())
    twins = unique_matches(
        ((line, number) for number, line in old.items() if len(line) > 2 and number not in known),
        ((line, number) for number, line in new.items() if len(line) > 2 and number not in taken),
    )
    shifts = known | dict(twins)
    for left, right in _open(shifts, old_end, new_end):
        pairs = pair_lines([old.get(line, _BLANK) for line in left], [new.get(line, _BLANK) for line in right])
        shifts.update((left[one], right[other]) for one, other in pairs)
    return shifts


def _are_strangers(old: Grid, new: Grid, direction: int, pair: Pair, other: Axis | None) -> bool:
    """Whether two paired lines have so little in common that one was removed and the other inserted."""
    left, right = pair
    fewer, more = sorted((old.counts[direction][left], new.counts[direction][right]))
    if fewer == 0:
        return more > 1
    old_key, new_key = old.keys[direction].get(left), new.keys[direction].get(right)
    if fewer < 3 or old_key is None or new_key is None or old_key == new_key:
        return False
    shared = 0
    for across in old.counts[1 - direction]:
        facing = (other.new_line(across) if other else across) or 0
        here, there = ((left, across), (right, facing)) if direction == ROWS else ((across, left), (facing, right))
        shared += here in old.filled and _are_akin(old.sheet, here, new.sheet, there)
    return shared < fewer * _KIN_SHARE


def _are_akin(old: Sheet, here: Position, new: Sheet, there: Position) -> bool:
    """Whether two cells have one value, or one formula wherever it points."""
    if here in old.formulas and there in new.formulas:
        return _outline(old.formulas[here]) == _outline(new.formulas[there])
    return old.values.get(here) == new.values.get(there)


def _outline(formula: str) -> str:
    """A formula without its addresses and spaces, which stays the same when cells move."""
    return _ADDRESSES.sub("", formula)
