"""A new workbook before it is written: its cells, and how they look and print."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any, NamedTuple

from saebook._xlsx.cells import LONGEST_TEXT, Area, Position, Sheet, Value, Workbook


class Style(NamedTuple):
    """A cell's look. The fields are XlsxWriter's format properties; `style._replace(...)` derives another."""

    num_format: str | None = None
    font_color: str | None = None
    bg_color: str | None = None
    font_size: int | None = None
    bold: bool = False
    italic: bool = False
    text_wrap: bool = False
    align: str | None = None
    valign: str | None = None
    top: int = 0
    bottom: int = 0
    left: int = 0

    @property
    def is_input(self) -> bool:
        return self.font_color == INPUT.font_color


PLAIN = Style()
TITLE = Style(bold=True, font_size=14, font_color="#1F3864")
SECTION = Style(bold=True, font_size=12, font_color="#1F3864")
HEADER = Style(bold=True, font_color="#FFFFFF", bg_color="#1F3864", text_wrap=True, align="center", valign="vcenter")
NOTE = Style(italic=True, font_color="#595959")
INPUT = Style(font_color="#C00000")
CALCULATION = Style(font_color="#0000FF")

LINE_POINTS = 15
_MOST_LINES = 27  # Excel's tallest row has 409 points


class Chart(NamedTuple):
    """A native chart. The dicts are XlsxWriter's options; `settings["title"]` goes to `set_title`, and so on."""

    anchor: Position
    kind: dict[str, Any]
    series: Sequence[dict[str, Any]]
    settings: dict[str, dict[str, Any]]


@dataclass
class SheetDraft:
    """One tab of a new workbook: its cells, their looks, and its rules, charts and page setup."""

    name: str
    values: dict[Position, Value] = field(default_factory=dict)
    formulas: dict[Position, str] = field(default_factory=dict)
    styles: dict[Position, Style] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)  # by column, in characters
    heights: dict[int, float] = field(default_factory=dict)  # by row, in points
    merged: list[Area] = field(default_factory=list)
    validations: list[tuple[Area, dict[str, Any]]] = field(default_factory=list)  # XlsxWriter's options
    highlights: list[tuple[Area, str, Style]] = field(default_factory=list)  # the style applies where the formula holds
    charts: list[Chart] = field(default_factory=list)
    frozen: Position = (0, 0)  # how many rows and columns stay in view and repeat on every printed page
    gridlines: bool = True
    landscape: bool = False
    pages: tuple[int, int] = (1, 0)  # print on so many pages wide and tall; 0 is as many as it takes

    def put(self, position: Position, value: Value, style: Style = PLAIN) -> None:
        """Set a constant. Text stays text, whatever it starts with."""
        self.values[position] = value
        self.styles[position] = style

    def put_wrapped(self, position: Position, text: str, width: int, style: Style = PLAIN) -> None:
        """Set text of any length, and make its row tall enough, since LibreOffice does not fit it on opening."""
        if len(text) > width:
            style = style._replace(text_wrap=True, valign="top")
            height = LINE_POINTS * min(ceil(len(text) / width), _MOST_LINES)
            self.heights[position[0]] = max(self.heights.get(position[0], 0), height)
        self.put(position, text[:LONGEST_TEXT] or None, style)

    def put_formula(self, position: Position, formula: str, style: Style = CALCULATION) -> None:
        """Set a formula, given with its leading "="."""
        self.formulas[position] = formula
        self.styles[position] = style


@dataclass
class Draft:
    """A new workbook, ready for `write_workbook`."""

    title: str
    sheets: list[SheetDraft] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)  # as in Workbook.names
    active: str | None = None  # the tab that shows on opening; the first by default

    def workbook(self) -> Workbook:
        """The cells alone, ready to compute."""
        return Workbook({tab.name: Sheet(tab.name, tab.values, tab.formulas) for tab in self.sheets}, self.names)
