"""Year tabs as lists of columns, and formulas written in the columns' names.

In a formula, square brackets name a column, on the same tab unless a tab and a dot come first:

    [Heat]                  this row            [Stock@previous]      the row above; @next, below
    [EIAData.HDD@base]      the base year's     [EIAData.Year@all]    all the years
    [Workings.Heat@index]   the index year's    [Vent..Misc]          this row, from one column to another
    [Vent..Misc@header]     their headers
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from saebook._layout.names import year_row
from saebook._regex import regex
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Area, Value, column_letters
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, SheetDraft, Style

FIRST_ROW = 2
LAST_ROW = FIRST_ROW + len(YEARS) - 1
YEAR_STYLE = Style(num_format="0", bold=True, align="center")

_REFERENCE = regex(r"\[(?:(\w+)\.(?!\.))?(.+?)(?:\.\.(.+?))?(?:@(\w+))?\]")


class Column(NamedTuple):
    """One column of a year tab: its name, its look, and the formula that is filled down it."""

    name: str
    style: Style
    formula: str = ""  # filled down; none for a column of constants
    first_formula: str = ""  # for the first year, where it differs
    unit: str = ""  # shown in the header; the tabs that other tools link to have none
    width: float = 11.5

    @property
    def header(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class InputBlock(NamedTuple):
    """Columns that a user may type over."""

    name: str
    first: str
    last: str
    validation: dict[str, Any]


class YearTab(NamedTuple):
    """A tab with one header row, and a row for each year from 2000 to 2050."""

    name: str
    columns: Sequence[Column]
    inputs: Sequence[InputBlock] = ()
    header_lines: int = 1


YEAR = Column("Year", YEAR_STYLE._replace(font_color=CALCULATION.font_color), "[EIAData.Year]", width=7)


def calculated(number_format: str) -> Style:
    """The style of a cell that holds a calculation."""
    return CALCULATION._replace(num_format=number_format)


def typed(number_format: str) -> Style:
    """The style of a cell that a user may type over."""
    return INPUT._replace(num_format=number_format)


def span(tab: str, group: str, members: Sequence[str]) -> str:
    """The reference to a group's columns, such as "Heat: Assembly" to "Heat: Other"."""
    return f"[{tab}.{group}: {members[0]}..{group}: {members[-1]}]"


def sum_of(columns: Sequence[str]) -> str:
    """The sum of neighbouring columns."""
    return f"SUM([{columns[0]}..{columns[-1]}])"


def number_rule(criteria: str, low: float, high: float | None = None) -> dict[str, Any]:
    """A data validation for a number: `criteria` is ">", ">=" or "between"."""
    limits = {"value": low} if high is None else {"minimum": low, "maximum": high}
    wording = {">": f"above {low}", ">=": f"of {low} or more", "between": f"from {low} to {high}"}[criteria]
    return {"validate": "decimal", "criteria": criteria, **limits, "error_message": f"Enter a number {wording}."}


def list_rule(choices: Sequence[str]) -> dict[str, Any]:
    return {"validate": "list", "source": list(choices), "error_message": "Pick a value from the list."}


def area_reference(sheet: str, area: Area) -> str:
    """What a defined name refers to."""
    corners = dict.fromkeys(f"${column_letters(column)}${row}" for row, column in area)
    return f"{sheet}!{':'.join(corners)}"


class Grid:
    """Knows where every column of the year tabs is, and so turns names into cell references."""

    def __init__(self, tabs: Iterable[YearTab]) -> None:
        self._numbers = {
            (tab.name, column.name): number for tab in tabs for number, column in enumerate(tab.columns, start=1)
        }

    def number(self, tab: str, column: str) -> int:
        return self._numbers[tab, column]

    def resolve(self, formula: str, home: str) -> str:
        """A formula for the tab `home` in A1 style, with "{row}", "{previous}" and "{next}" left to fill in."""
        return "=" + _REFERENCE.sub(lambda match: self._reference(home, *match.groups()), formula)

    def _reference(self, home: str, tab: str | None, first: str, last: str | None, rows: str | None) -> str:
        tab = tab or home
        prefix = "" if tab == home else f"{tab}!"
        left = column_letters(self.number(tab, first))
        if last:
            row = "$1" if rows == "header" else "{row}"
            return f"{prefix}${left}{row}:${column_letters(self.number(tab, last))}{row}"
        years = f"{prefix}{left}${FIRST_ROW}:{left}${LAST_ROW}"
        return {
            None: f"{prefix}{left}{{row}}",
            "previous": f"{prefix}{left}{{previous}}",
            "next": f"{prefix}{left}{{next}}",
            "all": years,
            "base": f"INDEX({years},{year_row(tab, 'Base')})",
            "index": f"INDEX({years},{year_row(tab, 'Index')})",
        }[rows]


def draw(tab: YearTab, grid: Grid, names: dict[str, str]) -> SheetDraft:
    """A year tab's headers, formulas and looks. Its input blocks are added to `names`."""
    width = sum(column.width for column in tab.columns)
    sheet = SheetDraft(tab.name, frozen=(1, 1), landscape=width > 110, pages=(1 if width < 260 else 0, 1))
    sheet.heights[1] = 15 * tab.header_lines + 4
    for number, column in enumerate(tab.columns, start=1):
        sheet.put((1, number), column.header, HEADER._replace(align=column.style.align or "right"))
        sheet.widths[number] = column.width
        formula = grid.resolve(column.formula, tab.name)
        for row in range(FIRST_ROW, LAST_ROW + 1):
            if column.formula:
                sheet.put_formula((row, number), formula.format(row=row, previous=row - 1, next=row + 1), column.style)
            else:
                sheet.put((row, number), None, column.style)
        if column.first_formula:
            sheet.formulas[FIRST_ROW, number] = grid.resolve(column.first_formula, tab.name).format(row=FIRST_ROW)
    for block in tab.inputs:
        area = (FIRST_ROW, grid.number(tab.name, block.first)), (LAST_ROW, grid.number(tab.name, block.last))
        sheet.validations.append((area, block.validation))
        names[block.name] = area_reference(tab.name, area)
    return sheet


def fill(sheet: SheetDraft, grid: Grid, constants: Mapping[str, Sequence[Value]]) -> None:
    """Put each column's constants in. A missing number leaves its cell blank."""
    for name, values in constants.items():
        number = grid.number(sheet.name, name)
        for row, value in enumerate(values, start=FIRST_ROW):
            sheet.values[row, number] = value if value == value else None
