"""Reading the temperatures in a table: finding their columns and their unit, and blanking the missing ones."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import Table, to_text
from saebook._vocabulary import fold
from saebook._weather import missing
from saebook._weather.ghcn import daily_mean, to_fahrenheit
from saebook._wording import counted

_POSSIBLE_F = (-85, 135)  # a reading outside this range is an error
HOTTEST_C = 57  # no air temperature in °C is higher, so higher readings are in °F
_UNITS = {"f": "F", "fahrenheit": "F", "c": "C", "celsius": "C", "tenthsc": "tenths-C"}


def spellings(*stems: str) -> list[str]:
    """Each heading alone and with each unit after it, such as "temp", "tempf" and "tempdegc"."""
    return [stem + unit for unit in ("", "f", "c", "degf", "degc", "fahrenheit", "celsius") for stem in stems]


def _extreme(short: str, long: str, plain: str) -> list[str]:
    """The headings for a day's high, low or mean, from its three words, such as "max", "maximum" and "high"."""
    words = (short, long, plain)
    pairs = [pair for word in words for noun in ("temp", "temperature") for pair in (word + noun, noun + word)]
    return spellings(f"t{short}", *pairs, *words, *(f"{kind} {plain}" for kind in ("actual", "observed", "daily")))


_OBSERVED = ("tmp", "air temp", "air temperature", "dry bulb temp", "dry bulb temperature")
MEAN_TEMPERATURE = [
    *spellings("temperature", "temp", "tmean", "drybulb"),
    *_extreme("avg", "average", "mean"),
    *spellings(*_OBSERVED),
]
# The headings of a day's high, low and mean, by NOAA's names for these elements.
ELEMENTS = {
    "TMAX": _extreme("max", "maximum", "high"),
    "TMIN": _extreme("min", "minimum", "low"),
    "TAVG": MEAN_TEMPERATURE,
}
ROLES = {"high": "TMAX", "low": "TMIN", "temperature": "TAVG"}  # the elements as `--column` names them


def bind_temperatures(table: Table) -> None:
    """Make TMAX, TMIN and TAVG stand for the columns that the user chose as high, low or temperature."""
    chosen = {element: table.chosen(role) or table.chosen(element) for role, element in ROLES.items()}
    only_the_mean = chosen["TAVG"] and not chosen["TMAX"] + chosen["TMIN"]
    for element, positions in chosen.items():
        if positions or only_the_mean:
            table.bind(element, positions)


def read_degrees_f(
    table: Table, stamps: pd.DatetimeIndex, unit: str | None, stations: Sequence[str], *, hourly: bool
) -> pd.Series:
    """Each row's mean temperature in °F, from whichever of TMAX, TMIN and TAVG the table has."""
    present = [element for element in ELEMENTS if element in table]
    recorded = pd.DataFrame({element: readings(table, element) for element in present}).reindex(columns=list(ELEMENTS))
    unit = stated_unit(table, unit) or _evident_unit(table, recorded.mask(recorded.isin(missing.MAY_BE_CODES)), stamps)
    degrees = recorded if unit == "F" else to_fahrenheit(recorded if unit == "C" else recorded / 10)
    by_station = pd.Series(stations, dtype=object).groupby(list(stations)).indices.values()
    errors = pd.concat(
        missing.stand_ins(recorded.iloc[rows], degrees.iloc[rows], stamps[rows], hourly=hourly) for rows in by_station
    ).sort_index()
    if len(rows := errors.dropna(how="all")):
        first = rows.iloc[0].dropna().index[0]
        warn(
            f"{table.place(rows.index[0])}: {counted(len(rows), 'hour' if hourly else 'day')} with a temperature "
            f"such as {recorded.loc[rows.index[0], first]:g}, about {rows.mean(axis='columns').mean():.0f} °F "
            "from those on either side, counted as missing. Empty those cells, or fill in the readings."
        )
    degrees = degrees.mask(errors.notna())
    for element in present:
        if (wrong := ~degrees[element].between(*_POSSIBLE_F) & degrees[element].notna()).any():
            problem = f"is not a possible temperature in {unit}. Correct it, or set the unit to F, C or tenths-C."
            raise table.column(element).error(int(wrong.argmax()), problem)
    return daily_mean(degrees)


def readings(table: Table, element: str) -> pd.Series:
    """An element's column in the table's own unit. Missing-value codes and readings that NOAA flagged are NaN."""
    if re.fullmatch(r"[-+]\d{4},\w", to_text(table.sample[0][table.position(element)])):
        problem = "is coded as in NOAA's Integrated Surface Database. Use the station's Local Climatological Data."
        raise table.column(element).error(0, problem)
    values = pd.Series(table.numbers(element, missing=missing.NOT_OBSERVED))
    flags = f"{element}_ATTRIBUTES"  # NOAA's measurement, quality and source flags
    failed = [bool(re.match(r"[^,]*,\w", text)) for text in table.texts(flags)] if flags in table else False
    return missing.without_codes(values).mask(np.broadcast_to(failed, len(values)))


def stated_unit(table: Table, given: str | None) -> str | None:
    """ "F", "C" or "tenths-C", as the user has `given` it or the headings say; None if neither does."""
    if given is not None and fold(given) not in _UNITS:
        raise SaebookError(f'unknown temperature unit "{given}". Use F, C or tenths-C.')
    pattern = r"(?:[\s_(\[°º]|deg\w*?\s?|^tmp|temp)(f|c|fahrenheit|celsius)[)\]]?$"
    headings = [table.headings[table.position(element)] for element in ELEMENTS if element in table]
    marked = {_UNITS[match[1]] for heading in headings if (match := re.search(pattern, heading.lower()))}
    units = marked | ({_UNITS[fold(given)]} if given else set())
    if len(units) > 1 and not (units == {"C", "tenths-C"}):
        raise SaebookError(f"{table.header_place}: the temperatures are said to be in both °F and °C. Keep one unit.")
    return max(units, default=None)


def _evident_unit(table: Table, degrees: pd.DataFrame, stamps: pd.DatetimeIndex) -> str:
    """ "F" or "C", told from the readings themselves. Where they could be either, it is an error."""
    highest = degrees.max(axis="columns")
    # A few bad cells must not decide the unit.
    if highest.isna().all() or highest.quantile(0.9) > HOTTEST_C:
        return "F"
    july = highest[stamps.month == 7].dropna()
    if len(july) >= 20 and july.max() < 50:
        warn(f"{table.grid.name}: the temperatures are read as °C, since July stays below 50.")
        return "C"
    raise SaebookError(
        f'{table.grid.name}: these temperatures could be °F or °C. Give the unit, or a heading like "temp (F)".'
    )
