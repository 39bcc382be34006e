"""An SAE workbook as a function of its inputs, so that it can be recomputed with some of another's."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace

from saebook._book.inputs import base_year, default_cell, default_link, follows_default
from saebook._book.reading import YearTable, as_year, named_cells, named_rows, named_value, without_unit
from saebook._diff.sae.figures import INDICES, INTENSITY, TOTAL, WEATHER, Figures, Key, SaeBook
from saebook._diff.sae.pruning import prune
from saebook._layout import names
from saebook._xlsx.cells import Cell, Value
from saebook._xlsx.compute import Calculator

EIA, SIZE, MIX, SALES = "eia_intensities", "floor_space", "building_mix", "base_year_sales"

Input = tuple[str, str, Value]  # its cause; a header or a defined name; a year or a building type

# Sales are given for a year, so the year goes with them.
_NAMED_CAUSES = {
    **dict.fromkeys((names.WEIGHTS, names.WEIGHT_BASIS), MIX),
    **dict.fromkeys((names.BASE_SALES, names.BASE_YEAR), SALES),
}
_DEFAULT_BASE_YEAR = "Default base year"
_AT_DEFAULT = "=default"  # stands for an input's link to the default beside it


def can_be_modelled(book: SaeBook) -> bool:
    """Whether a workbook has the defined names, the EIAData tab and the base year that a `Model` needs."""
    named = all(named_cells(book.workbook, name) for name in _NAMED_CAUSES)
    return named and book.eia_data is not None and base_year(book.workbook) is not None


class Model:
    """A workbook cut down to the cells that give the intensities and indices in `year`, for any of `base_years`."""

    def __init__(self, book: SaeBook, figures: Figures, year: int, base_years: Set[int]) -> None:
        self._book, self._figures = book, figures
        self._years = {key: years for key in book.columns if (years := self._years_read(key, year, base_years))}
        self._named = dict(self._named_inputs())
        self._default_links = {cell: default_link(book.workbook, cell) for cell in self._named.values()}
        self._headers = {without_unit(header): header for header in self._eia.columns}
        self._pruned = prune(book.workbook, self._targets(), self._picked_rows(base_years))
        self.inputs = dict(self._eia_inputs()) | self._named

    def content(self, name: Input) -> Value:
        """What this workbook has for an input, which may be one that only the other workbook's formulas read."""
        if cell := self._named.get(name):
            workbook = self._book.workbook
            typed = workbook.sheets[cell.sheet].values.get(cell.position)
            return _AT_DEFAULT if follows_default(workbook, cell) else typed
        _, header, year = name
        row, column = self._eia.rows.get(as_year(year) or 0, 0), self._eia.columns.get(self._headers.get(header, ""), 0)
        return self._eia.sheet.values.get((row, column))

    def rest(self, without: Iterable[str] = ()) -> object:
        """A value that is equal for two workbooks if all but their `inputs` is: their other cells and their names.

        The cells of the defined names in `without` are left out too.
        """
        blocks = filter(None, (named_cells(self._book.workbook, name) for name in without))
        taken = {*self.inputs.values(), *(Cell(sheet.name, at) for sheet, rows in blocks for row in rows for at in row)}
        cells = {
            (name, position): content
            for name, sheet in self._pruned.sheets.items()
            for position, content in (sheet.values | sheet.formulas).items()
            if (name, position) not in taken
        }
        return cells, self._pruned.names

    def recompute(self, contents: Mapping[Input, Value], calculator: Calculator) -> Figures:
        """The figures that this workbook's formulas give for these inputs."""
        sheets = {
            name: replace(sheet, values=dict(sheet.values), formulas=dict(sheet.formulas))
            for name, sheet in self._pruned.sheets.items()
        }
        for name, cell in self.inputs.items():
            sheet, content = sheets[cell.sheet], contents[name]
            sheet.formulas.pop(cell.position, None)
            sheet.values.pop(cell.position, None)
            if content == _AT_DEFAULT:
                sheet.formulas[cell.position] = self._default_links[cell]
            elif content is not None:
                sheet.values[cell.position] = content
        workbook = replace(self._pruned, sheets=sheets)
        for tab, results in calculator.compute(workbook).items():
            sheets[tab].values |= results
        series = {key: self._book.read(workbook, key, years) for key, years in self._years.items()}
        return replace(self._figures, series=series, base_year=base_year(workbook))

    @property
    def _eia(self) -> YearTable:
        assert self._book.eia_data is not None  # see can_be_modelled
        return self._book.eia_data

    def _years_read(self, key: Key, year: int, base_years: Set[int]) -> Set[int]:
        """The years in which the attribution needs a series."""
        if key == (self._book.subject.size_tab, TOTAL):
            return {year, *base_years}
        return {year} if key[0] in (INTENSITY, INDICES) else base_years if key[0] == WEATHER else set()

    def _targets(self) -> Iterator[Cell]:
        """The cells that pruning must keep, with all that they read."""
        for key, years in self._years.items():
            table, header = self._book.columns[key]
            yield from (Cell(table.sheet.name, table.position(header, year)) for year in years & table.rows.keys())
        for cell in self._named.values():
            yield from (cell, default_cell(self._book.workbook, cell))

    def _picked_rows(self, base_years: Set[int]) -> set[tuple[str, int]]:
        """The (tab, row) of each year that a formula may pick with INDEX. See `prune`."""
        years = {*base_years, as_year(named_value(self._book.workbook, "IndexYear")) or 0}
        return {(table.sheet.name, table.rows.get(year, 0)) for table in self._book.tables for year in years}

    def _named_inputs(self) -> Iterator[tuple[Input, Cell]]:
        workbook = self._book.workbook
        types = [row[0] for row in named_rows(workbook, names.BUILDING_TYPES)]
        for name, cause in _NAMED_CAUSES.items():
            if found := named_cells(workbook, name):
                sheet, rows = found
                for label, row in zip(types if name == names.WEIGHTS else [None], rows, strict=False):
                    yield (cause, name, label), Cell(sheet.name, row[0])

    def _eia_inputs(self) -> Iterator[tuple[Input, Cell]]:
        sheet = self._pruned.sheets[self._eia.sheet.name]
        years = {row: year for year, row in self._eia.rows.items()}
        size = f"{self._book.subject.size_label}: "
        columns = {
            self._eia.columns[header]: (
                SIZE if name.startswith(size) else SALES if name == _DEFAULT_BASE_YEAR else EIA,
                name,
            )
            for name, header in self._headers.items()
        }
        for row, column in sheet.values:
            if row in years and column in columns:
                yield (*columns[column], years[row]), Cell(sheet.name, (row, column))
