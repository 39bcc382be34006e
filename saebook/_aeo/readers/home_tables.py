"""EIA's residential Table 4 (energy by end use) and Table 21 (equipment stock and efficiency)."""

import re

from saebook._aeo.evidence import Finding, Topic
from saebook._aeo.readers.commercial_tables import (
    SKIPPED_WORDS,
    TOTAL_WORDS,
    check_subtotal,
    read_degree_days,
    refuse_negative,
)
from saebook._aeo.readers.published import Line, PublishedTable
from saebook._aeo.readers.units import ENERGY_TBTU, HOUSEHOLDS, line_factor
from saebook._errors import SaebookError
from saebook._release.release import SIZE, Key
from saebook._vocabulary import HOUSE_TYPE_NAMES, fold

# Each row of Table 4 by a word of its code or label; the first that matches.
_ROW_WORDS = {
    "": SKIPPED_WORDS,
    "Heat": "spaceheat",
    "Cool": "spacecool",
    "WaterHeat": "waterheat",
    "Refrig": "refrig",
    "Cooking": "cooking",
    "Dryer": "dryer",
    "Freezer": "freezer",
    "Lighting": "lighting",
    "Dishwasher": "dishwash",
    "Washer": "washer",
    "TV": "televis",
    "Computer": "compu",
    "FurnaceFan": "furnacefan",
    "Misc": "otheruses",
    "Total": TOTAL_WORDS,
}

# Table 21's rows: the prefix of the code in a workbook, a pattern for the section in a full name, and the row's name.
_STOCK = {
    "HPHeat": ("ba", "equipmentstockmainspace", "electricheatp"),
    "ResistHeat": ("ba", "equipmentstockmainspace", "electricother"),
    "GeoHeat": ("ba", "equipmentstockmainspace", "geothermal"),
    "Heaters": ("ba", "equipmentstockmainspace", "total"),
    "HPCool": ("ca", "equipmentstockspacecool", "electricheatp"),
    "GeoCool": ("ca", "equipmentstockspacecool", "geothermal"),
    "CentralAC": ("ca", "equipmentstockspacecool", "cent"),
    "RoomAC": ("ca", "equipmentstockspacecool", "room"),
    "WaterHeat": ("da", "equipmentstockwaterheat", "electric"),
    "Cooking": ("ea", "equipmentstockcooking", "electric"),
    "Dryer": ("fa", "equipmentstockclothesdry", "electric"),
    "Refrig": ("ga", "equipmentstockotherappl", "refrig"),
    "Freezer": ("ga", "equipmentstockotherappl", "freezer"),
}
_EFFICIENCY = {
    "HPHeat": ("ha", "efficiencymainspace", "electricheatp"),
    "GeoHeat": ("ha", "efficiencymainspace", "geothermal"),
    "HPCool": ("ia", "efficiencyspacecool", "electricheatp"),
    "GeoCool": ("ia", "efficiencyspacecool", "geothermal"),
    "CentralAC": ("ia", "efficiencyspacecool", "cent"),
    "RoomAC": ("ia", "efficiencyspacecool", "room"),
    "WaterHeat": ("ja", "efficiencywaterheat", "electric"),
    "Refrig": ("ka", "efficiencyotherappl", "refrig"),
    "Freezer": ("ka", "efficiencyotherappl", "freezer"),
}
_SHELL = {"HeatShell": ("la", "indexspaceheat", "allhomes"), "CoolShell": ("ma", "indexspacecool", "allhomes")}


def read_key_indicators(table: PublishedTable) -> list[Finding]:
    """Table 4: the nation's electricity by end use, households and floor area, and degree days by division."""
    source = table.titled("Table 4")
    keyed = [found for line in table.lines if (found := _indicator(table, line))]
    national = table.collect(keyed)
    needed: list[Key] = [SIZE, *(("electric", row) for row in _ROW_WORDS if row not in ("", "Total"))]
    for key in needed:
        if key not in national:
            what = f"electric {key[1]}" if key[0] else "total households"
            raise SaebookError(f"{source.path}: Table 4 has no row for {what}. It may be cut short: download it whole.")
    for key, line, _ in keyed:
        refuse_negative(national[key], line)
        if key[1] == "Total":
            check_subtotal(national, "electric", line)
    national.pop(("electric", "Total"), None)
    days = read_degree_days(table, required=bool(table.source.title))
    return [
        Finding(Topic.HOME_NATIONAL, source, national),
        *([Finding(Topic.DEGREE_DAYS, source, days)] if days else []),
    ]


def _indicator(table: PublishedTable, line: Line) -> tuple[Key, Line, float] | None:
    """A row of Table 4 with its key and its factor to saebook's unit; None for a row of no use."""
    prefix, _, name = line.code.lower().partition("_") if table.code else ("", "", "")
    parent, words = "" if table.code else fold(line.parts[-2]), fold(name + line.label)
    if prefix == "ba" or parent.startswith("households"):
        kind = "Size" if fold(name or line.label) == "total" else HOUSE_TYPE_NAMES.get(fold(name or line.label))
        return (("", kind), line, line_factor(line, HOUSEHOLDS)) if kind else None
    if "averagehouses" in words:
        return ("", "Floor area"), line, 1.0
    if prefix == "fa" or parent in ("electricity", "purchasedelectricity") or words == "electricitysubtotal":
        row = next((row for row, pattern in _ROW_WORDS.items() if re.search(pattern, words)), "")
        return (("electric", row), line, line_factor(line, ENERGY_TBTU)) if row else None
    return None


def read_stock(table: PublishedTable) -> list[Finding]:
    """Table 21: the nation's equipment, its efficiency, and the building shell."""
    source = table.titled("Table 21")
    stock, efficiency, shell = (
        table.collect([((name,), line, 1.0) for name, row in rows.items() for line in _lines(table, name, *row)])
        for rows in (_STOCK, _EFFICIENCY, _SHELL)
    )
    # EIA gives these two in kWh a year. Turned over, higher is better, as it is for every other efficiency.
    efficiency |= {key: [1000 / kwh for kwh in efficiency[key]] for key in (("Refrig",), ("Freezer",))}
    return [
        Finding(Topic.HOME_TREND, source, stock),
        Finding(Topic.HOME_EFFICIENCY, source, {("electric", *key): series for key, series in efficiency.items()}),
        Finding(Topic.HOME_SHELL, source, shell),
    ]


def _lines(table: PublishedTable, name: str, prefix: str, section: str, start: str) -> list[Line]:
    """The rows of Table 21 that an entry of `_STOCK`, `_EFFICIENCY` or `_SHELL` describes. There must be one."""
    if table.code:
        lines = [line for line in table.lines if fold(line.code).startswith(prefix + start)]
    else:
        lines = [
            line
            for line in table.lines
            if section in fold("".join(line.parts[:-1])) and fold(line.label).startswith(start)
        ]
    if not lines:
        raise SaebookError(f"{table.source.path}: Table 21 lacks a row for {name}. It may be cut short: get it whole.")
    return lines
