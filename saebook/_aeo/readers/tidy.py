"""Detailed figures from other sources: a tidy table with one value a row, and the layout of NREL's dsgrid project."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._aeo.readers.detail import UNSPECIFIED, Tally, add_energy, energy_finding, floor_finding
from saebook._errors import SaebookError, did_you_mean
from saebook._tables import Table
from saebook._vocabulary import (
    BUILDING_TYPE_NAMES,
    DIVISION_NAMES,
    DIVISIONS,
    END_USE_NAMES,
    FUEL_NAMES,
    OIL_USES,
    fold,
)

COLUMNS = {
    "division": ["census division", "geography", "region"],
    "building type": ["subsector", "building", "bldg type"],
    "year": ["time"],
    "fuel": [],
    "end use": [],
    "value": ["amount"],
    "floor area": [],
    "household unit": [],
}
_FLOOR = "floor space"
_DIVISIONS = DIVISION_NAMES | {str(number): name for number, name in enumerate(DIVISIONS, start=1)}
_TYPES = BUILDING_TYPE_NAMES | {fold(UNSPECIFIED): UNSPECIFIED}
_USES = (
    END_USE_NAMES
    | dict.fromkeys(("computing", "computers", "officeequippcs", "officeequipnonpcs"), "Office")
    | dict.fromkeys(("other", "unspecified"), "Misc")
    | dict.fromkeys(("floorspace", "floorarea", "floor"), _FLOOR)
)
_IGNORED_FUELS = dict.fromkeys(("", "distillate", "distillatefueloil", "fueloil", "propane", "lpg", "other"), "")


def names_in(table: Table, column: str, known: Mapping[str, str]) -> list[str]:
    """A column of names in their proper spelling."""
    texts = table.texts(column)
    proper = {text: known.get(fold(text)) for text in dict.fromkeys(texts)}
    for text, name in proper.items():
        if name is None:
            choices = [choice for choice in dict.fromkeys(known.values()) if choice]
            fix = did_you_mean(text, choices) or f" Use one of: {', '.join(choices)}."
            raise SaebookError(f'{table.place(texts.index(text))}: unknown {column} "{text}".{fix}')
    return [proper[text] or "" for text in texts]


def places_in(table: Table, types: Mapping[str, str]) -> list[tuple[str, str, int]]:
    """Each row's division, building type and year."""
    years = table.numbers("year", required=True)
    for index, year in enumerate(years):
        if not (year.is_integer() and 1980 <= year <= 2100):
            raise SaebookError(f"{table.place(index)}: {year:g} is not a year. Write it with four digits.")
    columns = names_in(table, "division", _DIVISIONS), names_in(table, "building type", types), map(int, years)
    return list(zip(*columns, strict=True))


def read_tidy(table: Table, path: Path) -> list[Finding]:
    """Commercial energy and floor space from a table with division, building type, year, fuel, end use and value."""
    source = Source(path, f"detailed figures in {path.name}")
    energy, floor = Tally(source, table.place), Tally(source, table.place)
    rows = zip(
        places_in(table, _TYPES),
        names_in(table, "fuel", FUEL_NAMES | _IGNORED_FUELS | dict.fromkeys(("all", "none", "na"), "")),
        names_in(table, "end use", _USES),
        table.texts("end use"),
        table.numbers("value", required=True),
        strict=True,
    )
    for index, ((division, kind, year), fuel, use, spelling, value) in enumerate(rows):
        if use == _FLOOR:
            floor.add((division, kind), "", year, value, index)
        elif fuel:
            add_energy(
                energy, (division, kind, fuel, use), fold(spelling) if use == "Office" else "", year, value, index
            )
    return [
        *([energy_finding(energy)] if energy.parts or not floor.parts else []),
        *([floor_finding(floor)] if floor.parts else []),
    ]


def dsgrid_source(path: Path) -> Source:
    return Source(path, "model output, as published by NREL's dsgrid project")


def read_dsgrid(table: Table, path: Path) -> list[Finding]:
    """One of dsgrid's commercial tables: floor area, or a column of energy for each fuel and end use.

    A blank is an end use that does not apply.
    """
    tally, places = Tally(dsgrid_source(path), table.place), places_in(table, _TYPES)
    if "floor area" in table:
        for index, ((division, kind, year), value) in enumerate(zip(places, table.numbers("floor area"), strict=True)):
            tally.add((division, kind), "", year, value, index)
        return [floor_finding(tally)]
    for column, heading in enumerate(table.headings):
        prefix, _, name = heading.lower().partition("_")
        if prefix not in ("elec", "ng"):
            continue
        if fold(name) not in _USES:
            raise SaebookError(f'{table.header_place}: unknown end use "{heading}". Rename or delete the column.')
        for index, ((division, kind, year), value) in enumerate(zip(places, table.numbers(column), strict=True)):
            if (kind == UNSPECIFIED) == (name == "unspecified"):
                add_energy(tally, (division, kind, FUEL_NAMES[prefix], _USES[fold(name)]), name, year, value, index)
    return [energy_finding(tally), *_dsgrid_oil(table, path, places)]


def _dsgrid_oil(table: Table, path: Path, places: list[tuple[str, str, int]]) -> list[Finding]:
    """Each division's oil for heating and water heating, from the "fuel_oil_" columns, if there are any."""
    tally = Tally(dsgrid_source(path), table.place)
    for column, heading in enumerate(table.headings):
        if heading.lower().startswith("fuel_oil_") and (use := _USES.get(fold(heading[9:]), "")) in OIL_USES:
            for index, ((division, kind, year), value) in enumerate(zip(places, table.numbers(column), strict=True)):
                if kind != UNSPECIFIED:
                    tally.add((division, use), kind, year, value, index)
    if not tally.parts:
        return []
    return [Finding(Topic.OIL, tally.source, tally.table(list(product(DIVISIONS, OIL_USES)), tally.first_year()))]
