"""Turning nominal prices into real ones."""

from pathlib import Path

import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import read_table

_COLUMNS = {
    "date": ["observation_date", "month", "period"],
    "index": ["CPIAUCSL", "CPIAUCNS", "cpi", "value"],
    "year": [],
}


def read_price_index(path: Path) -> pd.Series:
    """A monthly price index, such as FRED's CPIAUCSL, named for its file. A month that it skips is NaN."""
    table = read_table(path, _COLUMNS, required=["date", "index"])
    months = pd.PeriodIndex(table.months("date", year="year" if "year" in table else None), freq="M")
    index = pd.Series(table.numbers("index"), index=months, name=str(path))
    for wrong, problem in ((months.duplicated(), "repeats a month"), (index.to_numpy() <= 0, "is not above zero")):
        if wrong.any():
            raise SaebookError(f"{table.place(int(wrong.argmax()))}: the price index {problem}. Correct the row.")
    return index.reindex(pd.period_range(months.min(), months.max()))


def real_prices(nominal: pd.Series, price_index: pd.Series) -> pd.Series:
    """Prices in the money of their last month: nominal price × the last month's index ÷ the month's own index.

    A gap in the index is bridged by a straight line, with a warning.
    """
    bridged = price_index.interpolate(limit_area="inside").reindex(nominal.index)
    if bridged.isna().any():
        raise SaebookError(
            f"{price_index.name}: no price index for {bridged.isna().idxmax()}. Download a longer series."
        )
    if len(gaps := nominal.index[price_index.reindex(nominal.index).isna()]):
        warn(f"{price_index.name}: {len(gaps)} missing months, from {gaps[0]}, were bridged by a straight line.")
    return nominal * float(bridged.iloc[-1]) / bridged
