"""What a user has put into a workbook, found by comparing it with a fresh one."""

from collections.abc import Iterator
from functools import lru_cache

from saebook._book.editing import describe_years
from saebook._book.inputs import follows_default, named_cell
from saebook._book.reading import YearTable, find_sheet, named_cells, named_value, year_table
from saebook._layout import names
from saebook._layout.columns import FIRST_ROW
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Cell, Sheet, Workbook
from saebook._xlsx.references import split_references, unquote_sheet

_SETTINGS = {
    names.UTILITY_NAME: "utility",
    names.BASE_YEAR: "base year",
    names.BASE_SALES: "sales",
    names.AVERAGE_USE: "average use",
    names.WEIGHT_BASIS: "weights' basis",
    names.WEATHER_SWITCH: "weather",
    names.DATA_CENTER_SCALE: "data-center scale",
    names.DATA_CENTERS: "data centers",
}
_COLUMNS = {names.WEIGHTS: "weights", names.SATURATIONS: "saturations", names.END_USE_SHARES: "end-use shares"}


def users_entries(workbook: Workbook, fresh: Workbook) -> list[str]:
    """Lines that list the user's settings by tab, the entries in each year tab, and the user's own tabs."""
    by_tab: dict[str, list[str]] = {}
    for tab, setting in _settings(workbook, fresh):
        by_tab.setdefault(tab, []).append(setting)
    lines = [f"{tab}: {', '.join(settings)}" for tab, settings in by_tab.items()]
    standard = {name: find_sheet(workbook, name) for name in fresh.sheets}
    for name, sheet in standard.items():
        theirs, ours = year_table(sheet) if sheet else None, _fresh_table(fresh.sheets[name])
        if theirs and ours and name != names.HISTORY and (entries := _entries(theirs, ours)):
            lines.append(f"{name}: {'; '.join(entries)}")
    if own := [name for name, sheet in workbook.sheets.items() if all(sheet is not each for each in standard.values())]:
        lines.append(f"Your own tabs: {', '.join(own)}")
    return lines


def _fresh_table(sheet: Sheet) -> YearTable | None:
    """A fresh sheet's year table, with its rows taken from the layout, since its years have not been computed."""
    if sheet.values.get((1, 1)) != "Year":
        return None
    columns = {str(header): column for (row, column), header in sheet.values.items() if row == 1 and column > 1}
    return YearTable(sheet, 1, 1, columns, {year: row for row, year in enumerate(YEARS, FIRST_ROW)})


def _settings(workbook: Workbook, fresh: Workbook) -> Iterator[tuple[str, str]]:
    """The tab and a description of each setting that is not at its default."""
    for name, label in _SETTINGS.items():
        cell, default, value = named_cell(workbook, name), named_cell(fresh, name), named_value(workbook, name)
        if not cell or not default or follows_default(workbook, cell):
            continue
        if follows_default(fresh, default) or value != named_value(fresh, name):
            digits = "g" if name == names.BASE_YEAR else ",.10g"
            yield default.sheet, f"{label} {value:{digits}}" if isinstance(value, float) else f'{label} "{value}"'
    for name, label in _COLUMNS.items():
        sheet, rows = named_cells(workbook, name) or (Sheet(""), [])
        cells = [Cell(sheet.name, first) for first, *_ in rows if first in sheet.values]
        if not all(follows_default(workbook, cell) for cell in cells):
            yield sheet.name, label


def _entries(theirs: YearTable, ours: YearTable) -> list[str]:
    """Descriptions of a year tab's typed years, by column, and of the user's own columns."""
    entries = []
    for header in theirs.columns:
        if header not in ours.columns:
            entries.append(f'your column "{header}"')
        elif years := [year for year in ours.rows if year in theirs.rows and _is_typed(theirs, ours, header, year)]:
            entries.append(f"{header} {describe_years(years)}")
    return entries


def _is_typed(theirs: YearTable, ours: YearTable, header: str, year: int) -> bool:
    formula, standard = (table.sheet.formulas.get(table.position(header, year)) for table in (theirs, ours))
    if standard is None:  # EIA's figure, or a path, which starts blank
        return ours.sheet.name == names.PATHS and theirs.position(header, year) in theirs.sheet.values
    if formula == standard:
        return False
    return formula is None or _shape(formula, theirs.sheet.name) != _shape(standard, ours.sheet.name)


@lru_cache(maxsize=4096)
def _shape(formula: str, home: str) -> tuple[str, ...]:
    """A formula with each reference reduced to its tab, so that inserted rows and columns do not change it."""
    pieces = split_references(formula)
    pieces[1::2] = [unquote_sheet(piece.rpartition("!")[0]) or home for piece in pieces[1::2]]
    return tuple(piece.replace(" ", "").upper() for piece in pieces)
