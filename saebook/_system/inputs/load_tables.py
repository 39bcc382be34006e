"""Reading one table of hourly load, as a system operator publishes it or a utility keeps it."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._forecast.inputs.monthly.headings import has_numbers
from saebook._tables import Selection, Table, bind_chosen, chosen_rows, is_blank, parts, read_table, to_text
from saebook._tables.body import is_label
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._tables.rows import listed_values
from saebook._weather import stamps
from saebook._weather.degrees import MEAN_TEMPERATURE, bind_temperatures, read_degrees_f
from saebook._weather.temperatures import mean_of_hours
from saebook._weather.zones import day_lengths
from saebook._wording import percent

MAX_LOAD_YEARS = 60
_MW_PER_UNIT = {"kw": 0.001, "mw": 1.0, "gw": 1000.0}
_UNIT = re.compile(r"(?<![a-z])([kmg]w)(h?)(?![a-z])")
_LOAD = [
    f"{word} {unit}"
    for word in ("load", "demand", "system load", "system", "")
    for unit in ("", "mw", "mwh", "kw", "kwh")
]
_LOAD_WORDS = re.compile(r"load|demand|\b[kmg]wh?\b|^d$|^value$")
_OTHER_WORDS = re.compile(r"forecast|\b(?:da|day ahead|generation|interchange|imputed|adjusted|price|lmp|id|flag)\b")
_TOTAL = re.compile(r"(?:system ?|grand )?total|ercot|rto")
_HOUR_HEADING = re.compile(r"(?P<kind>he|hr|hour|h|hour ending)? ?0?(?P<hour>\d\d?)(?::00(?::00)?)?(?: ?\(.*\))?")


class LoadTable(NamedTuple):
    """One file's load in local time, before any repair."""

    load_mw: pd.Series  # by the hour's start. An hour may be missing or repeated.
    temperature_f: pd.Series | None  # daily means


def read_load_table(path: Path, selection: Selection, unit: str | None, time_zone: str | None) -> LoadTable:
    """A file's hourly load, with its zones added up. `unit` is that of the temperatures, if it has any."""
    columns = {**stamps.TIME_COLUMNS, "load": _LOAD, "TAVG": MEAN_TEMPERATURE}
    table = read_table(
        path, columns, selection=selection, main="load", is_heading=_is_heading, runs_across=_hours_across
    )
    table = _hours_down(table) if _hours_across(table.headings) else table
    bind_chosen(table, ["load", "temperature", *stamps.TIME_ROLES], summed=["load"])
    bind_temperatures(table)
    table = chosen_rows(table)
    stamps.bind_times(table, time_zone)
    times = stamps.time_positions(table)
    _bind_load(table, times)
    moments = local_moments(table, time_zone)
    labels = parts.part_labels(table, moments, times)
    if (zones := parts.unchosen_column(table, moments, labels, times)) is not None:
        raise parts.choose_among(table, zones, "hour", "zones")
    require_one_series(table, moments, labels)
    hours, temperature = moments.floor("h"), None
    if "TAVG" in table:
        temperature = mean_of_hours(read_degrees_f(table, hours, unit, list(labels), hourly=True).set_axis(hours))
    return LoadTable(_hourly_mw(table, moments, labels), temperature)


def local_moments(table: Table, time_zone: str | None = None) -> pd.DatetimeIndex:
    """Each row's local time. Times in UTC need a `time_zone`, and other times must not have one."""
    in_utc = stamps.is_in_utc(table)
    moments = stamps.read_moments(table, time_zone if in_utc else None)
    if moments is None:
        raise SaebookError(f'{table.header_place}: the rows have no hours. Add a column "hour", or times to the dates.')
    if in_utc and not time_zone:
        fix = (
            f"Add {table.selection.option('time_zone', 'Eastern')}, or your own"
            if table.has_options
            else "Use local time"
        )
        raise SaebookError(f"{table.header_place}: the times are in UTC, which would move every peak. {fix}.")
    if time_zone and not in_utc:
        raise stamps.unmarked_zone(table)
    if moments.max().year - moments.min().year > MAX_LOAD_YEARS:
        raise SaebookError(
            f"{table.grid.name}: its dates span over {MAX_LOAD_YEARS} years. Correct them, or cut it down."
        )
    return moments


