"""Every difference between two workbooks' cells, tabs and defined names."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from saebook._diff.cells.alignment import COLUMNS, ROWS, Alignment, Grid, align
from saebook._diff.cells.axis import Axis, stretches
from saebook._diff.cells.changes import KINDS, Change, Kind, Tolerance, show
from saebook._diff.cells.formulas import FormulaMatcher
from saebook._diff.cells.sequences import in_order, likeness
from saebook._xlsx.cells import Position, Sheet, Value, Workbook, column_letters

NOT_COMPARED = "formats, column widths, hidden rows, comments, charts, pictures, validation, pivot tables and macros"

_PREVIEW_CELLS, _PREVIEW_DIGITS = 12, 6
# LibreOffice stores a typed TRUE or #N/A as a formula.
_CONSTANTS_IN_DISGUISE = frozenset(
    f"={text}" for text in ("TRUE()", "FALSE()", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")
)


class _Tab(NamedTuple):
    """A tab that both workbooks have."""

    old: Grid
    new: Grid
    alignment: Alignment


def compare_cells(old: Workbook, new: Workbook, tolerance: Tolerance) -> list[Change]:
    """The changes, causes before results, and each kind in reading order."""
    old_grids, new_grids = ({name: Grid(sheet) for name, sheet in book.sheets.items()} for book in (old, new))
    partners = _pair_tabs(old_grids, new_grids)
    tabs = [
        _Tab(old_grids[left], new_grids[right], align(old_grids[left], new_grids[right]))
        for left, right in partners.items()
    ]
    matcher = FormulaMatcher(old, new, {tab.old.sheet.name: (tab.new.sheet.name, tab.alignment) for tab in tabs})
    changes = [*_tab_changes(old, new, partners), *_name_changes(old.names, new.names, "", matcher)]
    if old.date1904 != new.date1904:
        systems = ["1904" if book.date1904 else "1900" for book in (old, new)]
        changes.append(Change("", "", "structure", systems[0], systems[1], "date system changed"))
    for tab in tabs:
        changes += _name_changes(tab.old.sheet.names, tab.new.sheet.names, tab.new.sheet.name, matcher)
        changes += (*_line_changes(tab, ROWS), *_line_changes(tab, COLUMNS))
        changes += _cell_changes(tab, matcher, tolerance)
    by_kind: dict[Kind, list[Change]] = {kind: [] for kind in KINDS}
    for change in changes:
        by_kind[change.kind].append(change)
    return list(chain.from_iterable(by_kind.values()))


def _pair_tabs(old: Mapping[str, Grid], new: Mapping[str, Grid]) -> dict[str, str]:
    """Old name -> new name, in the new order. A tab that kept most of its content under another name was renamed."""
    by_name = {name.casefold(): name for name in old}
    sources = {name: by_name.pop(name.casefold()) for name in new if name.casefold() in by_name}
    gone, come = list(by_name.values()), [name for name in new if name not in sources]
    if gone and come:
        contents = {name: frozenset(feature for _, feature in old[name].features) for name in gone}
        for name in come:
            content = frozenset(feature for _, feature in new[name].features)
            scores = {source: 1 if content == held else likeness(held, content) for source, held in contents.items()}
            if max(scores.values(), default=0) > 0.5:
                sources[name] = max(scores, key=scores.__getitem__)
                del contents[sources[name]]
    return {sources[name]: name for name in new if name in sources}


def _tab_changes(old: Workbook, new: Workbook, partners: Mapping[str, str]) -> Iterator[Change]:
    old_order, new_order = ({name: place for place, name in enumerate(book.sheets, 1)} for book in (old, new))
    stayed = set(in_order((old_order[left], new_order[right]) for left, right in partners.items()))
    for name in old.sheets:
        if name not in partners:
            yield Change(name, "", "structure", name, None, "tab removed")
    for name in new.sheets:
        if name not in partners.values():
            yield Change(name, "", "structure", None, name, "tab added")
    for left, right in partners.items():
        if left != right:
            yield Change(right, "", "structure", left, right, "tab renamed")
        if (old_order[left], new_order[right]) not in stayed:
            yield Change(right, "", "structure", f"tab {old_order[left]}", f"tab {new_order[right]}", "tab moved")


def _name_changes(
    old: Mapping[str, str], new: Mapping[str, str], sheet: str, matcher: FormulaMatcher
) -> Iterator[Change]:
    before, after = ({name.casefold(): target for name, target in names.items()} for names in (old, new))
    for key, name in {name.casefold(): name for name in (*old, *new)}.items():
        left, right = before.get(key), after.get(key)
        # Excel's own names (print areas, filters) and dead ones decide no result, and programs rewrite them freely.
        if key.startswith("_xl") or all(target is None or "#REF!" in target for target in (left, right)):
            continue
        if left is None or right is None:
            yield Change(sheet, name, "structure", left, right, "name added" if left is None else "name removed")
        elif not matcher.same(left, right):
            yield Change(sheet, name, "structure", left, right, "name redefined")


def _line_changes(tab: _Tab, direction: int) -> Iterator[Change]:
    """A tab's removed, inserted and moved rows, or columns, with one change for each block of them."""
    axis: Axis = tab.alignment[direction]
    sheet = tab.new.sheet.name

    def change(lines: range, old: Value, new: Value, verb: str) -> Change:
        noun = "row" if direction == ROWS else "column"
        subject = noun if len(lines) == 1 else f"{len(lines):,} {noun}s"
        return Change(sheet, _span(lines, direction), "structure", old, new, f"{subject} {verb}")

    for lines in stretches(axis.removed):
        yield change(lines, _preview(tab.old, lines, direction), None, "removed")
    for lines in stretches(axis.inserted):
        yield change(lines, None, _preview(tab.new, lines, direction), "inserted")
    sources = {axis.shifts[line]: line for line in axis.moved}
    for lines in stretches(sources):
        origin = ", ".join(_span(part, direction) for part in stretches(sources[line] for line in lines))
        yield change(lines, origin, _span(lines, direction), "moved")


