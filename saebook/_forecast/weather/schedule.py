"""Meter-read schedules, in the form that `billing_degree_days` takes."""

from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._forecast.weather.calendar import days_of, is_workday
from saebook._tables import read_table

MAX_CYCLES = 31
_COLUMNS = {
    "cycle": ["billing cycle", "read cycle", "route"],
    "read date": ["meter read date", "date", "read"],
    "month": ["billing month", "bill month", "revenue month"],
    "year": ["billing year"],
    "weight": ["customers", "share", "meters"],
}


def even_schedule(months: pd.PeriodIndex, cycles: int) -> pd.DataFrame:
    """A stand-in for a real schedule: equal cycles, read in order across each month's working days."""
    if not 2 <= cycles <= MAX_CYCLES:
        raise SaebookError(f"{cycles} read cycles a month is out of range. Use 2 to {MAX_CYCLES}; 21 is usual.")
    days = days_of(months)
    workdays = days[is_workday(days)]
    counts = workdays.to_period("M").value_counts().sort_index().to_numpy()
    places = (np.cumsum(counts) - counts)[:, None] + np.rint(np.outer(counts - 1, np.linspace(0, 1, cycles)))
    reads = {"cycle": np.tile(np.arange(cycles), len(months)), "month": months.repeat(cycles), "weight": 1.0}
    return _with_starts(pd.DataFrame(reads | {"end": workdays[places.astype(int).ravel()]}))


def read_schedule(path: Path) -> pd.DataFrame:
    """A row per read: `cycle` and `read date`, and optionally the billing `month` and the cycle's `weight`."""
    table = read_table(path, _COLUMNS, required=["cycle", "read date"])
    ends = pd.DatetimeIndex(table.dates("read date"))
    months = table.months("month", year="year" if "year" in table else None) if "month" in table else ends
    weights = table.numbers("weight", required=True) if "weight" in table else 1.0
    reads = pd.DataFrame(
        {"cycle": table.texts("cycle"), "month": pd.PeriodIndex(months, freq="M"), "end": ends, "weight": weights}
    )
    problems = {
        'this cycle is read twice in one month. Correct it, or add a "billing month" column': reads.duplicated(
            ["cycle", "month"]
        ),
        "this cycle is read twice on one day. Correct it": reads.duplicated(["cycle", "end"]),
        "a cycle's weight must be above zero. Correct it": reads["weight"] <= 0,
    }
    for problem, wrong in problems.items():
        if wrong.any():
            raise SaebookError(f"{table.place(int(wrong.argmax()))}: {problem}.")
    reads = _with_starts(reads)
    if reads.empty:
        raise SaebookError(f"{path}: a bill runs from one read to the next, so each cycle needs two. Add a month.")
    spans = reads["end"] - reads["start"]
    if len(long := reads.index[spans > 1.6 * spans.median()]):
        warn(
            f"{table.place(int(long[0]))}: this bill covers {spans[long[0]].days} days. Is the read before it missing?"
        )
    return reads


def _with_starts(reads: pd.DataFrame) -> pd.DataFrame:
    """Add each bill's start, and leave out the months in which some cycle has no earlier read."""
    reads = reads.sort_values("end", kind="stable")
    reads = reads.assign(start=reads.groupby("cycle")["end"].shift())
    return reads[~reads["month"].isin(reads.loc[reads["start"].isna(), "month"])]
