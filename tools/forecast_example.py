"""Compute templates/forecast/monthly.csv from the public files in ../shared/data.

Run from the repository's root: python -m tools.forecast_example
"""

import pandas as pd

from benchmarks.forecast_data import state_table
from saebook._forecast.study import with_year_and_month
from saebook._resources import TEMPLATES
from saebook._tables import csv_bytes
from saebook._vocabulary import STATE_NAMES

FIRST_MONTH, LAST_MONTH, INDEX_YEAR = "2013-01", "2024-12", "2019"


def main() -> None:
    source = state_table(STATE_NAMES["vt"])
    source = source[source.index.to_series().between(pd.Period(FIRST_MONTH), pd.Period(LAST_MONTH))]
    table = source[["sales", "hdd", "cdd"]].round()
    for name in ("output", "employment"):
        table[name] = (100 * source[name] / source[name].loc[INDEX_YEAR].mean()).round(2)
    table["price"] = source["price"].round(2)
    table = with_year_and_month(table)
    (TEMPLATES / "forecast" / "monthly.csv").write_bytes(csv_bytes(table.columns, table.itertuples(index=False)))


if __name__ == "__main__":
    main()
