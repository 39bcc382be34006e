"""Putting a release's figures into EIAData and About of a workbook that saebook made."""

from collections.abc import Sequence
from typing import NamedTuple

from saebook._book.editing import Entries, OpenBook, describe_years
from saebook._book.inputs import named_cell
from saebook._book.reading import YearTable, find_year_table, named_cells, named_rows
from saebook._errors import SaebookError, warn
from saebook._layout import eia_data, names
from saebook._layout.subject import Subject
from saebook._release.release import Release
from saebook._vocabulary import YEARS, fold
from saebook._xlsx.cells import Cell, Value, Workbook, agree

Figures = dict[str, dict[int, Value]]  # EIAData's, by column name and year

START_OVER = "run saebook build, then saebook calibrate"

_ABOUT_RELEASE = (names.ABOUT_RELEASE, names.ABOUT_CASE, names.ABOUT_DETAIL, names.ABOUT_PRICES)
_MOST_EDITED = 0.5  # with more of EIAData changed than this, it was another import of that release


class DataTab(NamedTuple):
    """A workbook's EIAData, with the header under which each of the layout's columns is found."""

    table: YearTable
    headers: dict[str, str]  # by column name

    def figures(self) -> Figures:
        return {name: self.table.series(header) for name, header in self.headers.items()}

    def cell(self, name: str, year: int) -> Cell:
        return self.table.cell(self.headers[name], year)


def release_figures(subject: Subject, release: Release, division: str) -> Figures:
    """The figures that a release puts into EIAData for a division."""
    return {
        name: {year: _as_cell(value) for year, value in zip(YEARS, values, strict=True)}
        for name, values in eia_data.constants(subject, release, division).items()
        if name != "Year"
    }


def _as_cell(value: Value) -> Value:
    return None if value != value else float(value) if isinstance(value, int) else value


def require_data_table(book: OpenBook) -> YearTable:
    table = find_year_table(book.workbook, "EIAData")
    if table is None:
        raise SaebookError(f"{book.path}: there is no EIAData tab with a Year column to refill. Instead, {START_OVER}.")
    return table


def find_data_tab(book: OpenBook, subject: Subject) -> DataTab:
    """The workbook's EIAData, with its columns matched to the layout's.

    A deleted column gets a warning. One that may have been renamed would keep its old figures, so that is an error.
    """
    table = require_data_table(book)
    found = {fold(header): header for header in table.columns}
    _, *columns = eia_data.tab(subject).columns
    headers = {
        column.name: header
        for column in columns
        if (header := found.get(fold(column.header)) or found.get(fold(column.name)))
    }
    if missing := [column.header for column in columns if column.name not in headers]:
        known = {table.year_column, *(table.columns[header] for header in headers.values())}
        place = f'{book.path}, {table.sheet.name}: there is no column "{missing[0]}"'
        if any(column not in known for _, column in table.sheet.values):
            raise SaebookError(f"{place}. Restore its header, or {START_OVER}.")
        warn(f"{place}, so the release's figures for it are left out.")
    return DataTab(table, headers)


def with_added_columns(tab: DataTab, book: OpenBook, subject: Subject) -> DataTab:
    """The same tab in `book`, to which a change of format has added columns."""
    table = require_data_table(book)
    added = {column.name: column.header for column in eia_data.tab(subject).columns if column.header in table.columns}
    return DataTab(table, added | tab.headers)


def enter_figures(entries: Entries, tab: DataTab, figures: Figures) -> None:
    for name in tab.headers:
        entries.cells |= {
            tab.cell(name, year): value for year, value in figures[name].items() if year in tab.table.rows
        }


def edits_in_data(tab: DataTab, original: Figures | None, spared: Sequence[str]) -> list[str]:
    """Lines that list the user's own entries in EIAData, outside the columns `spared`.

    `original` is what the old release put there. Without it, only formulas can be told from EIA's figures.
    """
    present = {name: values for name, values in tab.figures().items() if name not in spared}
    typed = _differing(present, original) if original else {}
    notes = []
    if not original or sum(map(len, typed.values())) > _MOST_EDITED * len(present) * len(YEARS):
        typed = {}
        notes.append("Any numbers that you typed in EIAData: without the old release they cannot be told from EIA's")
    for name, values in present.items():
        formulas = [
            year for year in values if year in YEARS and tab.cell(name, year).position in tab.table.sheet.formulas
        ]
        if years := sorted({*typed.get(name, ()), *formulas}):
            notes.append(f'Your edit in EIAData: "{name}", {describe_years(years)} (from {tab.cell(name, years[0])})')
    return notes


def _differing(present: Figures, original: Figures) -> dict[str, list[int]]:
    return {
        name: [year for year in YEARS if year in values and not agree(values[year], original[name][year])]
        for name, values in present.items()
    }


def enter_about(entries: Entries, fresh: Workbook) -> None:
    """Copy what About says of the release from a `fresh` workbook."""
    book = entries.book.workbook
    for name in _ABOUT_RELEASE:
        if cell := named_cell(book, name):
            entries.cells[cell] = named_rows(fresh, name)[0][0]
    about = fresh.sheets["About"].values
    sources: dict[Value, list[Value]] = {label: texts for label, *texts in named_rows(fresh, names.SOURCES)}
    backcast_rule = next(about[row, 3] for (row, _), label in about.items() if label == names.BACKCAST_LABEL)
    found = named_cells(book, names.SOURCES)
    if not found:
        warn(f"{entries.book.path}: About's list of sources was not found, so it does not describe the new release.")
        return
    sheet, rows = found
    for label, *cells in rows:
        filled = [cell for cell in cells if cell in sheet.values]  # a user may have inserted a column
        places = filled if len(filled) >= 2 else cells
        for position, text in zip((places[0], places[-1]), sources.get(sheet.values.get(label), ()), strict=False):
            entries.cells[Cell(sheet.name, position)] = text
    for (row, _), text in sheet.values.items():
        if text == names.BACKCAST_LABEL:
            entries.cells[Cell(sheet.name, (row, rows[-1][-1][1]))] = backcast_rule
