"""Daily temperatures from a table: NOAA's, an airport's or a user's own, daily or hourly."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import Grid, Selection, Table, bind_chosen, chosen_rows, read_table
from saebook._tables.headings import words
from saebook._weather import stamps as times
from saebook._weather.degrees import (
    ELEMENTS,
    HOTTEST_C,
    ROLES,
    bind_temperatures,
    read_degrees_f,
    readings,
    spellings,
    stated_unit,
)

_FEWEST_HOURS = 20  # of a day's 24, for its mean to count
_WARMEST_HOURS = range(11, 19)  # when the day is usually warmest, by the local clock


# NOAA's Local Climatological Data has hourly observations and daily summaries in one table.
_LCD = {
    name: spellings(f"{stem} dry bulb temperature", f"{stem} dry bulb temp")
    for name, stem in {
        "lcd high": "daily maximum",
        "lcd low": "daily minimum",
        "lcd mean": "daily average",
        "lcd hourly": "hourly",
    }.items()
}
_COLUMNS = {**times.TIME_COLUMNS, **ELEMENTS, **_LCD, "station": ["station id", "site"], "name": ["station name"]}


class Reading(NamedTuple):
    """What the user has said about the tables of temperatures."""

    unit: str | None = None
    time_zone: str | None = None
    selection: Selection = Selection()


def read_temperature_table(path: Path, how: Reading, opened: list[Grid] | None = None) -> dict[str, pd.Series]:
    """Each station's daily mean in °F. A series is named by the station's long name, if the table has one."""
    table = read_table(
        path, _COLUMNS, selection=how.selection, main="temperature", is_heading=times.is_time_heading, opened=opened
    )
    bind_chosen(table, [*ROLES, *ELEMENTS, "station", *times.TIME_ROLES])
    bind_temperatures(table)
    table = chosen_rows(table)
    times.bind_times(table, how.time_zone)
    if not any(element in table for element in ELEMENTS) and any(name in table for name in _LCD):
        return _read_lcd(table, how.unit)
    if "TAVG" not in table and not ("TMAX" in table and "TMIN" in table):
        raise SaebookError(
            f"{table.header_place}: no temperatures among {table.listed_headings}. Name one column with "
            f"{how.selection.column_option('', 'HEADING')}, or two with "
            f"{how.selection.column_option('high', 'HEADING')} and likewise low."
        )
    moments = times.read_moments(table)
    if moments is None:
        return _by_station(table, times.read_days(table).normalize(), how.unit, hourly=False)
    stations = _by_station(table, _local(table, moments, how).floor("h"), how.unit, hourly=True)
    if not any(map(len, stations.values())):
        raise SaebookError(
            f"{table.grid.name}: no day has temperatures for {_FEWEST_HOURS} of its hours, which its mean needs. "
            "Give whole days of hours, or each day's high and low."
        )
    return stations


def _local(table: Table, moments: pd.DatetimeIndex, how: Reading) -> pd.DatetimeIndex:
    """The rows' moments in local time, converted from UTC if they are in UTC and the user gave a time zone.

    Airports' observations, headed "valid", are in UTC unless the download asked for another zone. The hour at which
    they are warmest tells which.
    """
    is_from_airport = "date" in table and words(table.headings[table.position("date")]) == "valid"
    warmest = _warmest_hour(table, moments) if is_from_airport else None
    is_local = warmest in _WARMEST_HOURS
    in_utc = times.is_in_utc(table) or (is_from_airport and not is_local and bool(how.time_zone or warmest is not None))
    if how.time_zone and not in_utc and not is_local:
        raise times.unmarked_zone(table)
    if in_utc and not how.time_zone:
        warn(
            f"{table.grid.name}: its times are in UTC, so each day's mean is that of a UTC day, which begins 4 to 10 "
            f"hours early. Add {how.selection.option('time_zone', 'Eastern')}, or your own zone."
        )
    converted = times.read_moments(table, how.time_zone) if in_utc and how.time_zone else None
    return moments if converted is None else converted


def _warmest_hour(table: Table, moments: pd.DatetimeIndex) -> int | None:
    """The hour of the day with the highest median temperature; None if there are too few days to tell."""
    if "TAVG" not in table or moments.normalize().nunique() < 10:
        return None
    by_hour = readings(table, "TAVG").groupby(moments.hour).median().dropna()
    return int(by_hour.index[int(by_hour.argmax())]) if by_hour.nunique() > 2 else None


def _read_lcd(table: Table, unit: str | None) -> dict[str, pd.Series]:
    """Daily means in °F from NOAA's Local Climatological Data: a day's summary, or else the mean of its hours.

    Version 2 of that format has °C to a tenth of a degree, and earlier ones whole °F.
    """
    parts = [{"TMAX": "lcd high", "TMIN": "lcd low", "TAVG": "lcd mean"}, {"TAVG": "lcd hourly"}]
    stamps = times.read_days(table)
    stations: dict[str, pd.Series] = {}
    for hourly, names in enumerate(parts):
        for element in ELEMENTS:
            table.bind(element, table.matches(names[element])[:1] if element in names else [])
        values = [readings(table, element).dropna() for element in ELEMENTS if element in table]
        if not any(map(len, values)):
            continue
        is_metric = (
            any((own % 1 != 0).any() for own in values) and max(own.max() for own in values if len(own)) <= HOTTEST_C
        )
        own_unit = stated_unit(table, unit) or ("C" if is_metric else "F")
        found = _by_station(table, stamps.floor("h") if hourly else stamps.normalize(), own_unit, hourly=bool(hourly))
        stations = found | {id_: own.combine_first(found.get(id_, own)) for id_, own in stations.items()}
    return stations


def _by_station(table: Table, stamps: pd.DatetimeIndex, unit: str | None, *, hourly: bool) -> dict[str, pd.Series]:
    """Each station's daily means in °F, by its id, from rows of days or of hours."""
    key = next((name for name in ("station", "name") if name in table), None)
    ids = table.texts(key) if key else [_unnamed_station(table)] * len(table)
    names = dict(zip(ids, table.texts("name") if "name" in table else ids, strict=True))
    degrees = read_degrees_f(table, stamps, unit, ids, hourly=hourly)
    rows = pd.DataFrame({"station": ids, "stamp": stamps, "degrees": degrees}).dropna().drop_duplicates()
    if not hourly and (twice := rows.duplicated(["station", "stamp"])).any():
        raise SaebookError(
            f"{table.place(rows.index[twice][0])}: a second temperature for the same day. "
            f'Delete it or, if a column has the "station" or the "hour", {table.how_to_name("station")}.'
        )
    stations = {str(id_): own.set_index("stamp")["degrees"].sort_index() for id_, own in rows.groupby("station")}
    return {id_: (mean_of_hours(own) if hourly else own).rename(names[id_]) for id_, own in stations.items()}


def _unnamed_station(table: Table) -> str:
    """The id for a table that names no station: its file's name, or its sheet's if given as "stations.xlsx#BTV"."""
    return table.grid.sheet if table.grid.sheet and table.grid.is_named else table.grid.path.stem


def mean_of_hours(hourly_f: pd.Series) -> pd.Series:
    """The mean of each day that has nearly all its hours."""
    by_hour = hourly_f.dropna().groupby(level=0).mean()
    days = by_hour.groupby(pd.DatetimeIndex(by_hour.index).normalize())
    return days.mean()[days.count() >= _FEWEST_HOURS]
