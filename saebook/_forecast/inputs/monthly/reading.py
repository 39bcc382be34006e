"""Reading the monthly table: sales, weather and drivers, with a row for each month."""

import re
from collections.abc import Collection
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.inputs.monthly import classes, headings, row_labels
from saebook._forecast.inputs.monthly.headings import SERIES
from saebook._forecast.inputs.monthly.months import read_months
from saebook._forecast.inputs.monthly.pivots import by_month, runs_across
from saebook._forecast.inputs.monthly.placeholders import report_seasons, without_placeholders
from saebook._forecast.inputs.monthly.summaries import without_summaries
from saebook._forecast.inputs.monthly.time_columns import TIME_ROLES, WHEN, time_columns
from saebook._forecast.terms.expression import RESERVED
from saebook._tables import Selection, Table, bind_chosen, chosen_rows, parts, read_table
from saebook._vocabulary import fold
from saebook._weather.degree_days import find_measure

MAX_MONTHS = 2400
MAX_COLUMNS = 500
MAX_ROWS = 100_000  # with one for each class and month
_LARGEST_NUMBER = 1e50  # so that squares and products stay finite
_LONGEST_BILL_DAYS = 70


@dataclass(frozen=True)
class MonthlyTable:
    """A user's monthly table as numbers, with what messages need to point back into the file."""

    frame: pd.DataFrame  # floats, on a PeriodIndex without gaps
    source: str
    places: dict[pd.Period, str] = field(default_factory=dict)  # each month's "monthly.csv, row 7"
    unit: str = ""  # of sales, if the heading says
    reading: str = ""  # a sentence on where the sales are from, unless that is plain

    def with_weather(self, weather: "MonthlyTable") -> "MonthlyTable":
        """This table with the degree days of another, and its billing days too if this one has none."""
        names = [name for name in weather.frame.columns if find_measure(name.removeprefix("normal_"))]
        if not names:
            raise SaebookError(
                f'{weather.source}: it has no degree days. Name them as with --column "hdd=HEADING", '
                "or make a table of them with `saebook weather`."
            )
        if both := [name for name in names if name in self.frame]:
            raise SaebookError(f'{weather.source}: {self.source} has "{both[0]}" too. Delete one of the two.')
        names += ["days"] if "days" in weather.frame and "days" not in self.frame else []
        frame = self.frame.join(weather.frame[names])
        if "sales" in frame and len(lacking := frame.index[frame["sales"].notna() & frame[names[0]].isna()]):
            raise SaebookError(
                f"{weather.source}: no weather for {lacking[0]} ({len(lacking)} in all of the months with sales). "
                "Add it, or take those months out of the sales."
            )
        return replace(self, frame=frame)


def read_monthly(
    path: Path,
    needed: Collection[str] = (),
    selection: Selection | None = None,
    fiscal_start: str | None = None,
    *,
    sales_may_end: bool = False,
) -> MonthlyTable:
    """Read the usual columns and those `needed`, which must hold numbers, and any other column that does."""
    table = open_monthly(path, needed, selection, main="sales")
    return monthly_of(table, needed, fiscal_start, lone_model=True, sales_may_end=sales_may_end)


def open_monthly(path: Path, needed: Collection[str], selection: Selection | None, *, main: str = "") -> Table:
    """The file's table, with its months or years running down."""
    names = WHEN | SERIES | {name: () for name in needed if fold(name) not in map(fold, SERIES)}
    table = read_table(
        path,
        names,
        selection=selection,
        main=main,
        is_heading=headings.is_heading,
        runs_across=runs_across,
        fits_sheet=_has_sales if "sales" in needed else None,
    )
    most_columns = MAX_MONTHS if runs_across(table.headings) else MAX_COLUMNS
    if len(table) > MAX_ROWS or len(table.headings) > most_columns:
        raise _past_the_limit(table)
    return by_month(table)


