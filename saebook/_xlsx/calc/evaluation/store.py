"""A tab's values during a run, column by column, so that a range is a few slices."""

import copy
import re
from collections.abc import Iterable, Mapping
from itertools import chain, compress
from typing import Any

from saebook._regex import regex
from saebook._xlsx.calc.engines import EngineError
from saebook._xlsx.calc.values import REF, Grid, Range, check_size
from saebook._xlsx.cells import ErrorValue, Position, Sheet, Value
from saebook._xlsx.references import Reference

_ROOM = 100_000_000  # places in a tab's columns, down to each one's last cell
_WORTH_KEEPING = 4  # cells in a range
_KEPT_CELLS = 5_000_000
_SPARSE = 30  # with fewer ones than one in so many, it is faster to search a mask for them
_ONE = regex(b"\1")
_SUBTOTAL = regex(r"SUBTOTAL\(|AGGREGATE\(", re.IGNORECASE)


class Pending:
    """The value of a formula that has not been computed yet."""


PENDING = Pending()
_KINDS = {float, str, bool, ErrorValue, Pending, type(None)}


class PendingError(Exception):
    """A formula has read cells that must be computed first."""

    def __init__(self, tab: "Tab", positions: list[Position]) -> None:
        self.tab, self.positions = tab, positions


class Tab:
    """One tab's values during a run. Reading a cell that is still to be computed raises PendingError."""

    def __init__(self, name: str, sheet: Sheet, values: Mapping[Position, Any]) -> None:
        """`values` has every cell that is not blank, and PENDING for those to compute."""
        self.name, self.sheet = name, sheet
        self.reads: list[Reference] | None = None  # set to a list to learn what a formula reads
        self._grids: dict[tuple[int, int, int, int], Grid] = {}
        self._kept = 0
        self._subtotals: set[Position] | None = None
        heights: dict[int, int] = {}
        for row, column in values:
            if row > heights.get(column, 0):
                heights[column] = row
        if sum(heights.values()) > _ROOM:
            raise EngineError(f"the tab {name} has cells far down in too many columns. Move them up, or remove them.")
        self.extent = max(heights.values(), default=1), max(heights, default=1)
        columns: dict[int, list[Any]] = {column: [None] * (height + 1) for column, height in heights.items()}
        for (row, column), value in values.items():
            columns[column][row] = value if type(value) in _KINDS else float(value)
        self.columns = columns

    def value(self, row: int, column: int) -> Any:
        if self.reads is not None:
            self.reads.append(Reference(self.name, row, column, row, column))
        try:
            value = self.columns[column][row]
        except LookupError:
            value = None
        if type(value) is float:
            return value
        if value is PENDING:
            raise PendingError(self, [(row, column)])
        return REF if value is None and self.sheet.incomplete else value

    def grid(self, top: int, left: int, bottom: int, right: int) -> Grid:
        if self.reads is not None:
            self.reads.append(Reference(self.name, top, left, bottom, right))
        if grid := self._grids.get(key := (top, left, bottom, right)):
            return grid
        width = right - left + 1
        grid = Grid(bottom - top + 1, width, cells := self._block(top, left, bottom, right))
        if Pending in grid.types:
            waiting = (divmod(place, width) for place, value in enumerate(cells) if value is PENDING)
            raise PendingError(self, [(top + row, left + column) for row, column in waiting])
        if len(cells) >= _WORTH_KEEPING:
            if self._kept > _KEPT_CELLS:
                self._forget()
            self._grids[key] = grid
            self._kept += len(cells)
        return grid

    def chosen(self, cells: Range, mask: bytes) -> list[Any]:
        """A range's values, row by row, where the mask has a 1. The others need not be computed, so close no circle."""
        _, top, left, bottom, right = cells
        if self.reads is not None:
            self.reads.append(Reference(self.name, top, left, bottom, right))
        grid = self._grids.get((top, left, bottom, right))
        values = grid.cells if grid else self._block(top, left, bottom, right)
        if mask.count(1) * _SPARSE > len(mask):
            found = list(compress(values, mask))
        else:
            found = [values[one.start()] for one in _ONE.finditer(mask, 0, len(values))]
        if not grid and Pending in set(map(type, found)):
            places = (
                divmod(at, right - left + 1) for at in compress(range(len(values)), mask) if values[at] is PENDING
            )
            raise PendingError(self, [(top + row, left + column) for row, column in places])
        return found

    def subtotals(self) -> set[Position]:
        """The cells whose formulas use SUBTOTAL or AGGREGATE."""
        if self._subtotals is None:
            self._subtotals = {at for at, formula in self.sheet.formulas.items() if _SUBTOTAL.search(formula)}
        return self._subtotals

    def is_pending(self, position: Position) -> bool:
        row, column = position
        return len(cells := self.columns.get(column, ())) > row and cells[row] is PENDING

    def copy(self) -> "Tab":
        other = copy.copy(self)
        other.columns = {column: list(cells) for column, cells in self.columns.items()}
        other._forget()
        return other

    def overwrite(self, values: Iterable[tuple[Position, Value | Pending]], *, read: bool = True) -> None:
        """Change cells. `read` says that a formula may have read them."""
        for (row, column), value in values:
            cells = self.columns.setdefault(column, [])
            if len(cells) <= row:
                cells += [None] * (row + 1 - len(cells))
                self.extent = max(self.extent[0], row), max(self.extent[1], column)
            cells[row] = value
        if read:
            self._forget()

    def _forget(self) -> None:
        self._grids, self._kept = {}, 0

    def _block(self, top: int, left: int, bottom: int, right: int) -> list[Any]:
        """A range's values, row by row, down to the first row from which the tab is empty."""
        if top == bottom:
            columns = self.columns
            try:
                return [columns[column][top] for column in range(left, right + 1)]
            except LookupError:
                pass
        elif left == right and len(cells := self.columns.get(left, [])) > bottom:
            return cells[top : bottom + 1]
        height = max(min(bottom, self.extent[0] + 1) - top + 1, 1)
        check_size((right - left + 1) * height)
        parts = [self.column_part(column, top, height) for column in range(left, right + 1)]
        return parts[0] if left == right else list(chain.from_iterable(zip(*parts, strict=True)))

    def column_part(self, column: int, top: int, height: int) -> list[Any]:
        """So many cells down a column, even if some are still to be computed."""
        found = self.columns.get(column, [])[top : top + height]
        return found if len(found) == height else found + [None] * (height - len(found))