def require_one_series(table: Table, moments: pd.DatetimeIndex, labels: pd.Series | str = "") -> None:
    """Refuse a table in which many hours have two rows with one label, as when it holds several zones or meters."""
    repeats = pd.DataFrame({"moment": moments, "label": labels}).duplicated().to_numpy()
    repeats = repeats & ~((day_lengths(moments) == 25) & (moments.hour <= 1))
    if repeats.mean() > parts.MOST_REPEATS:
        raise SaebookError(
            f"{table.place(int(repeats.argmax()))}: this hour has an earlier row, and so do many others. Keep one "
            "row an hour, with zones or meters added up or side by side."
        )


def _is_heading(text: str) -> bool:
    return stamps.is_time_heading(text) or (len(text) < 60 and bool(_LOAD_WORDS.search(words(text))))


def _hour_columns(headings: list[str]) -> dict[int, int]:
    """By position, the hour that a heading such as "HE07" or "7:00" names."""
    return {
        at: int(match["hour"]) for at, text in enumerate(headings) if (match := _HOUR_HEADING.fullmatch(words(text)))
    }


def _hours_across(headings: list[str]) -> bool:
    return set(_hour_columns(headings).values()) in (set(range(24)), set(range(1, 25)), set(range(1, 26)))


def _hours_down(table: Table) -> Table:
    """A table with a column for each hour, reshaped to a row for each. An "HE25" is the autumn's repeated hour."""
    hours = _hour_columns(table.headings)
    first = min(hours)
    kept = [
        at for at in range(len(table.headings)) if at not in hours and (at < first or is_label(table.sample[0][at]))
    ]
    repeated = [at for at, hour in hours.items() if hour == 25 and words(table.headings[at]).startswith("he")]
    rows = (
        (index, [*(row[at] for at in kept), "2" if position in repeated else str(hour), row[position]])
        for index, row in table.rows()
        for position, hour in hours.items()
        if not (hour >= 24 and is_blank(row[position])) and not (hour == 25 and loose_number(row[position]) == 0)
    )
    unit = re.search(r"\b[kmg]wh?\b", words(f"{table.headings[first]} {table.header.title}"))
    return table.reshaped([*(table.headings[at] for at in kept), "Hour", f"Load ({unit[0] if unit else 'MW'})"], rows)


def _bind_load(table: Table, times: list[int]) -> None:
    """Tell `table` which column is the load, unless the user has. Among columns of zones, it is their total."""
    if "load" in table:
        table.position("load")  # refuses two that fit
        return
    texts = {
        position: words(heading)
        for position, heading in enumerate(table.headings)
        if position not in (*times, *table.matches("TAVG"))
        and has_numbers(table, position)
        and not _OTHER_WORDS.search(words(heading))
    }
    worded = [position for position, text in texts.items() if _LOAD_WORDS.search(text)]
    totals = [
        position
        for position, text in texts.items()
        if _TOTAL.fullmatch(re.sub(r"\W*\b[kmg]wh?\b\W*|\bload\b", "", text).strip())
    ]
    found = worded if len(worded) == 1 else totals or worded or list(texts)
    if len(found) > 1:
        raise table.undecided(found, "the load", "load")
    if not found:
        table.position("load")  # refuses, with the headings
    if found == totals and found != worded and len(texts) > 1:
        zones = [table.headings[position] for position in texts if position != found[0]]
        option = table.selection.column_option
        warn(
            f"{table.header_place}: the load is {quoted(table.headings[found[0]])}, the whole system's. "
            f"For a zone, add {option('', zones[0])} or a list of them. "
            f"{option('', table.headings[found[0]])} confirms the whole."
        )
    table.bind("load", found)


