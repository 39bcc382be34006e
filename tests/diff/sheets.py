"""Small workbooks in memory, and Excel's row and column insertion written out apart from the code under test."""

import re

from openpyxl.utils import column_index_from_string, get_column_letter

from saebook._diff.cells.changes import Tolerance
from saebook._diff.cells.compare import compare_cells
from saebook._xlsx.cells import Sheet, Workbook

_CELL = re.compile(r"(\$?)([A-Z])(\$?)(\d+)")


def book(names=None, **tabs):
    """Each tab is a list of rows. Text that starts with "=" is a formula; (formula, result) also stores a result."""
    workbook = Workbook(names=names or {})
    for name, rows in tabs.items():
        sheet = workbook.sheets[name] = Sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                if isinstance(cell, tuple):
                    sheet.formulas[row, column], cell = cell
                if isinstance(cell, str) and cell.startswith("="):
                    sheet.formulas[row, column] = cell
                elif cell is not None:
                    sheet.values[row, column] = float(cell) if type(cell) is int else cell
    return workbook


def changes(old, new, **tolerance):
    """(sheet, cell, kind) of each change."""
    return [(change.sheet, change.cell, change.kind) for change in compare_cells(old, new, Tolerance(**tolerance))]


def _rewrite(rows, move):
    def cell(match):
        row, column = move(int(match[4]), column_index_from_string(match[2]))
        return f"{match[1]}{get_column_letter(column)}{match[3]}{row}"

    return [[_CELL.sub(cell, item) if str(item).startswith("=") else item for item in cells] for cells in rows]


def insert_row(rows, number, cells=()):
    """As Excel does it: references to the rows that move follow them."""
    rows = _rewrite(rows, lambda row, column: (row + (row >= number), column))
    return [*rows[: number - 1], list(cells), *rows[number - 1 :]]


def insert_column(rows, number, cells):
    rows = _rewrite(rows, lambda row, column: (row, column + (column >= number)))
    return [[*row[: number - 1], cell, *row[number - 1 :]] for row, cell in zip(rows, cells, strict=True)]


def table(length=12, labels="years"):
    """Three columns of inputs, a product and a running total, over a row of sums."""
    rows = [["Year", "Heat", "Cool", "Vent", "Product", "Running"] if labels else [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]]
    for row in range(2, length + 2):
        key = {"years": 1998 + row, "names": f"Site {row}", None: row * 0.77}[labels]
        rows.append([key, row * 1.5, 100 + row / 7, 1000.0 - row, f"=B{row}*C{row}*$D$2", f"=SUM(E$2:E{row})"])
    return [*rows, ["Total" if labels else None, *(f"=SUM({column}2:{column}{length + 1})" for column in "BCDE"), None]]
