"""Tabs with a header and a row for each month, filled a column at a time."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._report.workpaper.formulas import FIRST_ROW, Place
from saebook._xlsx.cells import Value
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, PLAIN, SheetDraft, Style

ASSUMED_COLOR = "#FFF2CC"


def number_format(values: Iterable[float]) -> str:
    """An Excel format with about five digits of the largest value, and no decimals where all are whole."""
    known = np.abs([value for value in values if value == value] or [0.0])
    decimals = 0 if (known % 1 == 0).all() else int(np.clip(4 - np.floor(np.log10(known.max())), 0, 10))
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def put_row(sheet: SheetDraft, row: int, cells: Sequence[Value], style: Style = PLAIN) -> None:
    for column, value in enumerate(cells, 1):
        sheet.put((row, column), value, style)


class MonthlyTab:
    """A tab with `year` and `month` in its first two columns, to which others are added from left to right."""

    def __init__(self, name: str, months: pd.PeriodIndex) -> None:
        self.sheet = SheetDraft(name, frozen=(1, 2), landscape=True, heights={1: 32}, widths={1: 7, 2: 7})
        self.column_count = 0  # after year and month
        put_row(self.sheet, 1, ["year", "month"], HEADER)
        for row, month in enumerate(months, FIRST_ROW):
            put_row(self.sheet, row, [float(month.year), float(month.month)])

    def column(self, header: str) -> Place:
        """Add a column with this header, and return its place."""
        self.column_count += 1
        number = self.column_count + 2
        self.sheet.put((1, number), header, HEADER)
        self.sheet.widths[number] = float(np.clip(max(map(len, header.split() or [""])) + 3, 13, 26))
        return Place(self.sheet.name, number)

    def put_inputs(self, place: Place, values: Array, assumed: Sequence[bool] = ()) -> None:
        """Fill a column with stored values, shading those that are `assumed`."""
        style = INPUT._replace(num_format=number_format(values))
        shaded = style._replace(bg_color=ASSUMED_COLOR)
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            look = shaded if len(assumed) and assumed[row] else style
            self.sheet.put((row + FIRST_ROW, place.column), float(values[row]), look)

    def put_formulas(self, place: Place, rows: Iterable[int], formula: Callable[[int], str], like: Array) -> None:
        """Fill `rows`, counted from 0, in a number format that suits the values `like`."""
        style = CALCULATION._replace(num_format=number_format(like))
        for row in rows:
            self.sheet.put_formula((row + FIRST_ROW, place.column), f"={formula(row)}", style)


def rows_with(values: Array) -> list[int]:
    """The rows, from 0, that have a value. The others get no formula, as one would take a blank for zero."""
    return list(map(int, np.flatnonzero(~np.isnan(values))))
