"""Reading hourly load, and hourly shapes."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._system.inputs.data_files import number_columns
from saebook._system.inputs.day_shapes import as_days
from saebook._system.inputs.load_cleaning import clean_load
from saebook._system.inputs.load_tables import local_moments, read_load_table, require_one_series
from saebook._tables import Selection, Table, read_table
from saebook._vocabulary import fold
from saebook._weather.calendar import HOURS_PER_DAY
from saebook._weather.stamps import TIME_COLUMNS, hour_numbers

_SAME_LOAD = 0.02  # the most by which two files may differ, in the median shared hour, as a revision might make them
_DAY_TYPES = {"weekday": "weekday", "weekend": "weekend", "peak": "peak", "peakday": "peak", "workday": "weekday"}


class MeasuredLoad(NamedTuple):
    """The system's metered load, with its repairs as in `CleanLoad`, and any temperatures beside it."""

    load_mw: pd.Series  # cleaned
    findings: pd.DataFrame
    temperature_f: pd.Series | None  # daily means


def read_load(
    paths: Sequence[Path], selection: Selection, unit: str | None = None, time_zone: str | None = None
) -> MeasuredLoad:
    """One load from several files, such as one for each year. Where they overlap, the later file's hours are used."""
    tables = [read_load_table(path, selection, unit, time_zone) for path in paths]
    load = tables[0].load_mw
    for path, (later, _) in zip(paths[1:], tables[1:], strict=True):
        gaps = (later.groupby(level=0).mean() / load.groupby(level=0).mean() - 1).abs().dropna()
        if len(gaps) and gaps.median() > _SAME_LOAD:
            raise SaebookError(
                f"{path}: from {gaps.index[0]:%Y-%m-%d} it has hours of an earlier file, with other loads. Files "
                "follow each other in time and are not added up: put zones into one table."
            )
        load = pd.concat([load[~load.index.isin(later.dropna().index)], later])
    days = [table.temperature_f for table in tables if table.temperature_f is not None]
    return MeasuredLoad(*clean_load(load.sort_index()), pd.concat(days).groupby(level=0).last() if days else None)


def read_shapes(path: Path) -> dict[str, pd.DataFrame]:
    """Each column of a shape table, with 24 hours across: by measured day, or by calendar month and day type."""
    table = read_table(
        path, {**TIME_COLUMNS, "date": ["datetime", "timestamp", "date time", "local time"], "day": ["day type"]}
    )
    values = {
        name: table.numbers(at)
        for name, at in number_columns(table, [at for name in TIME_COLUMNS for at in table.matches(name)]).items()
    }
    if "date" in table:
        moments = local_moments(table)
        require_one_series(table, moments)
        hours = moments.floor("h")
        measured = pd.DataFrame(values, index=hours).groupby(level=0).mean().asfreq("h").interpolate(limit=1)
        return {fold(name): as_days(measured[name]) for name in values}
    typical = pd.DataFrame(values, index=_typical_hours(table))
    if typical.index.has_duplicates:
        raise SaebookError(
            f"{table.place(int(typical.index.duplicated().argmax()))}: this hour is given twice. Keep one."
        )
    return {fold(name): _typical_days(typical[name], path) for name in values}


def _typical_hours(table: Table) -> pd.MultiIndex:
    """Each row's calendar month, day type and hour."""
    kinds = (
        [_DAY_TYPES.get(fold(text), "") for text in table.texts("day")] if "day" in table else ["weekday"] * len(table)
    )
    if "" in kinds:
        raise table.column("day").error(kinds.index(""), "is not a day type. Use weekday, weekend or peak.")
    months = table.column("month").month_numbers()
    return pd.MultiIndex.from_arrays([months, np.array(kinds), hour_numbers(table)], names=["month", "day", "hour"])


def _typical_days(values: pd.Series, path: Path) -> pd.DataFrame:
    """A row of 24 hours for each calendar month and day type. Every month must have a whole weekday."""
    days = values.dropna().unstack().reindex(columns=range(HOURS_PER_DAY))
    days = days.reindex(days.index.union(pd.MultiIndex.from_product([range(1, 13), ["weekday"]])))
    if len(lacking := days.index[days.isna().any(axis="columns")]):
        month, kind = lacking[0]
        raise SaebookError(f'{path}: "{values.name}" lacks hours of the {kind} of month {month}. Give all 24.')
    return days
