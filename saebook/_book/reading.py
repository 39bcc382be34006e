"""Finding things in an SAE workbook, ours or another maker's, by label and defined name and never by position."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from saebook._errors import SaebookError, did_you_mean
from saebook._layout import names
from saebook._layout.subject import SUBJECTS, Subject
from saebook._regex import regex
from saebook._release.release import KINDS, Origin
from saebook._vocabulary import DIVISIONS, END_USE_NAMES, HOME_END_USE_NAMES, YEARS, fold
from saebook._xlsx.cells import Cell, Position, Sheet, Value, Workbook
from saebook._xlsx.references import parse_reference

# The contract's tab names, with the other spellings that are understood.
TABS = {
    "EIAData": ("EIA", "AEO Data"),
    "BaseYrInput": ("BaseYrInputs", "BaseYearInput", "BaseYearInputs"),
    "Efficiency": ("Efficiencies",),
    "Shares": ("Share", "Saturation", "Saturations"),
    "Intensity": ("Intensities",),
    "AnnualIndices": ("AnnualIndexes", "AnnualIndex", "Indices"),
    "FloorSpace": ("FloorArea", "FloorStock"),
    "Households": (),
    "StructuralVars": ("StructuralVariables",),
    "PV": ("Solar", "SolarPV"),
}
_END_USE_TABS = ("Efficiency", "Shares", "Intensity", "AnnualIndices")
_TAB_NAMES = {fold(spelling): name for name, spellings in TABS.items() for spelling in (name, *spellings)}
_HEADERS = HOME_END_USE_NAMES | END_USE_NAMES
_HEADERS |= {"total": "Total", "other": "Other", "nonhvac": "Other", "baseuse": "Other"}
_YEAR_HEADERS = ("year", "years", "yr", "calendaryear")
_UNIT = regex(r"\s*[(\[].*[)\]]\s*$", re.DOTALL)


@dataclass(frozen=True)
class YearTable:
    """The part of a sheet that has a header row and a column of years."""

    sheet: Sheet
    header_row: int
    year_column: int
    columns: dict[str, int]  # by header, left to right, without Year; end uses in the contract's spelling
    rows: dict[int, int]  # by year

    @property
    def corner(self) -> Cell:
        """The cell that says Year."""
        return Cell(self.sheet.name, (self.header_row, self.year_column))

    def position(self, header: str, year: int) -> Position:
        return self.rows[year], self.columns[header]

    def cell(self, header: str, year: int) -> Cell:
        return Cell(self.sheet.name, self.position(header, year))

    def series(self, header: str) -> dict[int, Value]:
        column = self.columns[header]
        return {year: self.sheet.values.get((row, column)) for year, row in self.rows.items()}


class Tables(dict[str, YearTable | None]):
    """A workbook's year tabs by name, each found once."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook

    def __missing__(self, tab: str) -> YearTable | None:
        self[tab] = find_year_table(self.workbook, tab)
        return self[tab]

    def column(self, tab: str, name: str) -> tuple[YearTable, str] | None:
        """The table and header of a column, named without its unit."""
        table = self[tab]
        header = table and next((each for each in table.columns if without_unit(each) == name), None)
        return (table, header) if table and header else None

    def series(self, tab: str, name: str) -> dict[int, float]:
        """A column's numbers by year; none if there is no such column."""
        found = self.column(tab, name)
        values = found[0].series(found[1]) if found else {}
        return {year: value for year, value in values.items() if isinstance(value, float)}


class Identity(NamedTuple):
    """What a workbook says of itself in About or, failing that, in its file name."""

    ours: bool  # made by saebook, so its defined names can be relied on
    division: str | None
    sector: str
    fuel: str
    aeo: int | None
    case: str | None
    format_version: int = 0  # of one of ours

    @property
    def release(self) -> str:
        """Such as "AEO2023 Reference"; empty if the workbook does not say."""
        return f"AEO{self.aeo} {self.case or ''}".strip() if self.aeo else ""


