"""Meter-read schedules, in the form that `billing_degree_days` takes."""

from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import Table, read_table
from saebook._weather.calendar import days_of, is_workday

MAX_CYCLES = 31
_LONG_BILL = 1.6  # a bill of more than this times the median number of days gets a warning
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
    """The bills in a user's file of meter reads, which has a row for each read.

    Its columns are `cycle` and `read date`, and optionally the billing `month` and the cycle's `weight`.
    """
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
        "this cycle has no other read, and a bill runs from one to the next. Correct its name, or add a month": (
            ~reads.duplicated("cycle", keep=False)
        ),
        "a cycle's weight must be above zero. Correct it": reads["weight"] <= 0,
    }
    for problem, wrong in problems.items():
        if wrong.any():
            raise SaebookError(f"{table.place(int(wrong.argmax()))}: {problem}.")
    bills = _with_starts(reads)
    if bills.empty:
        raise SaebookError(f"{path}: no month has an earlier read for each of its cycles. Add the month before.")
    _report_odd_months(table, reads, bills)
    return bills


def _report_odd_months(table: Table, reads: pd.DataFrame, bills: pd.DataFrame) -> None:
    """Warn of signs that reads are missing: a very long bill, a month left empty, or one with too few cycles."""
    spans = bills["end"] - bills["start"]
    if len(long := bills.index[spans > _LONG_BILL * spans.median()]):
        days = spans[long[0]].days
        warn(f"{table.place(int(long[0]))}: this bill covers {days} days. Is the read before it missing?")
    if lost := sorted(set(reads["month"]) - set(bills["month"]) - {reads["month"].min()}):
        warn(
            f"{table.grid.name}: {lost[0]} is left empty, since a cycle has its first read then. Add its earlier read."
        )
    counts, usual = bills.groupby("month").size(), reads.groupby("month").size().mode().max()
    if len(short := counts[counts < usual]):
        warn(f"{table.grid.name}: {short.index[0]} has {short.iloc[0]} cycles, not {usual}. Are reads missing?")


def _with_starts(reads: pd.DataFrame) -> pd.DataFrame:
    """Add each bill's start, and leave out the months in which some cycle has no earlier read."""
    reads = reads.sort_values("end", kind="stable")
    reads = reads.assign(start=reads.groupby("cycle")["end"].shift())
    return reads[~reads["month"].isin(reads.loc[reads["start"].isna(), "month"])]
