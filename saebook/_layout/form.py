"""A tab that is laid out by hand, top to bottom, with named cells."""

from collections.abc import Sequence
from typing import Any

from saebook._layout.columns import Grid, area_reference
from saebook._xlsx.cells import Position, Value
from saebook._xlsx.draft import HEADER, PLAIN, SECTION, Area, SheetDraft, Style


class Formula(str):
    """Cell content that is a formula, in the notation of `columns`, and not text."""


Content = Formula | Value


class Form:
    def __init__(self, sheet: SheetDraft, grid: Grid, names: dict[str, str]) -> None:
        self.sheet = sheet
        self.row = 0  # the last row written
        self._grid = grid
        self._names = names

    def put(self, position: Position, content: Content, style: Style = PLAIN) -> None:
        if isinstance(content, Formula):
            self.sheet.put_formula(position, self._grid.resolve(content, self.sheet.name), style)
        else:
            self.sheet.put(position, content, style)

    def line(self, *cells: tuple[Content, Style] | None) -> None:
        """The next row, from column A; None skips a cell."""
        self.row += 1
        for column, cell in enumerate(cells, start=1):
            if cell:
                self.put((self.row, column), *cell)

    def section(self, title: str, headers: Sequence[str] = (), header_lines: int = 1) -> None:
        self.line()
        self.line((title, SECTION))
        if headers:
            self.line((headers[0], HEADER._replace(align="left")), *((header, HEADER) for header in headers[1:]))
            self.sheet.heights[self.row] = 15 * header_lines + 2

    def name(self, name: str, area: Area | None = None, rule: dict[str, Any] | None = None) -> None:
        """Define a name for an area, by default column B of the last row, and validate what is typed there."""
        area = area or ((self.row, 2), (self.row, 2))
        self._names[name] = area_reference(self.sheet.name, area)
        if rule:
            self.sheet.validations.append((area, rule))