def without_unit(header: str) -> str:
    """A header without the unit in parentheses: "Cool (kWh per sq ft)" gives "Cool"."""
    return header.partition(" (")[0]


def find_sheet(workbook: Workbook, tab: str) -> Sheet | None:
    """The sheet of that name, whatever its letter case and spacing, or of one of its other spellings."""
    proper = _TAB_NAMES.get(fold(tab))
    tests = (
        lambda name: name == tab,
        lambda name: fold(name) == fold(tab),
        lambda name: _TAB_NAMES.get(fold(name), "") == proper,
    )
    return next((sheet for test in tests for name, sheet in workbook.sheets.items() if test(name)), None)


def require_sheet(workbook: Workbook, tab: str, path: Path) -> Sheet:
    """As `find_sheet`, but a missing tab is an error."""
    if sheet := find_sheet(workbook, tab):
        return sheet
    fix = did_you_mean(tab, workbook.sheets) or f" It has: {', '.join(list(workbook.sheets)[:15])}."
    raise SaebookError(f'{path}: there is no tab "{tab}".{fix}')


def as_year(value: Value) -> int | None:
    """The value as a year from 1950 to 2150; None if it is not one."""
    text = f"{value:g}" if isinstance(value, int | float) else str(value).strip()
    return int(text) if len(text) == 4 and text.isdecimal() and 1950 <= int(text) <= 2150 else None


def year_table(sheet: Sheet) -> YearTable | None:
    """The table under the first "Year" header that has years below it. Of a repeated year, the first row counts."""
    corners = sorted(
        cell for cell, value in sheet.values.items() if isinstance(value, str) and fold(value) in _YEAR_HEADERS
    )
    for top, left in corners:
        rows: dict[int, int] = {}
        for row in sorted(row for row, column in sheet.values if column == left and row > top):
            if (row, left) in corners:
                break
            if year := as_year(sheet.values[row, left]):
                rows.setdefault(year, row)
        if len(rows) > 1:
            return YearTable(sheet, top, left, _columns(sheet, top, left, corners), rows)
    return None


def find_year_table(workbook: Workbook, tab: str) -> YearTable | None:
    sheet = find_sheet(workbook, tab)
    return year_table(sheet) if sheet else None


def _columns(sheet: Sheet, top: int, left: int, corners: list[Position]) -> dict[str, int]:
    """A year table's columns by header, up to the next Year header. A repeated header gets its column's number."""
    edge = min((column for row, column in corners if row == top and column > left), default=float("inf"))
    headers = {
        column: " ".join(value.split()) if isinstance(value, str) else f"{value:g}"
        for (row, column), value in sorted(item for item in sheet.values.items() if item[0][0] == top)
        if column != left and column < edge and isinstance(value, str | float) and str(value).strip()
    }
    respell = _TAB_NAMES.get(fold(sheet.name)) in _END_USE_TABS
    columns: dict[str, int] = {}
    for column, header in headers.items():
        proper = _HEADERS.get(fold(_UNIT.sub("", header)), header) if respell else header
        # A header that already has the proper spelling keeps it, even if a user's own column comes first.
        name = header if proper in columns or proper in headers.values() else proper
        columns[name if name not in columns else f"{name} (column {column})"] = column
    return columns


