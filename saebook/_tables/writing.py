"""Writing CSV in which text stays text when Excel opens it."""

import csv
import io
import math
from collections.abc import Iterable
from datetime import datetime

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """A table as CSV, with numbers in full and None or NaN blank. Text that Excel would compute gets an apostrophe.

    For a DataFrame: `csv_text(frame.columns, frame.itertuples(index=False))`.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_field, header))
    writer.writerows(map(_field, row) for row in rows)
    return buffer.getvalue()


def csv_bytes(header: Iterable[object], rows: Iterable[Iterable[object]]) -> bytes:
    """`csv_text` as a file. It has a byte-order mark only where Excel needs one to read accents."""
    text = csv_text(header, rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _field(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, str):
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes") if value == value else ""
    return "" if value is None else str(value)
