"""Reading rows that hold one value for each year under a header of years, and helpers for the resulting series."""

import math
from itertools import islice
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._release.release import Series
from saebook._tables import Cell, Grid, is_blank, to_number, to_text
from saebook._tables.numbers import decimal_mark
from saebook._vocabulary import YEARS


class YearColumns(NamedTuple):
    """Where a header's years are, and how the file writes its numbers."""

    columns: dict[int, int]  # by year
    decimal_mark: str


def year_of(cell: Cell) -> int | None:
    text = to_text(cell)
    return int(text) if len(text) == 4 and text.isdecimal() and 1980 <= int(text) <= 2100 else None


def mark_of(grid: Grid) -> str:
    """The decimal mark of a file of EIA's, which is a comma only after a European Excel has saved it."""
    return "," if any(decimal_mark(cell) == "," for row in islice(grid, 40) for cell in row[:12]) else "."


def year_columns(grid: Grid, index: int) -> YearColumns:
    """The first run of consecutive years in a header row. EIA's sheets may have a stray year after it."""
    columns: dict[int, int] = {}
    for column, cell in enumerate(grid.rows[index]):
        year = year_of(cell)
        if year is None and columns:
            break
        if year is not None:
            columns.setdefault(year, column)
    if not columns:
        raise SaebookError(f"{grid.place(index)}: there are no years in this header. Use the file as EIA publishes it.")
    return YearColumns(columns, mark_of(grid))


def read_number(cell: Cell, mark: str, grid: Grid, index: int) -> float:
    """A cell of row `index` as a number; nan if it is blank."""
    try:
        if mark == "." and math.isfinite(number := float(cell)):  # type: ignore[arg-type]
            return number
    except (ValueError, TypeError):
        pass
    if is_blank(cell) or cell == "- -":
        return math.nan
    if (spelled := to_number(cell, mark)) is not None:
        return spelled
    if "**" in to_text(cell):
        raise SaebookError(f"{grid.place(index)}: a number overflowed its field ({cell}). Ask EIA for the figure.")
    raise SaebookError(f'{grid.place(index)}: "{to_text(cell)[:40]}" is not a number. Correct it, or download again.')


def read_series(grid: Grid, index: int, years: YearColumns, scale: float = 1.0) -> Series:
    """Row `index` as a series, multiplied by `scale`. A year that the row lacks is nan."""
    row, series = grid.rows[index], empty_series()
    for year, column in years.columns.items():
        if year in YEARS and column < len(row):
            series[year - YEARS[0]] = read_number(row[column], years.decimal_mark, grid, index) * scale
    return series


def empty_series() -> Series:
    return [math.nan] * len(YEARS)


def series_of(values: dict[int, float]) -> Series:
    """A series from values by year, with nan for the other years."""
    return [values.get(year, math.nan) for year in YEARS]


def first_year(series: Series) -> int:
    """The first year with a value; one past the last year if there is none."""
    return next((year for year, value in zip(YEARS, series, strict=True) if not math.isnan(value)), YEARS[-1] + 1)


def least(series: Series) -> float:
    """The lowest value, leaving out the years that have none."""
    return min(value for value in series if not math.isnan(value))


def require_years(series: Series, first: int, place: str, what: str) -> Series:
    """The series, unchanged. It is an error if a year from `first` on has no value."""
    for year in range(min(first, YEARS[-1]), YEARS[-1] + 1):
        if math.isnan(series[year - YEARS[0]]):
            raise SaebookError(
                f"{place}: {what} has no value for {year}. The file may be cut short: get it whole again."
            )
    return series
