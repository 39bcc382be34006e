"""The state of BaseYrInput's inputs: what they hold, and whether they still follow their defaults."""

from saebook._book.reading import as_year, named_cells, named_value
from saebook._layout import names
from saebook._xlsx.cells import Cell, Sheet, Workbook, address


def named_cell(workbook: Workbook, name: str) -> Cell | None:
    """The first cell of a defined name."""
    found = named_cells(workbook, name)
    return Cell(found[0].name, found[1][0][0]) if found else None


def base_year(workbook: Workbook) -> int | None:
    return as_year(named_value(workbook, names.BASE_YEAR))


def has_own_sales(workbook: Workbook) -> bool:
    """Whether the user has typed over the default base-year sales."""
    cell = named_cell(workbook, names.BASE_SALES)
    return cell is not None and not follows_default(workbook, cell)


def has_weather_left_in(workbook: Workbook) -> bool:
    """Whether the weather switch leaves the weather in. Letter case is ignored, as the workbook's formulas do."""
    return str(named_value(workbook, names.WEATHER_SWITCH)).casefold() == names.WEATHER_LEFT_IN.casefold()


def follows_default(workbook: Workbook, cell: Cell) -> bool:
    """Whether an input cell still holds the link to its default."""
    formula = workbook.sheets[cell.sheet].formulas.get(cell.position)
    return formula is not None and formula.replace("$", "") == default_link(workbook, cell)


def default_link(workbook: Workbook, cell: Cell) -> str:
    """The formula that an input holds until it is typed over."""
    return f"={address(default_cell(workbook, cell).position)}"


def default_cell(workbook: Workbook, cell: Cell) -> Cell:
    """The cell with an input's default. It is to the right, past any columns that the user put between them."""
    sheet, (row, column) = workbook.sheets[cell.sheet], cell.position
    to_the_right = sorted(other for own, other in sheet.formulas if own == row and other > column)
    defaults = (other for other in to_the_right if _header(sheet, row, other).startswith("Default"))
    return Cell(cell.sheet, (row, next(defaults, column + 1)))


def _header(sheet: Sheet, row: int, column: int) -> str:
    """The nearest typed text above a cell, apart from the indented notes that stand in for a default."""
    above = (sheet.values.get((other, column)) for other in range(row - 1, 0, -1))
    return next((text for text in above if isinstance(text, str) and not text.startswith(" ")), "")
