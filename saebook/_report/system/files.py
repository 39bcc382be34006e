"""The files of a system forecast, as bytes by name."""

from typing import Any

import numpy as np
import pandas as pd

from saebook._diff.forecasts.record import RECORD
from saebook._report.run_record import record_bytes
from saebook._report.system.page import system_page
from saebook._report.system.workpaper import system_workpaper
from saebook._system.all_runs import SystemStudy
from saebook._tables import csv_bytes

_HOURLY_DECIMALS = 4  # a tenth of a kW
_ROWS_AT_A_TIME = 10_000
_NOT_RECORDED: dict[str, Any] = {  # labels, files, and the models, which have records of their own
    **dict.fromkeys(("name", "notes", "data", "folder", "auto", "history_end", "load", "drivers"), True),
    "classes": {"__all__": {"model", "customers", "book"}},
    "adjustments": {"__all__": {"note"}},
    "peak": {"model"},
    "weather": {"daily"},
    "hourly": {"shapes"},
}


def output_files(study: SystemStudy) -> dict[str, bytes]:
    files = {
        f"{name}.csv": _hourly_csv(table) if name == "hourly" else _csv(table) for name, table in study.tables.items()
    }
    run = study.base
    settings = run.project.model_dump(by_alias=True, exclude=_NOT_RECORDED)
    files[RECORD] = record_bytes("MWh", run.last_month, settings, run.record.models)
    return files | {"report.html": system_page(study), "workpaper.xlsx": system_workpaper(study)}


def _csv(table: pd.DataFrame) -> bytes:
    numbers = table.select_dtypes(float).columns
    table = table.assign(**{name: table[name] + 0.0 for name in numbers})  # no "-0"
    return csv_bytes(table.columns, table.itertuples(index=False))


def _hourly_csv(table: pd.DataFrame) -> bytes:
    """hourly.csv, formatted with numpy: its millions of numbers would take seconds one by one.

    Only the header holds a user's text, so nothing else needs quoting.
    """
    parts = [csv_bytes(table.columns, [])]
    for start in range(0, len(table), _ROWS_AT_A_TIME):
        rows = table.iloc[start : start + _ROWS_AT_A_TIME]
        days = rows["date"].to_numpy("datetime64[D]").astype("S10").view(np.uint8).reshape(len(rows), -1)
        fields = [
            _field(rows[name].to_numpy(), 0 if name == "hour_ending" else _HOURLY_DECIMALS) for name in rows.columns[1:]
        ]
        letters = np.hstack([days, *fields, np.full((len(rows), 1), ord("\n"), np.uint8)])
        parts.append(letters[letters > 0].tobytes())
    return b"".join(parts)


def _field(values: np.ndarray, decimals: int) -> np.ndarray:
    """A row of ASCII codes for each number, led by a comma. A code of zero is padding."""
    units = np.rint(np.abs(values) * 10**decimals).astype(np.int64)
    letters = [np.full(len(units), ord(",")), np.where((values < 0) & (units > 0), ord("-"), 0)]
    for place in reversed(range(max(len(str(units.max())), decimals + 1))):
        leading = units // 10**place
        letters.append(np.where((leading > 0) | (place <= decimals), leading % 10 + ord("0"), 0))
        if place == decimals > 0:
            letters.append(np.full(len(units), ord(".")))
    return np.column_stack(letters).astype(np.uint8)
