"""Daily temperatures from a table: NOAA's CSV export, or a user's own, daily or hourly, in °F or °C."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import Table, read_table
from saebook._vocabulary import fold
from saebook._weather.ghcn import daily_mean, to_fahrenheit
from saebook._weather.stamps import TIME_COLUMNS, is_in_utc, read_days, read_moments

_FEWEST_HOURS = 20  # for a day's mean
_MISSING_CODES = (-9999, -999.9, -999, -99.9, -99, 999.9, 9999, 9999.9)
_POSSIBLE_F = (-85, 135)
_HOTTEST_C = 57
_UNITS = {"f": "F", "fahrenheit": "F", "c": "C", "celsius": "C", "tenthsc": "tenths-C"}


def _spellings(*stems: str) -> list[str]:
    return [stem + unit for unit in ("", "f", "c", "degf", "degc", "fahrenheit", "celsius") for stem in stems]


def _extreme(short: str, long: str, plain: str) -> list[str]:
    words = (short, long, plain)
    pairs = [pair for word in words for noun in ("temp", "temperature") for pair in (word + noun, noun + word)]
    return _spellings(f"t{short}", *pairs, *words)


MEAN_TEMPERATURE = [*_spellings("temperature", "temp", "tmean", "drybulb"), *_extreme("avg", "average", "mean")]
_ELEMENTS = {
    "TMAX": _extreme("max", "maximum", "high"),
    "TMIN": _extreme("min", "minimum", "low"),
    "TAVG": MEAN_TEMPERATURE,
}
_COLUMNS = {**TIME_COLUMNS, **_ELEMENTS, "station": ["station id", "site"], "name": ["station name"]}


def read_temperature_table(path: Path, unit: str | None) -> dict[str, pd.Series]:
    """Each station's daily mean in °F. A series is named by the station's long name, if the table has one."""
    table = read_table(path, _COLUMNS)
    if "TAVG" not in table and not ("TMAX" in table and "TMIN" in table):
        raise SaebookError(
            f"{table.header_place}: no temperatures among {', '.join(table.headings[:12])}. "
            'Name a column "temperature", or two "TMAX" and "TMIN".'
        )
    moments = read_moments(table)
    hourly = moments is not None
    stamps = read_days(table).normalize() if moments is None else moments.floor("h")
    if hourly and is_in_utc(table):
        warn(f"{path}: its times are in UTC, so each day's mean is that of a UTC day. Local times are better.")
    key = next((name for name in ("station", "name") if name in table), None)
    ids = table.texts(key) if key else [path.stem] * len(table)
    names = dict(zip(ids, table.texts("name") if "name" in table else ids, strict=True))
    rows = pd.DataFrame({"station": ids, "stamp": stamps, "degrees": read_degrees_f(table, stamps, unit)}).dropna()
    rows = rows.drop_duplicates()
    if not hourly and (twice := rows.duplicated(["station", "stamp"])).any():
        raise SaebookError(
            f"{table.place(rows.index[twice][0])}: a second temperature for the same day. "
            'Delete it, or add a "station" or "hour" column.'
        )
    stations = {str(id_): own.set_index("stamp")["degrees"].sort_index() for id_, own in rows.groupby("station")}
    return {id_: (mean_of_hours(own) if hourly else own).rename(names[id_]) for id_, own in stations.items()}


def mean_of_hours(hourly_f: pd.Series) -> pd.Series:
    """The mean of each day that has nearly all its hours."""
    by_hour = hourly_f.dropna().groupby(level=0).mean()
    days = by_hour.groupby(pd.DatetimeIndex(by_hour.index).normalize())
    return days.mean()[days.count() >= _FEWEST_HOURS]


def read_degrees_f(table: Table, stamps: pd.DatetimeIndex, unit: str | None) -> pd.Series:
    """Each row's mean temperature in °F, from whichever of TMAX, TMIN and TAVG the table has."""
    present = [element for element in _ELEMENTS if element in table]
    degrees = pd.DataFrame({element: _readings(table, element) for element in present}).reindex(columns=list(_ELEMENTS))
    headings = [table.headings[table.position(element)] for element in present]
    unit = _stated_unit(table, headings, unit) or _evident_unit(table, degrees, stamps)
    if unit != "F":
        degrees = to_fahrenheit(degrees if unit == "C" else degrees / 10)
    for element in present:
        if (wrong := ~degrees[element].between(*_POSSIBLE_F) & degrees[element].notna()).any():
            problem = f"is not a possible temperature in {unit}. Correct it, or set the unit to F, C or tenths-C."
            raise table.column(element).error(int(wrong.argmax()), problem)
    return daily_mean(degrees)


def _readings(table: Table, element: str) -> pd.Series:
    values = pd.Series(table.numbers(element))
    flags = f"{element}_ATTRIBUTES"  # NOAA's measurement, quality and source flags
    failed = [bool(re.match(r"[^,]*,\w", text)) for text in table.texts(flags)] if flags in table else False
    # In tenths of a degree -99 is a real value, which only the unit would tell; one lost day is filled and reported.
    return values.mask(values.isin(_MISSING_CODES) | np.asarray(failed))


def _stated_unit(table: Table, headings: list[str], given: str | None) -> str | None:
    if given is not None and fold(given) not in _UNITS:
        raise SaebookError(f'unknown temperature unit "{given}". Use F, C or tenths-C.')
    pattern = r"(?:[\s_(\[°º]|deg\w*?\s?)(f|c|fahrenheit|celsius)[)\]]?$"
    marked = {_UNITS[match[1]] for heading in headings if (match := re.search(pattern, heading.lower()))}
    units = marked | ({_UNITS[fold(given)]} if given else set())
    if len(units) > 1 and not (units == {"C", "tenths-C"}):
        raise SaebookError(f"{table.header_place}: the temperatures are said to be in both °F and °C. Keep one unit.")
    return max(units, default=None)


def _evident_unit(table: Table, degrees: pd.DataFrame, stamps: pd.DatetimeIndex) -> str:
    highest = degrees.max(axis="columns")
    # A few bad cells must not decide the unit.
    if highest.isna().all() or highest.quantile(0.9) > _HOTTEST_C:
        return "F"
    july = highest[stamps.month == 7].dropna()
    if len(july) >= 20 and july.max() < 50:
        warn(f"{table.grid.name}: the temperatures are read as °C, since July stays below 50.")
        return "C"
    raise SaebookError(
        f'{table.grid.name}: these temperatures could be °F or °C. Give the unit, or a heading like "temp (F)".'
    )
