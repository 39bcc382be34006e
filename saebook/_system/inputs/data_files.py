"""The project's data files as one monthly table."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.inputs.monthly import MAX_COLUMNS, WHEN, read_monthly
from saebook._system.settings.project import DataFile
from saebook._tables import Table, read_table, to_number
from saebook._vocabulary import fold

_YEARS = (1900, 2200)


def read_data(path: Path, how: DataFile) -> pd.DataFrame:
    """A table of months, or one of years made monthly."""
    table = read_table(path, WHEN)
    if len(table.headings) > MAX_COLUMNS:
        raise SaebookError(f"{path}: past the limit of {MAX_COLUMNS} columns. Cut it down.")
    names = number_columns(table, skip=list(WHEN))
    _require_system_units(table, names)
    if "year" in table and "month" not in table and "date" not in table:
        return monthly_from_annual(_read_annual(table, names), how.annual)
    frame = read_monthly(path, list(names)).frame
    return frame.interpolate(limit_area="inside") if how.interpolate else frame


def number_columns(table: Table, skip: Sequence[str]) -> dict[str, int]:
    """The position of each column that holds any number, by its heading without the unit."""
    skipped, sample = {table.position(name) for name in skip if name in table}, table.sample
    found: dict[str, int] = {}
    for position, heading in enumerate(table.headings):
        name = re.sub(r"\W+", "_", heading.partition("(")[0].strip().lower())
        cells = (row[position] for row in sample)
        if position in skipped or not fold(name) or all(to_number(c) is to_number(c, ",") is None for c in cells):
            continue
        if fold(name) in map(fold, found):
            raise SaebookError(f'{table.header_place}: two columns are called "{name}". Rename one.')
        found[name] = position
    return found


def _require_system_units(table: Table, names: dict[str, int]) -> None:
    """Classes in different units would add up to a wrong total that no fit could show."""
    for name, position in names.items():
        wanted = "MW" if name == "peak" else "MWh" if name == "energy" or name.endswith("sales") else None
        unit = re.search(r"\(.*?\b([kmg]wh?)\b", table.headings[position], re.IGNORECASE)
        if wanted and unit and unit[1].lower() != wanted.lower():
            raise SaebookError(
                f'{table.header_place}: "{name}" is in {unit[1]}, and a system forecast needs {wanted}. Convert it.'
            )


def _read_annual(table: Table, names: dict[str, int]) -> pd.DataFrame:
    years = pd.Index(table.numbers("year", required=True))
    not_a_year = (years % 1 > 0) | (years < _YEARS[0]) | (years > _YEARS[1])
    for wrong, problem in ((not_a_year, "is not a year. Use four digits."), (years.duplicated(), "is there twice.")):
        if wrong.any():
            raise table.column("year").error(int(wrong.argmax()), problem)
    return pd.DataFrame({name: table.numbers(at) for name, at in names.items()}, years.astype(int)).sort_index()


def monthly_from_annual(annual: pd.DataFrame, meaning: str) -> pd.DataFrame:
    """Months on straight lines between the years' figures, so that years may be skipped.

    A "year-end" figure stands in December. An "average" stands at mid-year, and the line runs on to both ends. A
    "total" is shared among its months along such a line, and they add up to it.
    """
    months = pd.period_range(f"{annual.index.min()}-01", f"{annual.index.max()}-12", freq="M")
    columns = {name: _months_of(annual[name].dropna(), months, meaning) for name in annual if annual[name].count()}
    return pd.DataFrame(columns, index=months)


def _months_of(annual: pd.Series, months: pd.PeriodIndex, meaning: str) -> pd.Series:
    years, values = annual.index.to_numpy(), annual.to_numpy()
    time = np.asarray(months.year + (months.month - (12 if meaning == "year-end" else 6.5)) / 12)
    line = np.interp(time, years, values)
    if meaning == "year-end":
        return pd.Series(line, index=months).where((time >= years[0]) & (time <= years[-1]))
    if meaning == "total":
        weights = pd.Series(np.abs(line), index=months)
        shares = (weights / weights.groupby(months.year).transform("sum")).fillna(0)
        line = shares.to_numpy() * np.interp(months.year, years, values)
    elif len(years) > 1:
        slopes = np.diff(values) / np.diff(years)
        line += slopes[0] * np.minimum(time - years[0], 0) + slopes[-1] * np.maximum(time - years[-1], 0)
        line = np.maximum(line, 0) if values.min() >= 0 else line
    return pd.Series(line, index=months).where((months.year >= years[0]) & (months.year <= years[-1]))


def joined(tables: Sequence[tuple[str, pd.DataFrame, bool]]) -> pd.DataFrame:
    """Tables side by side, each with its source and whether it may replace figures. A column may span several."""
    columns: dict[str, pd.Series] = {}
    for source, table, replace in tables:
        for name, values in table.items():
            earlier = columns.get(fold(str(name)))
            if earlier is not None and not replace:
                old, new = earlier.dropna().align(values.dropna(), join="inner")
                if len(differ := old.index[~np.isclose(old, new)]):
                    raise SaebookError(
                        f'{source}: "{name}" for {differ[0]} differs from an earlier file. Delete one of the two, or '
                        "give this file replace = true."
                    )
            columns[fold(str(name))] = values if earlier is None else values.combine_first(earlier).rename(str(name))
    frame = pd.DataFrame({str(values.name): values for values in columns.values()})
    if frame.empty:
        raise SaebookError("the data files have no column of numbers. Add the sales history.")
    return frame.reindex(pd.period_range(frame.index.min(), frame.index.max()))
