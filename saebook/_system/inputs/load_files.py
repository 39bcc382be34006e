"""Reading hourly load, and hourly shapes."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._system.inputs.data_files import number_columns
from saebook._system.inputs.day_shapes import as_days
from saebook._system.inputs.load_cleaning import clean_load
from saebook._tables import Table, read_table
from saebook._vocabulary import fold
from saebook._weather.calendar import HOURS_PER_DAY
from saebook._weather.stamps import TIME_COLUMNS, hour_numbers, is_in_utc, read_moments
from saebook._weather.temperatures import MEAN_TEMPERATURE, mean_of_hours, read_degrees_f

MAX_LOAD_YEARS = 60
_MW_PER_UNIT = {"kw": 0.001, "mw": 1.0, "gw": 1000.0}
_LOAD = [
    f"{word} {unit}"
    for word in ("load", "demand", "system load", "system", "")
    for unit in ("", "mw", "mwh", "kw", "kwh")
]
_MOST_REPEATS = 0.1  # of the rows: more is no metering fault, but several series in one column
_DAY_TYPES = {"weekday": "weekday", "weekend": "weekend", "peak": "peak", "peakday": "peak", "workday": "weekday"}


class MeasuredLoad(NamedTuple):
    load_mw: pd.Series  # cleaned
    findings: pd.DataFrame
    temperature_f: pd.Series | None  # daily means


def read_load(path: Path, column: str | None, unit: str | None) -> MeasuredLoad:
    """A table with a row per hour: its date and hour, the load in MW and, optionally, the temperature."""
    name = column or "load"
    table = read_table(path, {**TIME_COLUMNS, name: [] if column else _LOAD, "TAVG": MEAN_TEMPERATURE}, required=[name])
    moments = _moments(table)
    hours = moments.floor("h")
    temperature = mean_of_hours(read_degrees_f(table, hours, unit).set_axis(hours)) if "TAVG" in table else None
    return MeasuredLoad(*clean_load(_hourly_mw(table, name, moments).sort_index()), temperature)


def _hourly_mw(table: Table, name: str, moments: pd.DatetimeIndex) -> pd.Series:
    """The load in MW, from the unit in its heading. Readings within an hour are averaged or, as energy, added up."""
    unit = re.search(r"(?<![a-z])([kmg]w)(h?)(?![a-z])", table.headings[table.position(name)].lower())
    load = pd.Series(table.numbers(name), index=moments.floor("h")) * (_MW_PER_UNIT[unit[1]] if unit else 1.0)
    if not (load > 0).any():
        raise SaebookError(
            f'{table.header_place}: no hour has a "{name}" above zero. Fill it in, or name another column.'
        )
    by_hour = load.groupby(level=0)
    readings_an_hour = by_hour.size().median()
    if readings_an_hour == 1:
        return load
    return by_hour.mean() * (readings_an_hour if unit and unit[2] else 1)


def read_shapes(path: Path) -> dict[str, pd.DataFrame]:
    """Each column of a shape table, with 24 hours across: by measured day, or by calendar month and day type."""
    table = read_table(
        path, {**TIME_COLUMNS, "date": ["datetime", "timestamp", "date time", "local time"], "day": ["day type"]}
    )
    values = {name: table.numbers(at) for name, at in number_columns(table, skip=[*TIME_COLUMNS, "time"]).items()}
    if "date" in table:
        hours = _moments(table).floor("h")
        measured = pd.DataFrame(values, index=hours).groupby(level=0).mean().asfreq("h").interpolate(limit=1)
        return {fold(name): as_days(measured[name]) for name in values}
    typical = pd.DataFrame(values, index=_typical_hours(table))
    if typical.index.has_duplicates:
        raise SaebookError(
            f"{table.place(int(typical.index.duplicated().argmax()))}: this hour is given twice. Keep one."
        )
    return {fold(name): _typical_days(typical[name], path) for name in values}


def _moments(table: Table) -> pd.DatetimeIndex:
    stamps = read_moments(table)
    if stamps is None:
        raise SaebookError(f'{table.header_place}: the rows have no hours. Add a column "hour", or times to the dates.')
    if is_in_utc(table):
        raise SaebookError(f"{table.header_place}: the times are in UTC, which would move every peak. Use local time.")
    if (repeats := stamps.duplicated()).mean() > _MOST_REPEATS:
        raise SaebookError(
            f"{table.place(int(repeats.argmax()))}: this hour has an earlier row, and so do many others. Keep one "
            "row an hour, with zones or meters added up or side by side."
        )
    if stamps.max().year - stamps.min().year > MAX_LOAD_YEARS:
        raise SaebookError(
            f"{table.grid.name}: its dates span over {MAX_LOAD_YEARS} years. Correct them, or cut it down."
        )
    return stamps


def _typical_hours(table: Table) -> pd.MultiIndex:
    kinds = (
        [_DAY_TYPES.get(fold(text), "") for text in table.texts("day")] if "day" in table else ["weekday"] * len(table)
    )
    if "" in kinds:
        raise table.column("day").error(kinds.index(""), "is not a day type. Use weekday, weekend or peak.")
    months = table.column("month").month_numbers()
    return pd.MultiIndex.from_arrays([months, np.array(kinds), hour_numbers(table)], names=["month", "day", "hour"])


def _typical_days(values: pd.Series, path: Path) -> pd.DataFrame:
    days = values.dropna().unstack().reindex(columns=range(HOURS_PER_DAY))
    days = days.reindex(days.index.union(pd.MultiIndex.from_product([range(1, 13), ["weekday"]])))
    if len(lacking := days.index[days.isna().any(axis="columns")]):
        month, kind = lacking[0]
        raise SaebookError(f'{path}: "{values.name}" lacks hours of the {kind} of month {month}. Give all 24.')
    return days
