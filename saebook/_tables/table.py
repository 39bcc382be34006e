"""A table with a header: finding it in a file, and reading its columns by name."""

import re
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import partial
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from saebook._errors import SaebookError, did_you_mean, warn
from saebook._files import StrPath
from saebook._tables.body import Row, data_rows, is_label, is_units_row
from saebook._tables.column import Column, quoted
from saebook._tables.grid import Grid, read_grids
from saebook._tables.numbers import Cell, decimal_mark, to_text
from saebook._vocabulary import fold

Aliases = Mapping[str, Iterable[str]]
Key = str | int  # a name given to `read_table`, a heading in the file, or a position counted from 0
_Rank = tuple[int, int, int]  # of a row as the header: its required names, known names, and different words

_HEADER_WITHIN_ROWS = 100
_BATCH_ROWS = 1000
_YEAR = re.compile(r"(?:19|20)\d\d")
_UNIT_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")


class Table:
    """The rows of data under a header, without blank rows, totals and notes. Every column has `len(table)` items."""

    def __init__(self, grid: Grid, header_index: int, aliases: Aliases) -> None:
        self.grid = grid
        self._aliases = aliases
        self._header, *below = islice(grid, header_index, header_index + 2)
        units = below[0] if below and is_units_row(below[0]) else []
        self._start = header_index + (2 if units else 1)
        self.header_place = grid.place(header_index)
        self.headings = [
            " ".join(f"{to_text(name)} ({to_text(unit).strip('()[]')})".removesuffix(" ()").split())
            for name, unit in zip_longest(self._header, units, fillvalue="")
        ]  # as the file has them, with any row of units added in brackets
        self.sample: list[Row] = []  # evenly spread rows, padded to the header: enough to tell what a column holds
        self._indexes = array("q")
        self._batches: list[list[str | tuple[Cell, ...]]] = []  # of rows; each holds its columns
        self._scan()

    def _scan(self) -> None:
        left_out: dict[int, Cell] = {}
        rows, step = data_rows(self.grid, self._header, self._start, left_out), 1
        while batch := list(islice(rows, _BATCH_ROWS)):
            indexes, cells = zip(*batch, strict=True)
            self.sample += [self._padded(row) for row in cells[-len(self) % step :: step]]
            if len(self.sample) > _BATCH_ROWS:
                self.sample, step = self.sample[::2], step * 2
            self._indexes.extend(indexes)
            columns = islice(zip_longest(self._padded(cells[0]), *cells[1:], fillvalue=""), len(self.headings))
            # One long string takes a tenth of the memory of its cells. Decoded text never holds a NUL.
            self._batches.append(list(columns if self.grid.sheet else map("\0".join, columns)))
        if not self._indexes:
            raise SaebookError(f"{self.header_place}: there are no rows of data below this header. Add them.")
        if left_out:
            first = min(left_out)
            more = f" and {len(left_out) - 1} more" if len(left_out) > 1 else ""
            warn(f"{self.grid.place(first)}: left out {quoted(left_out[first])}{more}, as totals or notes.")

    def _padded(self, row: Row) -> Row:
        return row + [""] * (len(self.headings) - len(row))

    def __len__(self) -> int:
        return len(self._indexes)

    def __contains__(self, name: str) -> bool:
        return bool(_matches(self.headings, name, self._aliases))

    def place(self, index: int) -> str:
        """Where item `index` of any column is, for a message: "mix.csv, row 7"."""
        return self.grid.place(self._indexes[index])

    def position(self, key: Key) -> int:
        """Which column a key stands for, counted from 0. `headings[position]` is its heading."""
        if isinstance(key, int):
            return key
        found = _matches(self.headings, key, self._aliases)
        if not found:
            raise _no_column(self.header_place, self.headings, key)
        if len(found) > 1:
            both = " and ".join(quoted(self.headings[position]) for position in found[:2])
            raise SaebookError(f'{self.header_place}: both {both} could be "{key}". Rename or delete one.')
        return found[0]

    def cells(self, key: Key) -> list[Cell]:
        """A column as it is in the file."""
        position = self.position(key)
        parts = (batch[position] for batch in self._batches)
        return list(chain.from_iterable(part.split("\0") if isinstance(part, str) else part for part in parts))

    def column(self, key: Key, rows: Sequence[int] | None = None) -> Column:
        """A column, or only its items `rows`. Its `error(index, problem)` names a cell in a message."""
        heading, cells = self.headings[self.position(key)], self.cells(key)
        if rows is None:
            return Column(heading, cells, self.place)
        return Column(heading, [cells[row] for row in rows], lambda index: self.place(rows[index]))

    def texts(self, key: Key) -> list[str]:
        """A column as text; "" where it is empty."""
        return [cell if isinstance(cell, str) else to_text(cell) for cell in self.cells(key)]

    def numbers(self, key: Key, *, required: bool = False, rows: Sequence[int] | None = None) -> list[float]:
        """A column, or only its items `rows`, as numbers. "12%" is 0.12. A blank is NaN, or an error if `required`."""
        return self.column(key, rows).numbers(self._decimal_mark, required=required)

    def dates(self, key: Key) -> list[date]:
        """A column as days. A blank is an error."""
        return [moment.date() for moment in self.datetimes(key)]

    def datetimes(self, key: Key) -> list[datetime]:
        """A column as days and times, naive unless the file gives an offset. 24:00 is midnight of the next day."""
        return self.column(key).datetimes()

    def months(self, key: Key, *, year: Key | None = None) -> list[date]:
        """A column as the first days of months. With a `year` column, `key` holds 1 to 12 or the months' names."""
        if year is None:
            return self.column(key).months()
        years = self.numbers(year, required=True)
        for index, number in enumerate(years):
            if not (number.is_integer() and 1800 <= number < 2200):
                raise self.column(year).error(index, "is not a year. Write it with four digits.")
        return [date(int(y), month, 1) for y, month in zip(years, self.column(key).month_numbers(), strict=True)]

    def _decimal_mark(self, column: Column, index: int) -> str:
        """The decimal mark for a column whose numbers all look like 1,234 or 1.234."""
        marks = {decimal_mark(cell) or "?" for row in self.sample for cell in row} - {"?"}
        if len(marks) == 1:
            return marks.pop()
        if marks or self.grid.separator == ";":
            raise column.error(index, "could have a decimal mark or a thousands separator. Save the file as xlsx.")
        if self.grid.separator != "," and "," in to_text(column.cells[index]):
            warn(str(column.error(index, "is read as thousands, not as a decimal comma.")))
        return "."


