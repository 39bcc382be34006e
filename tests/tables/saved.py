"""One table in the forms that people save it in."""

import csv
import io
import re
from datetime import date

import xlsxwriter

_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")


def _as_text(rows, separator=",", end="\n"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator=end).writerows(rows)
    return buffer.getvalue()


def _each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def _european(cell):
    return _DAY.sub(r"\3.\2.\1", cell.replace(".", ",") if re.fullmatch(r"-?\d+\.\d+", cell) else cell)


def _typed(cell):
    if _DAY.fullmatch(cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell) else cell or None


def as_workbook(sheets, corner=0):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "m/d/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner + number, corner, list(map(_typed, row)))
    return buffer.getvalue()


FORMS = {
    "plain": lambda rows: _as_text(rows).encode(),
    "european": lambda rows: _as_text(_each_cell(rows, _european), ";", "\r\n").encode("cp1252"),
    "unicode text": lambda rows: _as_text(_each_cell(rows, lambda cell: _DAY.sub(r"\2/\3/\1", cell)), "\t").encode(
        "utf-16"
    ),
    "report": lambda rows: _as_text([["Utility:", "Acme Light"], [], *_each_cell(rows, str.upper), [], []]).encode(
        "utf-8-sig"
    ),
    "xlsx": lambda rows: as_workbook({"Data": rows}, corner=2),
}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def in_every_form(folder, text):
    """The paths of a CSV text saved in each form."""
    for name, form in FORMS.items():
        (folder / f"{name}.csv").write_bytes(form(rows_of(text)))
        yield folder / f"{name}.csv"
