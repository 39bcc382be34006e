"""Tabs that are not tables of years, such as BaseYrInput: written row by row, with named cells."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from saebook._layout.columns import Grid, area_reference, calculated
from saebook._layout.names import PASSED, WARNING
from saebook._xlsx.cells import Area, Position, Value, address, column_letters
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, PLAIN, SECTION, SheetDraft, Style

ENTRY = INPUT._replace(bg_color="#FFF8E1")  # the inputs that most users fill in
TOTAL_LABEL = Style(bold=True, top=1)


class Formula(str):
    """Cell content that is a formula, in the notation of `columns`, and not text."""


Content = Formula | Value


class Field(NamedTuple):
    """A column of a `Form.table`. Its formula may use {row}, {label}, and the rows {first}, {last} and {total}.

    The formula may also be a function of the label. Without one, the cells are blank.
    """

    header: str
    style: Style
    formula: str | Callable[[str], str]
    name: str = ""  # a defined name for the column
    cell_name: Callable[[str], str] | None = None  # one for each cell, from its label
    summed: bool = True
    rule: dict[str, Any] | None = None


class Form:
    """Writes a sheet from top to bottom, and adds the names that it defines to `names`."""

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

    def section(self, title: str, headers: Sequence[str] = (), header_lines: int = 1, align: str = "right") -> None:
        """A blank row, a title, and a row of `headers` if there are any."""
        self.line()
        self.line((title, SECTION))
        if headers:
            self.line(
                (headers[0], HEADER._replace(align="left")),
                *((header, HEADER._replace(align=align)) for header in headers[1:]),
            )
            self.sheet.heights[self.row] = 15 * header_lines + 2

    def name(self, name: str, area: Area | None = None, rule: dict[str, Any] | None = None) -> None:
        """Define a name for an area, by default column B of the last row, and validate what is typed there."""
        area = area or ((self.row, 2), (self.row, 2))
        self._names[name] = area_reference(self.sheet.name, area)
        if rule:
            self.sheet.validations.append((area, rule))

    def name_cell(self, name: str, column: int) -> None:
        """Define a name for a cell of the last row."""
        self.name(name, ((self.row, column), (self.row, column)))

    def flag_failures(self, area: Area) -> None:
        """Colour the results of checks in an area when they warn or fail."""
        self.sheet.highlights += failure_highlights(area)

    def figure(self, name: str, label: str, formula: str, number_format: str) -> None:
        """A row with one named calculation."""
        self.line((label, PLAIN), (Formula(formula), calculated(number_format)))
        self.name(name)

    def table(self, title: str, corner: str, labels: Sequence[str], columns: Sequence[Field], name: str = "") -> None:
        """A section with a row for each label, and one for any totals. `name` is defined for the labels."""
        self.section(title, [corner, *(field.header for field in columns)], header_lines=3)
        first, last = self.row + 1, self.row + len(labels)
        for row, label in enumerate(labels, start=first):
            blanks = {"row": row, "label": label, "first": first, "last": last, "total": last + 1}
            self.line((label, PLAIN))
            for number, field in enumerate(columns, start=2):
                formula = field.formula if isinstance(field.formula, str) else field.formula(label)
                self.put((row, number), Formula(formula.format(**blanks)) if formula else None, field.style)
                if field.cell_name:
                    self.name_cell(field.cell_name(label), number)
        for number, field in enumerate([Field("", PLAIN, "", name), *columns], start=1):
            if field.name:
                self.name(field.name, ((first, number), (last, number)), field.rule)
        if any(field.summed for field in columns):
            self.line(("Total", TOTAL_LABEL))
            for number, field in enumerate(columns, start=2):
                total = Formula("SUM({0}{1}:{0}{2})".format(column_letters(number), first, last))
                self.put((self.row, number), total if field.summed else None, total_style(field.style))


def total_style(style: Style) -> Style:
    return CALCULATION._replace(num_format=style.num_format, bold=True, top=1)


def failure_highlights(area: Area) -> list[tuple[Area, str, Style]]:
    """Turn the checks in a column amber when they warn, and red when they fail."""
    first = address(area[0])
    return [
        (area, f'={first}="{WARNING}"', Style(font_color="#000000", bg_color="#FFC000")),
        (area, f'=AND({first}<>"{PASSED}",{first}<>"{WARNING}")', Style(font_color="#FFFFFF", bg_color="#C00000")),
    ]
