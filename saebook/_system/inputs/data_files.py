"""The project's data files as one monthly table."""

import re
from collections.abc import Collection, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.inputs.monthly.headings import has_numbers, unit_in
from saebook._forecast.inputs.monthly.reading import column_name, monthly_of, open_monthly
from saebook._forecast.inputs.monthly.time_columns import TIME_ROLES, WHEN, time_columns
from saebook._system.inputs.class_columns import (
    StandIns,
    of_one_class,
    require_system_units,
    to_mwh,
    with_stand_ins,
)
from saebook._system.settings.project import DataFile
from saebook._tables import Table, bind_chosen, chosen_rows
from saebook._vocabulary import fold

_YEARS = (1900, 2200)
_SYSTEMS = ("peak", "energy")  # the columns of the whole system, whose units are never converted


class Part(NamedTuple):
    """The monthly columns from one source: a data file, the daily weather or the hourly load."""

    source: str  # its name in messages
    frame: pd.DataFrame
    stand_ins: StandIns
    replace: bool = False  # whether its figures win over those of earlier parts


def read_data(path: Path, how: DataFile) -> tuple[pd.DataFrame, StandIns]:
    """A data file's columns by month, and its stand-ins for classes' columns. A table of years is made monthly."""
    table = open_monthly(path, (), how.selection())
    found = time_columns(table)
    bind_chosen(table, None)
    chosen = {role: table.matches(role) for role in how.selection().columns if fold(role) not in TIME_ROLES}
    labels = [table.headed(heading) for heading in how.where or ()]
    skipped = [*found.all, *labels, *(at for name in WHEN for at in table.matches(name)), *chain(*chosen.values())]
    names = {name: [at] for name, at in number_columns(table, skipped).items()} | chosen
    headings = {name: " ".join(table.headings[at] for at in own) for name, own in names.items()}
    if found.years and not found.has_months:
        require_system_units(table, headings)
        return monthly_from_annual(_read_annual(chosen_rows(table), found.years[0], names), how.annual), {}
    require_system_units(table, {name: headings[name] for name in names if name not in chosen or name in _SYSTEMS})
    for name, own in names.items():
        table.bind(name, own)
    monthly = monthly_of(table, list(names), how.fiscal_start, lone_model=False, sales_may_end=True)
    frame = monthly.frame.interpolate(limit_area="inside") if how.interpolate else monthly.frame
    for name in (name for name in frame.columns if name.endswith("_sales")):
        stated = {unit_in(table.headings[at]) for at in names.get(name, ())} - {""}
        if len(stated) > 1:
            raise SaebookError(f'{table.header_place}: "{name}" adds up {" and ".join(sorted(stated))}. Convert one.')
        if name in chosen or name not in names or not (stated or "sales" in table):
            frame[name] *= to_mwh(table, name, stated.pop() if stated else monthly.unit)
    frame = of_one_class(frame, chosen) if how.where else frame
    return with_stand_ins(table, frame, {name: heading for name, heading in headings.items() if name not in chosen})


def number_columns(table: Table, skipped: Collection[int]) -> dict[str, int]:
    """The position of each column that holds any number, by its heading without the unit."""
    names = {
        position: column_name(heading)
        for position, heading in enumerate(table.headings)
        if position not in skipped and has_numbers(table, position)
    }
    found: dict[str, int] = {}
    for position, name in names.items():
        if list(names.values()).count(name) > 1:  # "Sales ($)" beside "Sales (MWh)", or "Sales (MWh) Residential"
            name = column_name(re.sub(r"\(.*\)", "", table.headings[position].replace("($)", "dollars")).strip())
        if fold(name) in map(fold, found):
            raise SaebookError(f'{table.header_place}: two columns are called "{name}". Rename one.')
        if fold(name):
            found[name] = position
    return found


def _read_annual(table: Table, year_at: int, names: dict[str, list[int]]) -> pd.DataFrame:
    """The named columns of a table with a row for each year, indexed by year."""
    years = pd.Index(table.numbers(year_at, required=True))
    not_a_year = (years % 1 > 0) | (years < _YEARS[0]) | (years > _YEARS[1])
    twice = "is there twice. Keep one row a year, or choose the rows with where."
    for wrong, problem in ((not_a_year, "is not a year. Use four digits."), (years.duplicated(), twice)):
        if wrong.any():
            raise table.column(year_at).error(int(wrong.argmax()), problem)
    columns = {name: np.sum([table.numbers(at) for at in own], axis=0) for name, own in names.items()}
    return pd.DataFrame(columns, years.astype(int)).sort_index()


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


def joined(parts: Sequence[Part], classes: Collection[str] = ()) -> pd.DataFrame:
    """The parts as one table. Several may hold months of one column, and must agree where they overlap.

    Stand-ins are used only for the sales or customers of `classes` that no part has under the proper name.
    """
    stated = {fold(str(name)) for part in parts for name in part.frame}
    lacking = {fold(name + kind) for name in classes for kind in ("sales", "customers")} - stated
    columns: dict[str, pd.Series] = {}
    for source, table, stand_ins, replace in parts:
        used = {name: values for name, values in stand_ins.items() if fold(name) in lacking}
        for name, values in (*table.items(), *used.items()):
            earlier = columns.get(fold(str(name)))
            if earlier is not None and not replace and name not in used:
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
