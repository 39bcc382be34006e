"""The files of a system forecast, as bytes by name."""

import numpy as np
import pandas as pd

from saebook._forecast.system.study import SystemStudy
from saebook._report.system.page import system_page
from saebook._report.system.workpaper import system_workpaper
from saebook._tables import csv_bytes

_HOURLY_FORMAT = ",%.4f"  # a tenth of a kW


def output_files(study: SystemStudy) -> dict[str, bytes]:
    files = {
        f"{name}.csv": _hourly_csv(table) if name == "hourly" else _csv(table) for name, table in study.tables.items()
    }
    return files | {"report.html": system_page(study), "workpaper.xlsx": system_workpaper(study)}


def _csv(table: pd.DataFrame) -> bytes:
    numbers = table.select_dtypes(float).columns
    table = table.assign(**{name: table[name] + 0.0 for name in numbers})  # no "-0"
    return csv_bytes(table.columns, table.itertuples(index=False))


def _hourly_csv(table: pd.DataFrame) -> bytes:
    """Millions of numbers and no user's text below the header, so a whole row is formatted at once."""
    pattern = "%s,%d" + _HOURLY_FORMAT * (len(table.columns) - 2) + "\n"
    parts = [csv_bytes(table.columns, [])]
    for _, year in table.groupby(table["date"].dt.year):
        days = np.datetime_as_string(year["date"].to_numpy(), unit="D").tolist()
        rows = (year.iloc[:, 1:].to_numpy(float).round(4) + 0.0).tolist()
        parts.append("".join([pattern % (day, *row) for day, row in zip(days, rows, strict=True)]).encode("ascii"))
    return b"".join(parts)
