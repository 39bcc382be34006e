"""A file as rows of cells, with no guess about what they mean."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import StrPath, file_and_sheet, read_bytes
from saebook._regex import regex
from saebook._tables.numbers import Cell, to_number
from saebook._tables.text import MAX_FILE_BYTES, decode
from saebook._vocabulary import fold

MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384  # Excel's own

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # zip (xlsx) and compound file (xls)
_SNIFFED_CHARACTERS = 200_000
_SNIFFED_ROWS = 200
_SEPARATOR_LINE = regex(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_MARKUP = regex(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
_GUARDED = regex(r"""^'(?=[-=+@])|^="(.*)"$""")  # two ways to make Excel keep text as text


@dataclass(frozen=True)
class Grid:
    """One sheet or one text file. Iterating streams its rows; `rows` keeps them. `rows[0]` is row 1, blank or not.

    Text is stripped of spaces, and rows may differ in length.
    """

    path: Path
    sheet: str | None  # None for a text file
    separator: str | None  # None for a sheet
    stream: Callable[[], Iterator[list[Cell]]]
    hidden: bool = False
    unstripped: Callable[[], Iterable[Sequence[object]]] = tuple  # the same rows, for their indents
    is_named: bool = False  # whether the path named this sheet

    def __iter__(self) -> Iterator[list[Cell]]:
        return self.stream()

    @cached_property
    def rows(self) -> list[list[Cell]]:
        return list(self)

    @property
    def name(self) -> str:
        """The file, and the sheet if there is one, for a message."""
        return str(self.path) if self.sheet is None else f'{self.path}, sheet "{self.sheet}"'

    def indents(self, position: int) -> list[int]:
        """For each row, the spaces that its cell in a column begins with."""
        texts = (str(row[position]) if position < len(row) else "" for row in self.unstripped())
        return [len(text) - len(text.lstrip()) for text in texts]

    def place(self, index: int) -> str:
        """Where `rows[index]` is, for a message."""
        return f"{self.name}, row {index + 1}"


def read_grids(path: StrPath) -> list[Grid]:
    """Every sheet of an xlsx or xls file, or the one grid of a text file. The contents tell which, not the name.

    A path such as "book.xlsx#Sales" gives that sheet alone.
    """
    file, sheet = file_and_sheet(Path(path))
    grids = parse_grids(read_bytes(file, MAX_FILE_BYTES), file)
    return only_sheet(grids, sheet, is_named=True)


def only_sheet(grids: list[Grid], sheet: str | None, *, is_named: bool = False) -> list[Grid]:
    """The sheet of that name, even if it is hidden. A text file, or a sheet that its path named, stays as it is."""
    if sheet is None or not grids or grids[0].sheet is None or grids[0].is_named:
        return grids
    named = [grid for grid in grids if grid.sheet == sheet]
    named = named or [grid for grid in grids if fold(grid.sheet or "") == fold(sheet)]
    if not named:
        names = ", ".join(f'"{grid.sheet}"' for grid in grids)
        raise SaebookError(f'{grids[0].path}: there is no sheet "{sheet}". Use one of: {names}.')
    return [replace(grid, hidden=False, is_named=is_named) for grid in named]


def parse_grids(data: bytes, path: Path) -> list[Grid]:
    """As `read_grids`, for bytes that came from `path`, such as a member of an archive."""
    if data.startswith(_WORKBOOK_MARKS):
        from saebook._tables.sheets import read_sheets

        return [
            Grid(path, sheet.name, None, sheet.rows, sheet.hidden, sheet.unstripped)
            for sheet in read_sheets(data, path)
        ]
    text = decode(data, path)
    del data
    if not text or text.isspace():
        raise SaebookError(f"{path}: the file is empty. Save or download it again.")
    if _MARKUP.match(text):
        raise SaebookError(f"{path}: this is a web page or XML, not a table. Open it in Excel and save it as xlsx.")
    if text.count("\n") > MAX_ROWS:
        raise SaebookError(f"{path}: more than the limit of {MAX_ROWS:,} rows. Sum or split it first.")
    declared = _SEPARATOR_LINE.match(text)
    separator = declared[1] if declared else _find_separator(text[:_SNIFFED_CHARACTERS])
    if declared:
        text = text[declared.end() - 1 :]
    data = text.encode()
    return [
        Grid(
            path,
            None,
            separator,
            partial(_text_rows, data, separator, path),
            False,
            partial(_unstripped, data, separator),
        )
    ]


def _find_separator(sample: str) -> str:
    """The separator that splits the most rows into the same number of cells. In a tie the comma loses."""
    if first := re.search("[,\t;|]", sample):  # lines of titles say nothing, however many they are
        lines = sample.count("\n", 0, first.start())
        sample = sample.split("\n", lines)[-1] if lines > _SNIFFED_ROWS / 2 else sample
    by_comma = len(_even_rows(sample, ","))
    rows, separator = max(((_even_rows(sample, each), each) for each in "\t;|"), key=lambda split: len(split[0]))
    if len(rows) < 2:
        return separator if rows and not by_comma else ","
    # Commas in titles, footnotes and numbers add up by chance, so a header without any counts for much.
    weight = 1 if any("," in cell for cell in rows[0]) else 2
    return separator if len(rows) * weight >= by_comma else ","


def _even_rows(sample: str, separator: str) -> list[list[str]]:
    """The rows that the separator splits into its commonest number of cells."""
    by_width: dict[int, list[list[str]]] = {}
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True), _SNIFFED_ROWS):
            if len(row) > 1:
                by_width.setdefault(len(row), []).append(row)
    return max(by_width.values(), key=len, default=[])


def _text_rows(data: bytes, separator: str, path: Path) -> Iterator[list[Cell]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    # Not strict: EIA's table browser closes its quotes in mid-cell.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    guarded = b"'" in data or b'="' in data
    line = 0
    try:
        for row in reader:
            if len(row) > MAX_COLUMNS:
                raise SaebookError(f"{path}, line {line + 1}: more than the limit of {MAX_COLUMNS:,} columns.")
            if reader.line_num > line + 1 and any(_swallows_rows(cell, separator) for cell in row):
                raise csv.Error
            line = reader.line_num
            yield [_unguard(cell.strip()) for cell in row] if guarded else list(map(str.strip, row))
    except csv.Error:
        raise SaebookError(
            f'{path}, line {line + 1}: a quotation mark (") is never closed, or a cell is too long. Correct the line.'
        ) from None


def _unstripped(data: bytes, separator: str) -> list[list[str]]:
    with suppress(csv.Error):
        return list(csv.reader(io.StringIO(data.decode(), newline=""), delimiter=separator))
    return []


def _unguard(text: str) -> str:
    """A cell's text without the ' or ="..." that kept Excel from computing it."""
    return _GUARDED.sub(r"\1", text) if text.startswith(("'", "=")) else text


def _swallows_rows(text: str, separator: str) -> bool:
    """Whether a cell of several lines holds rows of the table, as it does after a stray quotation mark."""
    lines = [line.split(separator) for line in text.split("\n") if line]
    return all(len(cells) > 1 for cells in lines) and any(
        to_number(cell.strip()) is not None for cells in lines for cell in cells
    )