def _span(lines: range, direction: int) -> str:
    return ":".join(map(str if direction == ROWS else column_letters, (lines[0], lines[-1])))


def _preview(grid: Grid, lines: range, direction: int) -> str | None:
    """The first few cells of some rows or columns."""
    shown: list[str] = []
    for line in (line for line in lines if line in grid.counts[direction]):
        for across in grid.used[1 - direction]:
            position = (line, across) if direction == ROWS else (across, line)
            if position in grid.filled:
                if len(shown) == _PREVIEW_CELLS:
                    return ", ".join([*shown, "..."])
                shown.append(show(grid.sheet.formulas.get(position) or grid.sheet.values[position], _PREVIEW_DIGITS))
    return ", ".join(shown) or None


def _formulas(sheet: Sheet) -> dict[Position, str]:
    return {position: formula for position, formula in sheet.formulas.items() if formula not in _CONSTANTS_IN_DISGUISE}


def _facing_cells(tab: _Tab) -> Iterator[tuple[Position | None, Position]]:
    """The cells outside the inserted and removed lines, as (old place or None, new place), in reading order."""
    rows, columns = tab.alignment
    if tab.alignment.is_still:
        return ((position, position) for position in _unequal_cells(tab.old.sheet, tab.new.sheet))
    new_rows = {row: rows.kept_line(row) for row in tab.old.counts[ROWS]}
    new_columns = {column: columns.kept_line(column) for column in tab.old.counts[COLUMNS]}
    sources = {
        (row, column): position
        for position in tab.old.filled
        if (row := new_rows[position[0]]) and (column := new_columns[position[1]])
    }
    fresh = [
        (row, column)
        for row, column in tab.new.filled - sources.keys()
        if row not in rows.inserted and column not in columns.inserted
    ]
    return ((sources.get(position), position) for position in sorted([*sources, *fresh]))


def _unequal_cells(old: Sheet, new: Sheet) -> list[Position]:
    """The cells that are not exactly the same where they stand, in reading order."""
    # Lists rather than sets: a sheet is mostly in reading order already, which makes sorting it cheap.
    found = [*_unequal(old.values, new.values), *_unequal(old.formulas, new.formulas), *(_flags(old) ^ _flags(new))]
    return sorted(dict.fromkeys(found))


def _unequal(old: Mapping[Position, Value], new: Mapping[Position, Value]) -> list[Position]:
    if old == new:
        return []
    return [*(place for place, content in new.items() if old.get(place) != content), *(old.keys() - new.keys())]


def _cell_changes(tab: _Tab, matcher: FormulaMatcher, tolerance: Tolerance) -> Iterator[Change]:
    """A tab's changed cells, each classed as an input, a formula, an overwritten formula or a result."""
    old, new = tab.old.sheet, tab.new.sheet
    old_formulas, new_formulas = _formulas(old), _formulas(new)
    old_results, new_results = set(old.computed()), set(new.computed())
    for source, position in _facing_cells(tab):
        source = source or (0, 0)  # no cell is there, so it reads as blank
        before, after = old_formulas.get(source), new_formulas.get(position)
        old_value, new_value = old.values.get(source), new.values.get(position)
        if before != after:
            drift = position[0] - source[0], position[1] - source[1]
            if not (before and after and matcher.same(before, after, old.name, drift)):
                kind: Kind = "overwritten" if after is None and new_value is not None else "formula"
                results = old_value if before else None, new_value if after else None
                yield Change(new.name, position, kind, before or old_value, after or new_value, "", *results)
                continue
        if not tolerance.same(old_value, new_value):
            is_result = position in new_results or (new_value is None and source in old_results)
            kind = "result" if is_result and (after or position not in new.formulas) else "input"
            yield Change(new.name, position, kind, old_value, new_value)


def _flags(sheet: Sheet) -> set[Position]:
    """The cells that hold TRUE or FALSE, which Python's comparison takes for 1 and 0."""
    return {position for position, value in sheet.values.items() if value is True or value is False}
