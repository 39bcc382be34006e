"""The cells of xlsx and xls files, read by calamine after the checks that it does not make."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from saebook._errors import SaebookError
from saebook._regex import regex
from saebook._tables.numbers import Cell
from saebook._tables.text import clean
from saebook._xlsx.cells import Position, address, column_number
from saebook._xlsx.package import Package
from saebook._xlsx.read import sheet_parts

MAX_SHEET_CELLS = 25_000_000  # rows times columns, filled or not: calamine keeps the whole rectangle

_CHUNK_BYTES = 2**22
_FILLED_CELL = regex(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_ADDRESS = regex(rb'\sr="([A-Z]{1,3})(\d{1,7})"')
_ERROR = regex(rb' t="e"[^<>]*>(?:<f[^<>]*>[^<>]*(?:</f>)?)?<v>([^<>]*)</v>')
_NO_RESULT = regex(rb"</f>(?:<v ?/>|<v></v>)?</c>")


class Worksheet:
    """One sheet, loaded when its rows are first asked for."""

    def __init__(self, book: CalamineWorkbook, name: str, hidden: bool, path: Path, package: Package | None) -> None:
        self.name = name
        self.hidden = hidden
        self._book = book
        self._path = path
        self._package = package

    def rows(self) -> Iterator[list[Cell]]:
        sheet, unread = self._loaded
        margin: list[Cell] = [""] * (sheet.start or (0, 0))[1]
        for number, values in enumerate(sheet.iter_rows(), 1):
            row = margin + [_cell(value) for value in values]
            for column, text in unread.get(number, ()):
                row += [""] * (column - len(row))
                row[column - 1] = text
            yield row

    def unstripped(self) -> Iterator[list[object]]:
        """The rows as they are stored, with any spaces that indent their text."""
        sheet = self._loaded[0]
        return ([*[""] * (sheet.start or (0, 0))[1], *values] for values in sheet.iter_rows())

    @cached_property
    def _loaded(self) -> tuple[CalamineSheet, dict[int, list[tuple[int, str]]]]:
        """calamine's sheet, and by row number the column and text of each of `_unread_cells`."""
        unread: dict[int, list[tuple[int, str]]] = {}
        with _reading(self._path):
            if self._package:
                xml = self._package.read(sheet_parts(self._package)[self.name])
                self._check_extent(xml)
                for (row, column), text in _unread_cells(xml):
                    unread.setdefault(row, []).append((column, text))
            return self._book.get_sheet_by_name(self.name), unread

    def _check_extent(self, xml: bytes) -> None:
        """Refuse a sheet whose filled cells span more than `MAX_SHEET_CELLS`, before calamine allocates them."""
        rows = columns = 1
        for start in range(0, len(xml), _CHUNK_BYTES):
            if found := _FILLED_CELL.findall(xml, start, start + _CHUNK_BYTES + 1000):
                columns = max(columns, *(column_number(letters.decode()) for letters in {each[0] for each in found}))
                rows = max(rows, *map(int, {each[1] for each in found}))
            if rows * columns > MAX_SHEET_CELLS:
                raise SaebookError(
                    f'{self._path}, sheet "{self.name}": reaches {address((rows, columns))}, past the limit of '
                    f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
                )


def read_sheets(data: bytes, path: Path) -> list[Worksheet]:
    """The worksheets of an xlsx or xls file."""
    package = Package(path, data) if data.startswith(b"PK") else None  # checks the unpacked size
    if package:
        package.refuse_entities()  # calamine would read one as a blank
    with _reading(path):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Worksheet(book, sheet.name, sheet.visible != SheetVisibleEnum.Visible, path, package)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Turn calamine's failures inside the `with` block into errors that name the file."""
    try:
        yield
    except PasswordError:
        raise SaebookError(f"{path}: protected by a password. Save a copy without one.") from None
    except (SaebookError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise SaebookError(f"{path}: damaged, or not an Excel workbook. Save it again as xlsx or CSV.") from error


def _unread_cells(xml: bytes) -> Iterator[tuple[Position, str]]:
    """Errors, and formulas that were saved without a result. Calamine would give both as blanks."""
    for pattern in (_ERROR, _NO_RESULT):
        for match in pattern.finditer(xml):
            start = xml.rfind(b"<c ", max(0, match.start() - 20_000), match.start())
            tag = xml[start : xml.find(b">", start)]
            if (place := _ADDRESS.search(tag)) and b't="str"' not in tag:
                text = match[1].decode(errors="replace") if pattern is _ERROR else "#NOT CALCULATED"
                yield (int(place[2]), column_number(place[1].decode())), text


def _cell(value: float | str | date | time | timedelta) -> Cell:
    """One of calamine's values as a `Cell`. A time of day or a duration becomes text, such as "13:00"."""
    if isinstance(value, str):
        return (value if value.isascii() else clean(value)).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).replace(microsecond=0)  # a filled-down hour drifts to :59.999
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
