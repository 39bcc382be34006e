"""EIA's monthly sales by state: electricity from form EIA-861M, and natural gas from its state files."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._tables import Cell, Grid, to_month, to_number, to_text
from saebook._vocabulary import State, fold

SECTORS = ("residential", "commercial", "industrial", "transportation", "total")

_HEADER_WITHIN_ROWS = 12
_861M_KEYS = ["year", "month", "state"]
_861M_COLUMNS = {"sales": "sales", "customers": "customers", "price": "nominal_price", "revenue": "revenue"}
_GAS_SECTORS = {"3010": "residential", "3020": "commercial", "3035": "industrial", "3060": "total"}
_GAS_SERIES = re.compile(rf"N({'|'.join(_GAS_SECTORS)})([A-Z]{{2}})2")  # the final 2 means a volume, in MMcf


def is_eia_sales(grids: Sequence[Grid]) -> bool:
    """Whether a file is EIA-861M's sales and revenue workbook or one of EIA's natural gas files."""
    return any(_861m_header(grid) is not None or _gas_header(grid) is not None for grid in grids)


def require_sector(sector: str) -> None:
    if fold(sector) not in SECTORS:
        raise SaebookError(f'unknown sector "{sector}".{did_you_mean(sector, SECTORS)} Use: {", ".join(SECTORS)}.')


def state_sales(grids: Sequence[Grid], state: State, sector: str) -> pd.DataFrame:
    """One state's and sector's months: `sales` and, for electricity, `customers` and `nominal_price`."""
    require_sector(sector)
    electric = any(_861m_header(grid) is not None for grid in grids)
    table = read_861m(grids) if electric else read_state_gas(grids)
    chosen = table[(table["state"] == state.code) & (table["sector"] == fold(sector))].dropna(subset="sales")
    if chosen.empty:
        raise SaebookError(
            f"{grids[0].path}: no {fold(sector)} sales for {state.name}. "
            f"It holds these sectors: {', '.join(table['sector'].unique())}."
        )
    if chosen.index.has_duplicates:
        month = chosen.index[chosen.index.duplicated()][0]
        raise SaebookError(f"{grids[0].path}: {state.name} has {month} twice. Use the file of state totals, unedited.")
    return chosen.drop(columns=["state", "sector", "revenue"], errors="ignore").sort_index()


def read_861m(grids: Sequence[Grid]) -> pd.DataFrame:
    """By month, `state` and `sector`: `sales` (MWh), `customers`, `nominal_price` (¢/kWh), `revenue` ($1,000)."""
    return pd.concat([frame for grid in grids for frame in _861m_sectors(grid)])


def _861m_header(grid: Grid) -> int | None:
    """The index of the last header row, or None if the sheet is not EIA-861M's.

    The header has three rows: sectors, then quantities, then Year, Month, State and the units.
    """
    head = list(islice(grid, _HEADER_WITHIN_ROWS))
    for index, row in enumerate(head[2:], 2):
        if _folded(row[:3]) == _861M_KEYS and "residential" in _folded(head[index - 2]):
            return index
    return None


def _861m_sectors(grid: Grid) -> Iterator[pd.DataFrame]:
    """A table of months and states for each sector's block of columns in one sheet."""
    header = _861m_header(grid)
    if header is None:
        return
    quantities = _folded(grid.rows[header - 1])
    rows = [(index, row) for index, row in enumerate(grid.rows) if len(row) > 3 and to_number(row[0]) and row[2]]
    months = _months([_month(grid, index, f"{to_text(row[0])}-{to_text(row[1])}") for index, row in rows])
    states = [to_text(row[2]).upper() for _, row in rows]
    for start, sector in enumerate(_folded(grid.rows[header - 2])):
        if sector in SECTORS:
            block = range(start, min(start + len(_861M_COLUMNS), len(quantities)))
            figures = {
                name: [_figure(grid, index, column) for index, _ in rows]
                for quantity, name in _861M_COLUMNS.items()
                for column in block
                if quantities[column] == quantity
            }
            yield pd.DataFrame({"state": states, "sector": sector, **figures}, index=months)


def read_state_gas(grids: Sequence[Grid]) -> pd.DataFrame:
    """A row per month, `state` and `sector`, with `sales` in million cubic feet; empty where EIA withheld it."""
    frames = []
    for grid in grids:
        if (header := _gas_header(grid)) is None:
            continue
        rows = [index for index in range(header + 2, len(grid.rows)) if any(grid.rows[index])]
        months = _months([_month(grid, index, grid.rows[index][0]) for index in rows])
        if len(months) > 1 and months.month.nunique() == 1:
            raise SaebookError(f"{grid.name}: these figures are annual. Download the monthly series.")
        for column, key in enumerate(grid.rows[header]):
            if series := _GAS_SERIES.fullmatch(to_text(key).upper()):
                sales = [_figure(grid, index, column) for index in rows]
                frames.append(
                    pd.DataFrame({"state": series[2], "sector": _GAS_SECTORS[series[1]], "sales": sales}, months)
                )
    return pd.concat(frames)


def _gas_header(grid: Grid) -> int | None:
    """The index of the "Sourcekey" row, which names each column's series; None if the sheet has no gas volumes."""
    for index, row in enumerate(islice(grid, _HEADER_WITHIN_ROWS)):
        if _folded(row[:1]) == ["sourcekey"] and any(_GAS_SERIES.fullmatch(to_text(key).upper()) for key in row):
            return index
    return None


def _folded(cells: Sequence[Cell]) -> list[str]:
    return [fold(to_text(cell)) for cell in cells]


def _month(grid: Grid, index: int, cell: Cell) -> int:
    """A cell's month as a pandas ordinal: the months since January 1970."""
    month = to_month(cell)
    if month is None:
        raise SaebookError(f'{grid.place(index)}: "{to_text(cell)}" is not a month. Download the file again.')
    return (month.year - 1970) * 12 + month.month - 1


def _months(ordinals: list[int]) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals(ordinals, freq="M")


def _figure(grid: Grid, index: int, column: int) -> float:
    """A cell's number, or NaN where EIA writes ".", "NM" or "W" for a figure that it does not publish."""
    row = grid.rows[index]
    cell = row[column] if column < len(row) else ""
    number = to_number(cell)
    if number is None and any(letter.isdigit() for letter in to_text(cell)):
        raise SaebookError(f'{grid.place(index)}: "{to_text(cell)}" is not a number. Use the file as EIA publishes it.')
    return float("nan") if number is None else number