def _has_sales(texts: list[str]) -> bool:
    return runs_across(texts) or any(map(headings.may_be_sales, texts))


def monthly_of(
    table: Table, needed: Collection[str], fiscal_start: str | None, *, lone_model: bool, sales_may_end: bool
) -> MonthlyTable:
    """The numbers of an opened table, checked, with a row for each month.

    Where months repeat for classes that the user has not chosen among, a `lone_model` refuses the table. For a system,
    each class gets its own columns.
    """
    found = time_columns(table)
    if not found.has_months:
        raise SaebookError(
            f'{table.header_place}: no columns "year" and "month", and no "date", among {table.listed_headings}. '
            f"Add them, or {table.how_to_name('month')}."
        )
    table, found = without_summaries(table, found)
    table = chosen_rows(table)
    months = read_months(table, found, fiscal_start)
    if months.nunique() > MAX_MONTHS:
        raise _past_the_limit(table)
    unit, factors = row_labels.row_units(table)
    labels = parts.part_labels(table, months, found.all)
    sides = _classes_side_by_side(table, months, labels, found.all, allowed=not lone_model)
    classes.require_once(table, months, labels if sides is None else labels + "\0" + sides)
    _require_no_gap(table, months)
    positions = _columns(table, needed, found.all, by_words="sales" in needed or sides is not None)
    rows = pd.DataFrame(_numbers(table, positions, needed), index=months, dtype=float)
    if "sales" in rows:
        rows["sales"] *= factors
        row_labels.report_plans(table, rows["sales"].notna().to_numpy())
    elif (factors != 1).any():
        raise SaebookError(f"{table.header_place}: the rows are in several units. Convert them to {unit}.")
    named = {name: " + ".join(table.headings[at] for at in positions[name]) for name in rows.columns}
    if labels.any():
        keys = months if sides is None else pd.Index(months.astype(str) + sides.to_numpy())
        kept = parts.is_part(table, keys, labels, rows.get("sales", rows.iloc[:, 0]).to_numpy())
        rows, labels, sides = rows[kept], labels[kept], None if sides is None else sides[kept]
    frame = classes.by_month(table, rows, labels, sides, named)
    places = {month: table.place(index) for index, month in reversed(list(enumerate(months)))}
    frame = without_placeholders(frame.sort_index(), table.grid.name, sales_may_end=sales_may_end)
    _require_plausible(places, frame)
    report_seasons(frame, table.grid.name)
    sales = named.get("sales", "")
    return MonthlyTable(frame, str(table.grid.path), places, _unit(table) or unit, _reading(table, sales))


def _classes_side_by_side(
    table: Table, months: pd.PeriodIndex, labels: pd.Series, times: list[int], *, allowed: bool
) -> pd.Series | None:
    """Each row's class, in a table whose months repeat for classes that the user has not chosen among."""
    position = parts.unchosen_column(table, months, labels, times)
    if position is None:
        return None
    is_named = any(role.endswith("_sales") for role in table.selection.columns)
    if not allowed or is_named:
        raise parts.choose_among(table, position, "month", "classes")
    sides = pd.Series(table.texts(position), dtype=object)
    if (other := parts.unchosen_column(table, months, labels + "\0" + sides, times)) is not None:
        is_of_classes = re.search("class|rate|sector", table.headings[other], re.IGNORECASE)
        raise parts.choose_among(table, position if is_of_classes else other, "month", "rows")
    return sides


def _past_the_limit(table: Table) -> SaebookError:
    limits = f"{MAX_MONTHS} months, {MAX_COLUMNS} columns and {MAX_ROWS:,} rows"
    return SaebookError(f"{table.grid.name}: past the limit of {limits}. Cut it down.")


def _require_no_gap(table: Table, months: pd.PeriodIndex) -> None:
    for before, month in pairwise(months.unique().sort_values()):
        if month != before + 1:
            lacking = f"{before + 1} is" if month == before + 2 else f"{before + 1} to {month - 1} are"
            place = table.place(int(np.argmax(months == month)))
            raise SaebookError(f"{place}: a gap before {month}: {lacking} missing. Add every month.")


