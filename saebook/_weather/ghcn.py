"""NOAA's GHCN-Daily station files (.dly): a line per month and element, with eight characters for each day."""

import re
from calendar import monthrange
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._tables import read_text

_START = re.compile(r"(?P<station>\w{11})(?P<year>1[789]\d\d|2[01]\d\d)(?P<month>0[1-9]|1[0-2])(?P<element>[\w*]{4})")
_DAY_WIDTH, _VALUE_WIDTH, _QUALITY_FLAG = 8, 5, 6  # in characters; the flag's place counts from 0
_MISSING = -9999
_ELEMENTS = ("TMAX", "TMIN", "TAVG")


def is_dly(first_line: str) -> bool:
    """Whether a file with this first line is a GHCN-Daily station file."""
    return bool(_START.match(first_line))


def read_dly(path: Path) -> dict[str, pd.Series]:
    """Each station's daily mean in °F. A value that failed NOAA's quality checks counts as missing."""
    tenths_c: dict[str, dict[str, dict[np.datetime64, int]]] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        start = _START.match(line)
        try:
            if line.strip() and not start:
                raise ValueError
            if start and start["element"] in _ELEMENTS:
                station = tenths_c.setdefault(start["station"], {element: {} for element in _ELEMENTS})
                station[start["element"]] |= _days(line[start.end() :], int(start["year"]), int(start["month"]))
        except ValueError:
            raise SaebookError(f"{path}, line {number}: not a whole GHCN-Daily record. Download it again.") from None
    return {station: _daily_mean_f(station, pd.DataFrame(values, dtype=float)) for station, values in tenths_c.items()}


def _days(fields: str, year: int, month: int) -> dict[np.datetime64, int]:
    """One line's values by day, in tenths of °C, without the missing and the flagged ones."""
    first, values = np.datetime64(f"{year}-{month:02}-01"), {}
    for day in range(monthrange(year, month)[1]):
        field = fields[day * _DAY_WIDTH : (day + 1) * _DAY_WIDTH]
        if len(field) < _VALUE_WIDTH:
            raise ValueError
        if (value := int(field[:_VALUE_WIDTH])) != _MISSING and field.ljust(_DAY_WIDTH)[_QUALITY_FLAG] == " ":
            values[first + np.timedelta64(day, "D")] = value
    return values


def _daily_mean_f(station: str, tenths_c: pd.DataFrame) -> pd.Series:
    degrees_f = to_fahrenheit(tenths_c / 10)
    if station.startswith("US"):  # observed in whole °F, which rounding gives back exactly
        degrees_f = degrees_f.round()
    return daily_mean(degrees_f).sort_index()


def to_fahrenheit(degrees_c: pd.DataFrame) -> pd.DataFrame:
    return degrees_c * 1.8 + 32


def daily_mean(degrees: pd.DataFrame) -> pd.Series:
    """Each day's mean temperature: (TMAX + TMIN) ÷ 2, as in NOAA's degree days, or else TAVG."""
    return ((degrees["TMAX"] + degrees["TMIN"]) / 2).fillna(degrees["TAVG"])
