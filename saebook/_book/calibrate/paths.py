"""Typing a path by year into UtilityPaths."""

from collections.abc import Mapping

from saebook._book.editing import Entries, describe_years
from saebook._book.reading import YearTable
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._xlsx.edit import Formula


def enter_path(entries: Entries, column: str, values: Mapping[int, float | Formula]) -> None:
    """Type a path into a column of UtilityPaths, and clear the column's other years."""
    table, header = _column(entries, column)
    if missing := [year for year in values if year not in table.rows]:
        raise SaebookError(f"{entries.book.path}: {names.PATHS} has no row for {missing[0]}. Restore the row.")
    entries.cells |= {table.cell(header, year): values.get(year) for year in table.rows}


def yield_to_base_year(entries: Entries, column: str, base_year: int) -> None:
    """Clear a path that starts in or before the base year, since a new base-year figure replaces it."""
    years = entries.book.tables.series(names.PATHS, column)
    if years and min(years) <= base_year:
        enter_path(entries, column, {})
        entries.log.append(f"{names.PATHS}, {column}: the path for {describe_years(years)} is cleared.")


def _column(entries: Entries, column: str) -> tuple[YearTable, str]:
    if found := entries.book.tables.column(names.PATHS, column):
        return found
    raise SaebookError(f'{entries.book.path}: {names.PATHS} has no column "{column}". Restore it, or add --repair.')
