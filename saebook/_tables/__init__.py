"""The one reader of the tables and TOML files that users save or type. Only its `parts` imports pandas.

A table with a header, whatever its encoding, separator, title rows and footnotes::

    table = read_table(path, {"month": ["date", "period"], "sales": ["MWh"], "price": []}, required=["month", "sales"])
    months, sales = table.months("month"), table.numbers("sales", required=True)
    if "price" in table: ...
    raise SaebookError(f"{table.place(3)}: sales are negative. ...")  # "monthly.csv, row 7: ..."

A `Selection` is the user's choice of sheet, columns and rows. Pass it to `read_table`, and then call `bind_chosen` and
`chosen_rows`.

A publisher's own layout, cell by cell::

    for grid in read_grids(path):  # one for a CSV file, one per sheet for xlsx or xls
        for row in grid.rows: ...  # stripped text, floats and datetimes; see `to_number` and `to_month`

`read_text` decodes any other text file. `csv_bytes` and `csv_text` write tables in which text stays text. `read_toml`
gives a dict; `saebook._tables.settings` loads one into a pydantic model, and is apart because pydantic is slow to load.
"""

from saebook._tables.dates import to_month
from saebook._tables.finding import bind_chosen, read_table
from saebook._tables.grid import Grid, parse_grids, read_grids
from saebook._tables.numbers import Cell, is_blank, to_number, to_text
from saebook._tables.rows import chosen_rows
from saebook._tables.selection import Selection
from saebook._tables.table import Table
from saebook._tables.text import read_text
from saebook._tables.toml import path_beside, read_toml
from saebook._tables.writing import csv_bytes, csv_text

__all__ = [
    "Cell",
    "Grid",
    "Selection",
    "Table",
    "bind_chosen",
    "chosen_rows",
    "csv_bytes",
    "csv_text",
    "is_blank",
    "parse_grids",
    "path_beside",
    "read_grids",
    "read_table",
    "read_text",
    "read_toml",
    "to_month",
    "to_number",
    "to_text",
]