def named_cells(workbook: Workbook, name: str) -> tuple[Sheet, list[list[Position]]] | None:
    """The sheet and the rows of cells that a defined name refers to; None if it is absent or broken."""
    target = next((target for known, target in workbook.names.items() if known.lower() == name.lower()), "")
    try:
        reference = parse_reference(target)
    except ValueError:
        return None
    (top, left), (bottom, right) = reference.area
    if reference.sheet not in workbook.sheets or (bottom - top + 1) * (right - left + 1) > 100_000:
        return None
    rows = [[(row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]
    return workbook.sheets[reference.sheet], rows


def named_rows(workbook: Workbook, name: str) -> list[list[Value]]:
    """The values under a defined name, row by row; none if there is no such name."""
    sheet, rows = named_cells(workbook, name) or (Sheet(""), [])
    return [[sheet.values.get(cell) for cell in row] for row in rows]


def named_value(workbook: Workbook, name: str) -> Value:
    """The value of a defined name's first cell; None if there is no such name."""
    rows = named_rows(workbook, name)
    return rows[0][0] if rows else None


def named_number(workbook: Workbook, name: str) -> float | None:
    return value if isinstance(value := named_value(workbook, name), float) else None


def check_rows(workbook: Workbook) -> list[tuple[Sheet, Position, Position]]:
    """About's checks, each with the places of its label and its result."""
    blocks = filter(None, (named_cells(workbook, name) for name in (names.CHECKS, names.MORE_CHECKS)))
    return list({row[0]: (sheet, row[0], row[-1]) for sheet, rows in blocks for row in rows}.values())


def identify(workbook: Workbook, path: Path) -> Identity:
    """Who made a workbook, and its division, sector, fuel and release. A format newer than ours is refused."""
    version = named_value(workbook, names.ABOUT_FORMAT)
    if version is None:
        return _identify_by_name(workbook, path)
    number = f"{version:g}" if isinstance(version, float) else str(version).strip()
    if not number.isdecimal() or int(number) > names.FORMAT_VERSION:
        raise SaebookError(
            f"{path}: format version {number} is newer than this saebook reads ({names.FORMAT_VERSION}). Upgrade it."
        )
    division, sector, fuel, release, case = (
        str(named_value(workbook, name) or "")
        for name in (names.ABOUT_DIVISION, names.ABOUT_SECTOR, names.ABOUT_FUEL, names.ABOUT_RELEASE, names.ABOUT_CASE)
    )
    return Identity(
        True,
        division if division in DIVISIONS else None,
        sector,
        fuel,
        as_year(release[-4:]),
        case or None,
        int(number),
    )


def stored_subject(identity: Identity) -> Subject | None:
    """The subject of one of our workbooks, in that workbook's format."""
    subject = SUBJECTS.get((identity.sector, identity.fuel)) if identity.ours else None
    return subject and replace(subject, version=identity.format_version)


def _identify_by_name(workbook: Workbook, path: Path) -> Identity:
    """The identity of another maker's workbook, from a file name such as NewEnglandCom23.xlsx."""
    stem = fold(path.stem)
    division = next((division for division in DIVISIONS if fold(division) in stem), None)
    tag = re.search(r"(com|res)(gas)?(\d\d)(?!\d)", stem)
    residential = tag[1] == "res" if tag else find_sheet(workbook, "StructuralVars") is not None
    fuel = "gas" if tag and tag[2] else "electric"
    return Identity(
        False, division, "residential" if residential else "commercial", fuel, 2000 + int(tag[3]) if tag else None, None
    )


def series_origins(workbook: Workbook) -> dict[str, list[Origin]]:
    """About's origins by series: "Floor space", each end use, "Efficiency", "Price", "PV generation" and so on."""
    pattern = re.compile(rf"(\d{{4}})-(\d{{4}}) ({'|'.join(KINDS)})")
    return {
        str(row[0]): [
            Origin(int(first), int(last), kind, str(row[-1]))
            for cell in row[1:-1]
            for first, last, kind in pattern.findall(str(cell))
        ]
        for row in named_rows(workbook, names.SOURCES)
        if row[0]
    }


def is_estimated(workbook: Workbook) -> bool:
    """Whether About says that the figures by division are saebook's estimates, not EIA's own."""
    origins = series_origins(workbook)
    sizes = (*origins.get("Floor space", ()), *origins.get("Households", ()))
    return any(origin.kind != "EIA" and origin.last == YEARS[-1] for origin in sizes)


def estimate_revision(workbook: Workbook) -> int:
    """The revision of saebook's estimates that one of our workbooks holds."""
    note = re.compile(re.escape(names.REVISION_NOTE).replace(r"\{\}", r"(\d+)"))
    notes = (note.search(str(row[-1])) for row in named_rows(workbook, names.SOURCES))
    return next((int(found[1]) for found in notes if found), 1)
