"""The monthly table: sales, weather and drivers, a row for each month."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.terms.expression import RESERVED
from saebook._tables import Table, read_table
from saebook._vocabulary import fold
from saebook._weather.degree_days import find_measure

MAX_MONTHS = 2400
MAX_COLUMNS = 500
_LARGEST_NUMBER = 1e50  # so that squares and products stay finite
_LONGEST_BILL_DAYS = 70

_UNITS = {"mwh": "MWh", "kwh": "kWh", "gwh": "GWh", "therms": "therms", "mcf": "Mcf", "mmcf": "MMcf", "dth": "Dth"}
WHEN = {
    "year": ("yr",),
    "month": ("mo", "mon", "billing month"),
    "date": ("period", "year month", "yyyymm", "month year", "time"),
}
_SERIES = {
    "sales": ("billed sales", *(f"sales {unit}" for unit in _UNITS), *_UNITS, "usage", "consumption"),
    "hdd": ("heating degree days", "hdd65"),
    "cdd": ("cooling degree days", "cdd65"),
    "output": ("real gdp", "gdp", "gsp", "grp"),
    "employment": ("emp", "jobs"),
    "population": ("pop",),
    "price": ("real price",),
    "days": ("billing days", "bill days", "bdays"),
    "customers": ("accounts", "customer count"),
    "households": (),
    "household_size": ("hh size",),
    "income": ("household income", "hh income"),
    "floor_space": ("sqft",),
}


@dataclass(frozen=True)
class MonthlyTable:
    frame: pd.DataFrame  # floats, on a PeriodIndex without gaps
    source: str
    places: dict[pd.Period, str] = field(default_factory=dict)  # each month's "monthly.csv, row 7"
    unit: str = ""  # of sales, if the heading says


def read_monthly(path: Path, needed: Collection[str] = ()) -> MonthlyTable:
    """Read the usual columns and those `needed`, which must hold numbers, and any other column that does."""
    table = read_table(path, WHEN | _SERIES | {name: () for name in needed if fold(name) not in map(fold, _SERIES)})
    if len(table) > MAX_MONTHS or len(table.headings) > MAX_COLUMNS:
        raise SaebookError(f"{path}: past the limit of {MAX_MONTHS} months and {MAX_COLUMNS} columns. Cut it down.")
    months = _months(table)
    _require_every_month_once(table, months)
    frame = pd.DataFrame(_columns(table, needed), index=months, dtype=float)
    _require_plausible(table, frame)
    places = {month: table.place(index) for index, month in enumerate(months)}
    return MonthlyTable(frame.sort_index(), str(path), places, _unit(table))


def _months(table: Table) -> pd.PeriodIndex:
    if "year" in table and "month" in table:
        days = table.months("month", year="year")
    elif "date" in table or "month" in table:
        days = table.months("date" if "date" in table else "month")
    else:
        raise SaebookError(f'{table.header_place}: no columns "year" and "month", and no "date". Add them.')
    return pd.PeriodIndex([pd.Period(day, "M") for day in days])


def _require_every_month_once(table: Table, months: pd.PeriodIndex) -> None:
    for earlier, later in pairwise(np.argsort(months, kind="stable").tolist()):
        before, month = months[earlier], months[later]
        if month == before:
            first = table.place(earlier).rpartition(", ")[2]
            raise SaebookError(f"{table.place(later)}: duplicate month {month}, which is also in {first}. Keep one.")
        if month != before + 1:
            lacking = f"{before + 1} is" if month == before + 2 else f"{before + 1} to {month - 1} are"
            raise SaebookError(f"{table.place(later)}: a gap before {month}: {lacking} missing. Add every month.")


def _columns(table: Table, needed: Collection[str]) -> dict[str, list[float]]:
    strict: dict[str, str] = {}
    for name in (*_SERIES, *needed):
        if name in table and fold(name) not in RESERVED:
            strict.setdefault(fold(name), name)
    columns = {name: table.numbers(name) for name in strict.values()}
    taken = {table.position(name) for name in (*strict.values(), *WHEN) if name in table}
    for position, heading in enumerate(table.headings):
        name = re.sub(r"\W+", "_", heading.partition("(")[0].strip().lower())
        if position in taken or not fold(name) or fold(name) in (*map(fold, columns), *RESERVED):
            continue
        if find_measure(name.removeprefix("normal_")):
            columns[name] = table.numbers(position)
        else:
            with suppress(SaebookError):  # a column of notes
                columns[name] = table.numbers(position)
    return columns


def _require_plausible(table: Table, frame: pd.DataFrame) -> None:
    for name, values in frame.items():
        checks = [(values.abs() > _LARGEST_NUMBER, "is too large. Use a larger unit.")]
        if find_measure(str(name)):
            checks.append((values < 0, "is negative, and degree days cannot be. Correct it."))
        if name == "days":
            checks.append(((values <= 0) | (values > _LONGEST_BILL_DAYS), "is not a month's billing days. Correct it."))
        for wrong, problem in checks:
            if wrong.any():
                index = int(wrong.to_numpy().argmax())
                raise SaebookError(f'{table.place(index)}, column "{name}": {values.iloc[index]:g} {problem}')


def _unit(table: Table) -> str:
    """The unit in a heading such as "Sales (MWh)" or "sales_mwh"."""
    heading = table.headings[table.position("sales")] if "sales" in table else ""
    bracketed = re.search(r"\((.{1,30})\)", heading)
    return bracketed[1] if bracketed else _UNITS.get(fold(heading).removeprefix("sales"), "")
