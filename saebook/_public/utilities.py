"""One utility's monthly sales, from the utility-level files of form EIA-861M and its forerunner, EIA-826."""

import re
from collections.abc import Sequence
from itertools import islice

import pandas as pd

from saebook._errors import SaebookError, did_you_mean, silenced_warnings, warn
from saebook._public.eia import require_sector
from saebook._tables import Grid, Table, read_table, to_text
from saebook._tables.column import quoted
from saebook._tables.header import WITHIN_ROWS
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._vocabulary import State, fold
from saebook._wording import first_few

_COLUMNS = {
    "utility number": ["utility id", "utilid"],
    "utility name": ["utilname"],
    "state": ["state code"],
    "year": [],
    "month": [],
}
_QUANTITIES = {
    "sales": r"\bsales\b",
    "customers": r"\b(?:customers|cons|consumers)\b",
    "revenue": r"\brev(?:enues?)?\b",
}
_WITHHELD = re.compile(r"nm|w", re.IGNORECASE)
_NO_UTILITIES = (0, 88888, 99999)  # the utility numbers under which EIA lists adjustments and totals
_MERGER = 0.2  # a larger change of customers in one month, as a fraction, gets a warning


def is_by_utility(grids: Sequence[Grid]) -> bool:
    """Whether a file has a sheet of monthly figures by utility."""
    return any(map(_has_utilities, grids))


def utility_sales(
    files: Sequence[Sequence[Grid]], utility: str | None, state: State | None, sector: str
) -> tuple[pd.DataFrame, str]:
    """The utility's months, with `sales` (MWh), `customers` and `nominal_price` (¢/kWh), and its state's code.

    A name is turned into EIA's number, which stays when a utility is renamed.
    """
    require_sector(sector)
    path = files[0][0].path
    if utility is None:
        raise SaebookError(f'{path}: this file holds many utilities. Choose one with --utility "NAME", or its number.')
    rows = pd.concat([_rows(grid, fold(sector)) for grids in files for grid in grids if _has_utilities(grid)])
    own = rows[rows["number"] == _number_of(rows, utility, state, str(path))]
    name, states = own["name"].iloc[-1], sorted(own["state"].unique())
    if (state and state.code not in states) or (not state and len(states) > 1):
        raise SaebookError(f"{path}: {name} sells in {', '.join(states)}. Choose one, as with --state {states[0]}.")
    own = own[own["state"] == (state.code if state else states[0])]
    months = own[own["sales"] > 0].reset_index().drop_duplicates(["month", "sales"]).set_index("month").sort_index()
    if months.empty:
        raise SaebookError(f"{path}: {name} has no {fold(sector)} sales. Choose another --sector.")
    if months.index.has_duplicates:
        month = months.index[months.index.duplicated()][0]
        raise SaebookError(f"{path}: {name} has two figures for {month}. Give one file for each year, the latest.")
    _report_mergers(months["customers"], name)
    price = 100 * months["revenue"] / months["sales"]  # from $1,000 and MWh
    table = months[["sales", "customers"]].assign(nominal_price=price).dropna(axis="columns", how="all")
    return table, own["state"].iloc[0]


def _has_utilities(grid: Grid) -> bool:
    wanted = [{fold(spelling) for spelling in (name, *_COLUMNS[name])} for name in ("utility number", "month")]
    rows = ({fold(to_text(cell)) for cell in row} for row in islice(grid, WITHIN_ROWS))
    return any(all(spellings & row for spellings in wanted) for row in rows)


def _rows(grid: Grid, sector: str) -> pd.DataFrame:
    """One sheet's rows by month: the utility's number, name and state, and the sector's `_QUANTITIES`."""
    with silenced_warnings():
        table = read_table(grid, _COLUMNS, required=list(_COLUMNS))
    is_dated = [loose_number(cell) is not None for cell in table.stream("year")]  # not a footnote
    table = table if all(is_dated) else table.only(is_dated)
    figures = {name: _figures(table, sector, name) for name in _QUANTITIES}
    labels = {"name": table.texts("utility name"), "state": [text.upper() for text in table.texts("state")]}
    months = pd.PeriodIndex(table.months("month", year="year"), freq="M", name="month")
    return pd.DataFrame({"number": table.numbers("utility number"), **labels, **figures}, index=months)


def _figures(table: Table, sector: str, quantity: str) -> list[float] | float:
    """The column of one sector's quantity. NaN if there is none, except that sales are required."""
    for position, text in enumerate(map(words, table.headings)):
        if text.startswith(sector[:3]) and re.search(_QUANTITIES[quantity], text):
            return table.numbers(position, missing=_WITHHELD)
    if quantity == "sales":
        raise SaebookError(f"{table.header_place}: no column has {sector} sales. Use the file as EIA publishes it.")
    return float("nan")


def _number_of(rows: pd.DataFrame, utility: str, state: State | None, path: str) -> float:
    """EIA's number for the one utility that the user's name or number fits. Otherwise an error lists the choices."""
    known = rows[~rows["number"].isin(_NO_UTILITIES)].drop_duplicates(["number", "name", "state"])
    if utility.strip().isdigit():
        found = known[known["number"] == int(utility)]
    else:
        found = known[known["name"].map(fold) == fold(utility)]
        typed = re.findall(r"[^\W_]+", utility.lower())
        fits = known["name"].map(lambda name: fold(utility) in fold(name) or _has_words(name, typed))
        found = found if len(found) else known[fits & bool(typed)]
    if state and (found["state"] == state.code).any():
        found = found[found["state"] == state.code]
    if found["number"].nunique() == 1:
        return float(found["number"].iloc[0])
    if len(found):
        raise SaebookError(f"{path}: {quoted(utility)} could be {_listed(found)}. Choose one by its number.")
    near = known[known["state"] == state.code] if state else known
    fix = did_you_mean(utility, near["name"]) or (
        f" In {state.name} it has {_listed(near)}." if state else " Add --state to list a state's."
    )
    raise SaebookError(f"{path}: no utility {quoted(utility)}. EIA's monthly form covers only the larger ones.{fix}")


def _has_words(name: str, typed: list[str]) -> bool:
    """Whether each typed word is in the name, whole or cut short: "Public Service Company" finds "Pub Serv Co"."""
    own = re.findall(r"[^\W_]+", name.lower())
    return all(
        any(word == each or (len(each) > 1 and word.startswith(each)) for each in own)
        for word in typed
        if word != "and"
    )


def _listed(utilities: pd.DataFrame) -> str:
    named = utilities.drop_duplicates("number")
    return first_few(
        [f"{number:.0f} ({name})" for number, name in zip(named["number"], named["name"], strict=True)], 20
    )


def _report_mergers(customers: pd.Series, name: str) -> None:
    change = (customers / customers.shift() - 1).where(customers.shift() >= 100).dropna()
    if len(jumps := change[change.abs() > _MERGER]):
        warn(
            f"the customers of {name} change by {jumps.iloc[0]:+.0%} in {jumps.index[0]}, as after a merger or a "
            "change of classes. Start the history after that, or give the model a step there."
        )