def _columns(table: Table, needed: Collection[str], times: list[int], *, by_words: bool) -> dict[str, list[int]]:
    """By name, the position of each column that may hold numbers. Several positions are to be added up."""
    bind_chosen(table, None)
    chosen = [role for role in table.selection.columns if role and fold(role) not in TIME_ROLES]
    own = [at for name in (*needed, *chosen) if fold(name) != "sales" for at in table.matches(name)]
    renamed = [at for name in chosen if fold(name) != "sales" for at in table.matches(name)]
    with nullcontext() if by_words else suppress(SaebookError):
        headings.bind_sales(table, [*times, *renamed], own if "sales" in needed else (), by_words=by_words)
    degree_days = headings.bind_degree_days(table, own)
    headings.bind_within_group(table)
    columns: dict[str, list[int]] = {}
    for name in (*SERIES, *needed, *chosen, *degree_days):
        if len(table.matches(name)) > 1 and not (by_words or name in needed or table.chosen(name)):
            table.bind(name, [])  # each has its own name
        if name in table and fold(name) not in (*RESERVED, *map(fold, columns)):
            table.position(name)  # refuses two that fit
            columns[name] = table.matches(name)
    taken = {*times, *(at for positions in columns.values() for at in positions)}
    taken |= {at for name in WHEN for at in table.matches(name)}
    taken |= set(map(table.headed, table.selection.where))
    for position, heading in enumerate(table.headings):
        name = column_name(heading)
        if position not in taken and fold(name) and fold(name) not in (*map(fold, columns), *RESERVED, "sales"):
            columns[name] = [position]
    return columns


def column_name(heading: str) -> str:
    """A heading as a model's terms can name it: without its unit."""
    return re.sub(r"\W+", "_", heading.partition("(")[0].strip().lower())


def _numbers(table: Table, positions: dict[str, list[int]], needed: Collection[str]) -> dict[str, np.ndarray]:
    columns = {}
    for name, own in positions.items():
        is_known = name in SERIES or name in needed or table.chosen(name) or find_measure(name.removeprefix("normal_"))
        with nullcontext() if is_known else suppress(SaebookError):  # a column of notes
            columns[name] = np.sum([table.numbers(position) for position in own], axis=0)
    return columns


def _require_plausible(places: dict[pd.Period, str], frame: pd.DataFrame) -> None:
    for name, values in frame.items():
        checks = [(values.abs() > _LARGEST_NUMBER, "is too large. Use a larger unit.")]
        if find_measure(str(name)):
            checks.append((values < 0, "is negative, and degree days cannot be. Correct it."))
        if name == "days":
            checks.append(((values <= 0) | (values > _LONGEST_BILL_DAYS), "is not a month's billing days. Correct it."))
        for wrong, problem in checks:
            if wrong.any():
                index = int(wrong.to_numpy().argmax())
                raise SaebookError(f'{places[frame.index[index]]}, column "{name}": {values.iloc[index]:g} {problem}')


def _unit(table: Table) -> str:
    """The unit in the heading of the sales, or "" if it has none."""
    units = list(dict.fromkeys(headings.unit_in(table.headings[at]) for at in table.matches("sales")))
    if len(set(map(fold, units)) - {""}) > 1:
        raise SaebookError(f"{table.header_place}: sales in {' and '.join(units)} cannot be added up. Convert them.")
    return next(filter(None, units), "")


def _reading(table: Table, heading: str) -> str:
    """A sentence on which column and rows the sales came from. Empty if that is obvious."""
    where = [f'"{name}" is {" or ".join(values)}' for name, values in table.selection.where.items()]
    if not heading or (fold(column_name(heading)) == "sales" and not where):
        return ""
    return f'Sales are the table\'s "{heading}"{", where " if where else ""}{" and ".join(where)}.'
