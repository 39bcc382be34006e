"""A workpaper's Growth tab: the rows of growth.csv, tied by formula to the Annual tab."""

from collections.abc import Callable, Mapping

import pandas as pd

from saebook._report.workpaper.formulas import FIRST_ROW, Place
from saebook._report.workpaper.grid import number_format, put_row
from saebook._vocabulary import growth_parts
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, SheetDraft

ABOUT = (
    "The same figures as growth.csv. base, change and total are formulas on Annual, and so are any adjustments. The "
    "other parts are stored results of running the model again with some inputs held. edits is what they leave of "
    "change: zero, until you change an input here."
)

# From a row of the table and one of its columns, to the cell of Annual that has that figure, if one does.
Lookup = Callable[[Mapping[str, object], str], str | None]


def growth_tab(name: str, table: pd.DataFrame, lookup: Lookup) -> SheetDraft:
    """A tab of `table`'s rows: formulas where `lookup` finds a cell of Annual, and stored results elsewhere."""
    headers, parts = [*table.columns, "edits"], growth_parts(table.columns)
    at = {header: Place(name, column) for column, header in enumerate(headers, 1)}
    sheet = SheetDraft(name, frozen=(1, headers.index("year") + 1), landscape=True, heights={1: 32})
    sheet.widths = {place.column: float(min(max(len(header) + 3, 13), 30)) for header, place in at.items()}
    put_row(sheet, 1, headers, HEADER)
    for index, record in enumerate(table.to_dict("records")):
        figures, row = {str(key): value for key, value in record.items()}, index + FIRST_ROW
        look = number_format([figures["base"], figures["total"]])
        cell = {header: place.cell(index, name) for header, place in at.items()}
        sums = {
            "change": f"{cell['total']}-{cell['base']}",
            "edits": f"ROUND({cell['change']}-SUM({cell[parts[0]]}:{cell[parts[-1]]}),{_decimals(figures['total'])})",
        }
        for header, place in at.items():
            if formula := sums.get(header) or lookup(figures, header):
                sheet.put_formula((row, place.column), f"={formula}", CALCULATION._replace(num_format=look))
            elif header in parts or header in ("base", "total"):
                sheet.put((row, place.column), float(figures[header]), INPUT._replace(num_format=look))
            else:
                value = figures[header]
                sheet.put((row, place.column), value if isinstance(value, str) else float(value))
    return sheet


def _decimals(total: float) -> int:
    """The decimals that keep six digits of the total, since the workpaper need only agree with the model so closely."""
    return 6 - len(f"{abs(total):.0f}")
