"""NOAA's nClimDiv files of monthly degree days by state: population-weighted, base 65 °F."""

import re
from pathlib import Path

import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables import read_text
from saebook._vocabulary import STATES, State

_RECORD = re.compile(r"(?P<area>\d{3})0(?P<element>\d\d)(?P<year>\d{4})(?P<values>(?: *-?\d+\.\d*){12}) *")
_ELEMENTS = {"25": "hdd", "26": "cdd"}
# The 48 contiguous states are numbered in alphabetical order; 49 and 50 came later.
_CONTIGUOUS = [state.code for state in sorted(STATES, key=lambda state: state.name) if state.code not in "AK DC HI"]
_AREAS = {code: number for number, code in enumerate(_CONTIGUOUS, 1)} | {"HI": 49, "AK": 50}


def is_climdiv(first_line: str) -> bool:
    """Whether a file with this first line is one of nClimDiv's."""
    return bool(re.fullmatch(r"\d{10,11}(?: *-?\d+\.\d*){12} *", first_line))


def read_state_degree_days(path: Path) -> pd.DataFrame:
    """One file's degree days, a column per state code. `columns.name` is "hdd" or "cdd"."""
    codes = {number: code for code, number in _AREAS.items()}
    values: dict[str, dict[int, float]] = {}
    elements = set()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        record = _RECORD.fullmatch(line.strip())
        if not record or record["element"] not in _ELEMENTS:
            raise SaebookError(
                f"{path}, line {number}: not a record of state degree days. "
                "Download climdiv-hddcst and climdiv-cddcst from NOAA, and leave them as they are."
            )
        elements.add(_ELEMENTS[record["element"]])
        if code := codes.get(int(record["area"])):
            january = (int(record["year"]) - 1970) * 12
            twelve = map(float, re.findall(r"-?\d+\.\d*", record["values"]))
            values.setdefault(code, {}).update(enumerate(twelve, january))
    if len(elements) != 1:
        raise SaebookError(f"{path}: it should hold heating or cooling degree days, not both or neither. Split it.")
    table = pd.DataFrame(values).sort_index()
    table.index = pd.PeriodIndex.from_ordinals(table.index, freq="M")
    return table.where(table >= 0).dropna(how="all").rename_axis(columns=elements.pop())


def state_degree_days(path: Path, state: State) -> pd.Series:
    """One state's monthly degree days, named "hdd" or "cdd"."""
    table, code = read_state_degree_days(path), state.code
    if code == "DC":
        warn(f"{path}: NOAA has no series for the District of Columbia, so these are Maryland's degree days.")
        code = "MD"
    if code not in table:
        raise SaebookError(f"{path}: no degree days for {state.name}. Use a weather station's daily temperatures.")
    return table[code].dropna().rename(str(table.columns.name))
