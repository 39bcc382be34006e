"""Values by year for the input tabs, as a utility's TOML file or a table gives them."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from saebook._book.calibrate.utility import OVERRIDDEN_TABS, Overrides, Utility
from saebook._book.editing import Entries, describe_years, end_use_names, number
from saebook._book.reading import YearTable, find_year_table
from saebook._errors import SaebookError, did_you_mean, warn
from saebook._layout.subject import Subject
from saebook._release.release import PV_INPUTS
from saebook._tables import read_table
from saebook._tables.column import quoted
from saebook._vocabulary import YEARS, fold
from saebook._xlsx.cells import Cell

ByYear = dict[int, float]

_SPAN = re.compile(r"(\d{4})(?: *[-–] *(\d{4}))?")
_ALL_YEARS = f"{YEARS[0]}-{YEARS[-1]}"
_INPUTS = {"PV": PV_INPUTS, "StructuralVars": ("HeatShell", "CoolShell", "FloorArea")}  # elsewhere, every column
_ABOVE_ZERO = ("Efficiency", "StructuralVars")
_FRACTIONS = ("DecayRate", "CapacityFactor", "OwnUseShare")
_SUSPECT_RATIO = 4  # an efficiency so far from EIA's is likely in another unit


def enter_overrides(entries: Entries, utility: Utility, subject: Subject) -> None:
    for setting, tab in OVERRIDDEN_TABS.items():
        given = getattr(utility, setting)
        if not given:
            continue
        place = str(given) if isinstance(given, Path) else f"{utility.place}, {setting}"
        table = find_year_table(entries.book.workbook, tab)
        if table is None:
            raise SaebookError(f"{place}: {entries.book.path} has no {tab} tab with a Year column. Leave this out.")
        columns: dict[str, ByYear] = {}
        for name, values in _read(given, place).items():
            header = _header(name, tab, table, subject, place)
            if columns.setdefault(header, values) is not values:
                raise SaebookError(f"{place}: {header} is given twice. Keep one.")
        for header, values in columns.items():
            if values:
                _enter(entries, tab, table, header, values, f"{place}, {header}")


def _header(name: str, tab: str, table: YearTable, subject: Subject, place: str) -> str:
    headers = [header for header in table.columns if tab not in _INPUTS or fold(header) in map(fold, _INPUTS[tab])]
    for spelling in (name, end_use_names(subject).get(fold(name), "")):
        if found := [header for header in headers if fold(header) == fold(spelling)]:
            return found[0]
    fix = did_you_mean(name, headers) or f" Use one of: {', '.join(headers)}."
    raise SaebookError(f"{place}: {tab} has no input {quoted(name)}.{fix}")


def _enter(entries: Entries, tab: str, table: YearTable, header: str, values: ByYear, place: str) -> None:
    if len(values) == len(YEARS):  # "every year" is those that the tab has
        values = {year: value for year, value in values.items() if year in table.rows}
    for year, value in values.items():
        if year not in table.rows:
            raise SaebookError(f"{place}: the {tab} tab has no row for {year}. Leave that year out.")
        if value < 0 or (tab in _ABOVE_ZERO and value == 0) or (header in _FRACTIONS and value > 1):
            allowed = "above 0" if tab in _ABOVE_ZERO else "from 0 to 1" if header in _FRACTIONS else "of 0 or more"
            raise SaebookError(f"{place}: {value:g} in {year} cannot be. Use a number {allowed}.")
        entries.cells[Cell(table.sheet.name, table.position(header, year))] = value
    first, last = min(values), max(values)
    was = number(table.series(header)[first])
    if tab != "PV" and was and values[first] and not 1 / _SUSPECT_RATIO < values[first] / was < _SUSPECT_RATIO:
        warn(f"{place}: {values[first]:g} in {first} replaces {was:.4g}. Check that it is in the tab's unit.")
    if tab != "PV" and last + 1 in table.rows and table.position(header, last + 1) in table.sheet.formulas:
        warn(f"{place}: it returns to the default in {last + 1}. To hold it, write {last}-{max(table.rows)}.")
    entries.log.append(f"{tab}, {header}: typed for {describe_years(values)}.")


def _read(given: Overrides, place: str) -> dict[str, ByYear]:
    if isinstance(given, Path):
        return _from_table(given)
    return {name: _by_year(values, f"{place}.{name}") for name, values in given.items()}


def _by_year(values: Any, place: str) -> ByYear:
    found: ByYear = {}
    for span, value in (values if isinstance(values, Mapping) else {_ALL_YEARS: values}).items():
        for year, amount in _spread(value, _years(span, place), f"{place}.{span}").items():
            if not math.isclose(found.setdefault(year, amount), amount):
                raise SaebookError(f"{place}: {year} is given two different values. Keep one.")
    return found


def _years(span: str, place: str) -> range:
    match = _SPAN.fullmatch(span.strip())
    years = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not years or years[0] not in YEARS or years[-1] not in YEARS:
        raise SaebookError(
            f"{place}: {quoted(span)} is not a year or a span within {_ALL_YEARS}. Write 2030 or 2030-2040."
        )
    return years


def _spread(value: Any, years: range, place: str) -> ByYear:
    """One number holds in every year of the span. A pair is a straight line from its first year to its last."""
    ends = value if isinstance(value, list) and len(years) > 1 else [value, value]
    if len(ends) != 2 or not all(type(end) in (int, float) and abs(end) < 1e300 for end in ends):
        raise SaebookError(
            f"{place}: {quoted(str(value))} is not a number. Write 1.1, or [1.0, 1.2] for a span of years."
        )
    first, last = map(float, ends)
    return {year: first + (last - first) * step / (len(years) - 1) for step, year in enumerate(years[:-1])} | {
        years[-1]: last
    }


def _from_table(path: Path) -> dict[str, ByYear]:
    table = read_table(path, required=["Year"])
    years = table.numbers("Year", required=True)
    for index, year in enumerate(years):
        if year not in YEARS or year in years[:index]:
            raise table.column("Year").error(index, f"is repeated, or is not a year within {_ALL_YEARS}. Correct it.")
    return {
        heading: {int(year): value for year, value in zip(years, table.numbers(heading), strict=True) if value == value}
        for position, heading in enumerate(table.headings)
        if heading and position != table.position("Year")
    }
