"""The cells of xlsx and xls files, read by calamine."""

import io
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from saebook._errors import SaebookError
from saebook._tables.numbers import Cell


def read_sheets(data: bytes, path: Path) -> list[tuple[str, Callable[[], Iterator[list[Cell]]], bool]]:
    """Each worksheet's name, a function that streams its rows, and whether it is hidden."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise SaebookError(f"{path}: protected by a password. Save a copy without one.") from None
    except CalamineError as error:
        raise SaebookError(f"{path}: damaged, or not an Excel workbook. Save it again as xlsx or CSV.") from error
    load = cache(book.get_sheet_by_name)

    def rows(name: str) -> Iterator[list[Cell]]:
        for row in load(name).to_python(skip_empty_area=False):
            yield [_cell(value) for value in row]

    return [
        (sheet.name, partial(rows, sheet.name), sheet.visible != SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _cell(value: float | str | date | time | timedelta) -> Cell:
    if isinstance(value, str):
        return value.replace("\u00a0", " ").strip()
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