def read_table(
    source: StrPath | Grid,
    columns: Aliases | None = None,
    *,
    required: Sequence[str] = (),
    sheet: str | None = None,
    is_heading: Callable[[str], bool] | None = None,
) -> Table:
    """Find the table in a CSV, xlsx or xls file, or in one grid of it.

    `columns` maps each name that the caller will use to its other spellings, best first. Case, spaces, punctuation and
    a unit in brackets never matter. The header is the row with the `required` names and the most known ones;
    `is_heading` recognises headings that no list could hold. Columns that were not named can still be read.
    """
    aliases = {name: tuple(spellings) for name, spellings in (columns or {}).items()}
    rank = partial(_rank, aliases=aliases, required=required, is_heading=is_heading)
    path = source.path if isinstance(source, Grid) else source
    grids = [source] if isinstance(source, Grid) else _chosen_grids(read_grids(source), sheet)
    candidates = [found for grid in grids if (found := _likeliest_header(grid, rank))]
    if not candidates:
        raise SaebookError(f"{path}: there is no table in the first {_HEADER_WITHIN_ROWS} rows. Move it up.")
    best = max(candidates, key=lambda candidate: candidate.rank[:2])
    for name in required:
        if not _matches(best.headings, name, aliases):
            raise _no_column(best.grid.place(best.row), best.headings, name)
    rivals = [quoted(other.grid.sheet or "") for other in candidates if other.rank[:2] == best.rank[:2]]
    if len(rivals) > 1:
        raise SaebookError(f"{path}: sheets {' and '.join(rivals[:2])} could both be the table. Hide or delete one.")
    return Table(best.grid, best.row, aliases)


class _Header(NamedTuple):
    grid: Grid
    row: int
    headings: list[str]
    rank: _Rank


def _likeliest_header(grid: Grid, rank: Callable[[Row], _Rank]) -> _Header | None:
    head = list(islice(grid, _HEADER_WITHIN_ROWS))
    filled = [[cell for cell in row if cell != ""] for row in head]
    least = min(2, max(map(len, filled), default=0))  # one cell alone is a title, unless no row has more
    ranks = {index: rank(cells) for index, cells in enumerate(filled) if cells and len(cells) >= least}
    if not ranks:
        return None
    best = max(ranks, key=ranks.__getitem__)
    return _Header(grid, best, [to_text(cell) for cell in head[best]], ranks[best])


def _rank(cells: Row, aliases: Aliases, required: Sequence[str], is_heading: Callable[[str], bool] | None) -> _Rank:
    texts = [to_text(cell) for cell in cells]
    labels = [text for text in texts if is_label(text)]
    known = sum(bool(_matches(labels, name, aliases)) for name in aliases)
    if is_heading and all(text in labels or _YEAR.fullmatch(text) for text in texts):
        known += min(2, sum(map(is_heading, labels)))  # capped, or a wordy row of data could outdo the header
    return sum(bool(_matches(texts, name, aliases)) for name in required), known, len(set(labels))


def _chosen_grids(grids: list[Grid], sheet: str | None) -> list[Grid]:
    if sheet is None or not grids or grids[0].sheet is None:
        return [grid for grid in grids if not grid.hidden]
    named = [grid for grid in grids if fold(grid.sheet or "") == fold(sheet)]
    if not named:
        names = ", ".join(quoted(grid.sheet or "") for grid in grids)
        raise SaebookError(f'{grids[0].path}: there is no sheet "{sheet}". Use one of: {names}.')
    return named


def _matches(headings: Sequence[str], name: str, aliases: Aliases) -> list[int]:
    """The columns that have the best spelling of `name` that any has."""
    exact = [fold(heading) for heading in headings]
    bare = [fold(_UNIT_IN_BRACKETS.sub("", heading)) for heading in headings]
    for spelling in filter(None, map(fold, (name, *aliases.get(name, ())))):
        for forms in (exact, bare):
            if spelling in forms:
                return [position for position, form in enumerate(forms) if form == spelling]
    return []


def _no_column(place: str, headings: Sequence[str], name: str) -> SaebookError:
    found = ", ".join(quoted(heading) for heading in headings[:12] if heading)
    fix = did_you_mean(name, headings) or " Add it, or rename a column."
    return SaebookError(f'{place}: no column "{name}" among {found}.{fix}')
