"""A table with a header, and reading its columns by name."""

import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import chain, compress, islice, zip_longest

from saebook._errors import SaebookError, did_you_mean, warn
from saebook._tables.body import Row
from saebook._tables.column import Column, quoted
from saebook._tables.header import Header
from saebook._tables.numbers import Cell, decimal_mark, loose_number, to_text
from saebook._tables.selection import MAIN, Selection
from saebook._vocabulary import fold

Key = str | int  # a name given to `read_table`, a heading in the file, or a position counted from 0

_BATCH_ROWS = 1000
_LISTED_HEADINGS = 12


class Table:
    """The rows of data under a header, without blank rows, totals and notes. Every column has `len(table)` items."""

    def __init__(
        self,
        header: Header,
        rows: Iterable[tuple[int, Row]],
        spellings: Mapping[str, Sequence[str]],
        selection: Selection | None = None,
    ) -> None:
        self.header = header
        self.grid = header.grid
        self.headings = header.headings
        self.header_place = header.grid.place(header.row)
        self.selection = selection or Selection()
        self.has_options = selection is not None  # whether advice can name one
        self.main = ""  # the name of the column that a heading given alone chooses
        self.left_out: dict[int, Row] = {}  # totals and notes, by their row of the grid
        self.whole = self  # before any rows were chosen
        self.sample: list[Row] = []  # evenly spread rows, padded to the header: enough to tell what a column holds
        self._spellings = spellings
        self._bound: dict[str, list[int]] = {}
        self._step = 1  # between the sample's rows
        self._indexes = array("q")
        self._batches: list[list[str | tuple[Cell, ...]]] = []  # of rows; each holds its columns
        self._store(iter(rows))

    def _store(self, rows: Iterator[tuple[int, Row]]) -> None:
        """Keep the rows in batches of columns, and an evenly spread `sample` of at most `_BATCH_ROWS` of them."""
        while batch := list(islice(rows, _BATCH_ROWS)):
            indexes, cells = zip(*batch, strict=True)
            self.sample += [self._padded(row) for row in cells[-len(self) % self._step :: self._step]]
            if len(self.sample) > _BATCH_ROWS:
                self.sample, self._step = self.sample[::2], self._step * 2
            self._indexes.extend(indexes)
            columns = islice(zip_longest(self._padded(cells[0]), *cells[1:], fillvalue=""), len(self.headings))
            self._batches.append(list(map(self._packed, columns)))
        if not self._indexes:
            raise SaebookError(f"{self.header_place}: there are no rows of data below this header. Add them.")

    def _packed(self, cells: Sequence[Cell]) -> str | tuple[Cell, ...]:
        """A text file's cells as one string parted by NULs, which takes a tenth of the memory. Its text has no NUL."""
        return tuple(cells) if self.grid.sheet else "\0".join(cells)  # type: ignore[arg-type]

    def _padded(self, row: Row) -> Row:
        return row + [""] * (len(self.headings) - len(row))

    def __len__(self) -> int:
        return len(self._indexes)

    def __contains__(self, name: str) -> bool:
        return bool(self.matches(name))

    def place(self, index: int) -> str:
        """Where item `index` of any column is, for a message: "mix.csv, row 7"."""
        return self.grid.place(self._indexes[index])

    @property
    def listed_headings(self) -> str:
        return ", ".join(quoted(heading) for heading in self.headings[:_LISTED_HEADINGS] if heading)

    def matches(self, name: str) -> list[int]:
        """The positions of all the columns that a name could stand for."""
        return self._bound.get(fold(name), self.header.index.find(self._spellings.get(name, [fold(name)])))

    def bind(self, name: str, positions: Sequence[int]) -> None:
        """Let a name stand for a column, for several that the caller adds up, or for none."""
        self._bound[fold(name)] = list(positions)

    def chosen(self, name: str) -> list[int]:
        """The columns that the user chose for a name."""
        selection = self.selection
        headings = (*(selection.headings_of(MAIN) if name == self.main else ()), *selection.headings_of(name))
        return [self.headed(heading) for heading in headings]

    def headed(self, heading: str) -> int:
        """The position of the column with a heading that the user typed.

        An exact match comes first, so that "Sales ($)" is told from "Sales".
        """
        found = [at for at, own in enumerate(self.headings) if own.casefold() == heading.casefold()]
        found = found or self.header.index.find([fold(heading)])
        if not found:
            fix = did_you_mean(heading, self.headings) or " Correct the name."
            raise SaebookError(f'{self.header_place}: no column "{heading}" among {self.listed_headings}.{fix}')
        if len(found) > 1:
            raise self.undecided(found, f'"{heading}"', None)
        return found[0]

    def position(self, key: Key) -> int:
        """Which column a key stands for, counted from 0. `headings[position]` is its heading."""
        if isinstance(key, int):
            return key
        found = self.matches(key)
        if not found:
            fix = did_you_mean(key, self.headings) or f" Add it, or {self.how_to_name(key)}."
            raise SaebookError(f'{self.header_place}: no column "{key}" among {self.listed_headings}.{fix}')
        if len(found) > 1 and fold(key) not in self._bound:
            raise self.undecided(found, f'"{key}"', key)
        return found[0]

    def how_to_name(self, name: str) -> str:
        """Advice for a message: how the user can say which column is `name`."""
        if not self.has_options:
            return "rename a column"
        return f"name it with {self.selection.column_option(MAIN if name == self.main else name, 'HEADING')}"

    def undecided(self, positions: Sequence[int], what: str, name: str | None) -> SaebookError:
        """The error for columns that could each be `what`. `name` is the role by which the user can choose."""
        headings = [self.headings[position] for position in positions]
        fix = "Rename or delete one"
        if self.has_options and name is not None and headings[0] != headings[1]:
            fix = (
                f"Choose one, as with {self.selection.column_option(MAIN if name == self.main else name, headings[0])}"
            )
        more = f", and so could {', '.join(map(quoted, headings[2:_LISTED_HEADINGS]))}" if headings[2:] else ""
        both = " and ".join(map(quoted, headings[:2]))
        return SaebookError(f"{self.header_place}: both {both} could be {what}{more}. {fix}.")

    def stream(self, key: Key) -> Iterator[Cell]:
        """A column as it is in the file, without holding all of it at once."""
        position = self.position(key)
        return chain.from_iterable(_unpacked(batch[position]) for batch in self._batches)

    def cells(self, key: Key) -> list[Cell]:
        return list(self.stream(key))

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Each row, with its index in the grid."""
        rows = chain.from_iterable(zip(*map(_unpacked, batch), strict=True) for batch in self._batches)
        return zip(self._indexes, map(list, rows), strict=True)

    def rewrite(self, position: int, cells: Sequence[Cell]) -> None:
        """Replace a column's cells."""
        for number, batch in enumerate(self._batches):
            batch[position] = self._packed(cells[number * _BATCH_ROWS : (number + 1) * _BATCH_ROWS])
        for row, cell in zip(self.sample, cells[:: self._step], strict=True):
            row[position] = cell

    def only(self, kept: Iterable[object]) -> "Table":
        """A new table of the rows for which `kept` is true."""
        table = self._like(self.header, compress(self.rows(), kept))
        table._bound, table.whole = dict(self._bound), self.whole
        return table

    def reshaped(self, headings: list[str], rows: Iterable[tuple[int, Row]]) -> "Table":
        """A new table of other columns and rows from the same file. Each row comes with its index in the grid."""
        return self._like(replace(self.header, headings=headings, groups=[], other_forms=[]), rows)

    def _like(self, header: Header, rows: Iterable[tuple[int, Row]]) -> "Table":
        table = Table(header, rows, self._spellings, self.selection if self.has_options else None)
        table.main, table.left_out = self.main, self.left_out
        return table

    def column(self, key: Key) -> Column:
        """A column's cells with its heading. Its `error(index, problem)` names a cell in a message."""
        return Column(self.headings[self.position(key)], self.cells(key), self.place)

    def texts(self, key: Key) -> list[str]:
        """A column as text; "" where it is empty. Equal texts are one object, since a list repeats a few."""
        position, texts = self.position(key), list[str]()
        shared: dict[str, str] = {}
        for part in (batch[position] for batch in self._batches):
            own = part.split("\0") if isinstance(part, str) else list(map(to_text, part))
            texts += map(shared.setdefault, own, own)
        return texts

    def numbers(self, key: Key, *, required: bool = False, missing: re.Pattern[str] | None = None) -> list[float]:
        """A column as numbers. "12%" is 0.12.

        A blank, or text that matches `missing`, is NaN, or an error if `required`.
        """
        return self.column(key).numbers(self._decimal_mark, required=required, missing=missing)

    def number_array(
        self, key: Key, strict: Iterable[object], missing: re.Pattern[str] | None = None
    ) -> "array[float]":
        """A long column's numbers in little memory. Text that is no number is NaN, or an error where `strict`."""
        cells = self.cells(key)
        for index, is_strict in enumerate(strict):
            if not is_strict and loose_number(cells[index]) is None:
                cells[index] = ""
        column = Column(self.headings[self.position(key)], cells, self.place)
        return array("d", column.numbers(self._decimal_mark, required=False, missing=missing))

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


def _unpacked(part: str | tuple[Cell, ...]) -> Sequence[Cell]:
    return part.split("\0") if isinstance(part, str) else part
