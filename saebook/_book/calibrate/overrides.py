"""Values by year for the input tabs, as a utility's TOML file or a table gives them."""

from pathlib import Path

from saebook._book.calibrate import by_year
from saebook._book.calibrate.by_year import ByYear
from saebook._book.calibrate.utility import OVERRIDDEN_TABS, Overrides, Utility
from saebook._book.editing import Entries, describe_years, end_use_names, number
from saebook._book.reading import YearTable, find_year_table
from saebook._errors import SaebookError, did_you_mean, warn
from saebook._layout.subject import Subject
from saebook._release.release import PV_INPUTS
from saebook._tables.column import quoted
from saebook._vocabulary import YEARS, fold

_INPUTS = {"PV": PV_INPUTS, "StructuralVars": ("HeatShell", "CoolShell", "FloorArea")}  # elsewhere, every column
_ABOVE_ZERO = ("Efficiency", "StructuralVars")
_FRACTIONS = ("DecayRate", "CapacityFactor", "OwnUseShare")
_SUSPECT_RATIO = 4  # an efficiency so far from EIA's is likely in another unit


def enter_overrides(entries: Entries, utility: Utility, subject: Subject) -> None:
    """Type the utility's values by year into Efficiency, Shares, StructuralVars and PV, each in its column's unit."""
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
    """The header of the tab's input column that `name` stands for."""
    headers = [header for header in table.columns if tab not in _INPUTS or fold(header) in map(fold, _INPUTS[tab])]
    for spelling in (name, end_use_names(subject).get(fold(name), "")):
        if found := [header for header in headers if fold(header) == fold(spelling)]:
            return found[0]
    fix = did_you_mean(name, headers) or f" Use one of: {', '.join(headers)}."
    raise SaebookError(f"{place}: {tab} has no input {quoted(name)}.{fix}")


def _enter(entries: Entries, tab: str, table: YearTable, header: str, values: ByYear, place: str) -> None:
    """Check and type one column's values. Warn if they seem to be in another unit, or stop before the last year."""
    if len(values) == len(YEARS):  # "every year" is those that the tab has
        values = {year: value for year, value in values.items() if year in table.rows}
    for year, value in values.items():
        if year not in table.rows:
            raise SaebookError(f"{place}: the {tab} tab has no row for {year}. Leave that year out.")
        if value < 0 or (tab in _ABOVE_ZERO and value == 0) or (header in _FRACTIONS and value > 1):
            allowed = "above 0" if tab in _ABOVE_ZERO else "from 0 to 1" if header in _FRACTIONS else "of 0 or more"
            raise SaebookError(f"{place}: {value:g} in {year} cannot be. Use a number {allowed}.")
        entries.cells[table.cell(header, year)] = value
    first, last = min(values), max(values)
    was = number(table.series(header)[first])
    if tab != "PV" and was and values[first] and not 1 / _SUSPECT_RATIO < values[first] / was < _SUSPECT_RATIO:
        warn(f"{place}: {values[first]:g} in {first} replaces {was:.4g}. Check that it is in the tab's unit.")
    if tab != "PV" and last + 1 in table.rows and table.position(header, last + 1) in table.sheet.formulas:
        warn(f"{place}: it returns to the default in {last + 1}. To hold it, write {last}-{max(table.rows)}.")
    entries.log.append(f"{tab}, {header}: typed for {describe_years(values)}.")


def _read(given: Overrides, place: str) -> dict[str, ByYear]:
    if isinstance(given, Path):
        return by_year.read(given)
    return {name: by_year.parse(values, f"{place}.{name}") for name, values in given.items()}