def _hourly_mw(table: Table, moments: pd.DatetimeIndex, labels: pd.Series) -> pd.Series:
    """The load in MW by hour. Readings within an hour are averaged or, if they are of energy, added up."""
    units = {at: _UNIT.search(words(table.headings[at])) or _unit_beside(table) for at in table.matches("load")}
    columns = [np.array(table.numbers(at)) * (_MW_PER_UNIT[unit[1]] if unit else 1.0) for at, unit in units.items()]
    load = pd.Series(np.sum(columns, axis=0), index=moments)
    if not (load > 0).any():
        heading = quoted(table.headings[table.position("load")])
        raise SaebookError(
            f"{table.header_place}: no hour has a {heading} above zero. Fill it in, or name another column."
        )
    if labels.any():
        kept = parts.is_part(table, moments, labels, load.to_numpy())
        load = _sum_of_zones(table, load[kept], labels[kept])
    load = _with_clock_changes_in_place(load.set_axis(pd.DatetimeIndex(load.index).floor("h")))
    by_hour = load.groupby(level=0)
    readings_an_hour = by_hour.size().median()
    if readings_an_hour == 1:
        return load
    return by_hour.mean() * (readings_an_hour if any(unit and unit[2] for unit in units.values()) else 1)


def _unit_beside(table: Table) -> re.Match[str] | None:
    """The load's unit, if a column of its own gives it. Every row must then have the same one."""
    for position, heading in enumerate(table.headings):
        if _UNIT.fullmatch(words(to_text(table.sample[0][position]))):
            texts = list(dict.fromkeys(filter(None, table.texts(position))))
            if len(set(map(words, texts))) > 1:
                option = table.selection.where_option(heading, texts[0])
                raise SaebookError(
                    f"{table.header_place}: the rows are in {listed_values(texts)}. Choose one, as with {option}."
                )
            return _UNIT.fullmatch(words(texts[0]))
    return None


def _sum_of_zones(table: Table, load: pd.Series, labels: pd.Series) -> pd.Series:
    """The zones' load added up. An hour that one zone lacks is missing; outside its own years, a zone adds nothing."""
    rows = pd.DataFrame({"moment": load.index, "zone": labels.to_numpy(), "mw": load.to_numpy()})
    rows["turn"] = rows.groupby(["moment", "zone"]).cumcount()  # the autumn's hour comes twice
    zones = rows.pivot_table("mw", ["moment", "turn"], "zone")
    within = zones.ffill().notna() & zones.bfill().notna()
    shares = zones.mean() / zones.mean().sum()
    if len(partial := shares[(~within).sum() > 24]):
        zone = partial.idxmax()
        first, last = (zones[zone].dropna().index[end][0] for end in (0, -1))
        warn(
            f"{table.grid.name}: {quoted(str(zone))}, {percent(partial.max())} of the load, runs only from "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}, and adds nothing outside that. To leave it out, list the others."
        )
    counts = within | ((~within).sum() <= 24)
    return zones.where(counts, 0.0).sum(axis="columns", skipna=False).droplevel("turn")


def _with_clock_changes_in_place(load: pd.Series) -> pd.Series:
    """The load with the hour at each clock change moved to its true start.

    Where hours are named by the clock at their end, as in EIA-930, that hour is one out: the hour that starts at 1:00
    ends at 3:00 in spring, and at 1:00 again in autumn.
    """
    hours = pd.DatetimeIndex(load.index)
    lengths, repeats = day_lengths(hours), hours.duplicated()
    autumn = (lengths == 25) & (hours.hour == 0) & repeats & (repeats.mean() < parts.MOST_REPEATS)
    spring = (lengths == 23) & (hours.hour == 2) & ~(hours - pd.Timedelta(hours=1)).isin(hours)
    return load.set_axis(hours + pd.to_timedelta(autumn.astype(int) - spring, unit="h"))
