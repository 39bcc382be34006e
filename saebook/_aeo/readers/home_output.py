"""The output of EIA's residential model: RESDBOUT (RDM_DBOUT from AEO2025), or NREL's dsgrid tables of it."""

from itertools import product
from pathlib import Path

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._aeo.readers.detail import Tally
from saebook._aeo.readers.model_output import Records
from saebook._aeo.readers.tidy import dsgrid_source, places_in
from saebook._errors import SaebookError
from saebook._release.release import Key
from saebook._release.year_rows import series_of
from saebook._tables import Grid, Table, to_text
from saebook._vocabulary import COOLERS, DIVISIONS, HOME_END_USES, HOUSE_TYPE_NAMES, HOUSE_TYPES, MAIN_HEATERS

RESIDUAL = "Residual"  # ceiling fans and "electric other", which hold weather and EIA's calibration

_TBTU_PER_MMBTU = 1e-6
_HOMES: list[Key] = list(product(DIVISIONS, HOUSE_TYPES))
# RESDBOUT's rows as end uses: by end-use code and equipment class, or else by code alone, or else by class alone.
_CLASSES = {
    ("HT", "ELEC_RAD"): "ResistHeat",
    ("HT", "ELEC_HP"): "HPHeat",
    ("HT", "GEO_HP"): "GeoHeat",
    ("CL", "CENT_AIR"): "CentralAC",
    ("CL", "ELEC_HP"): "HPCool",
    ("CL", "GEO_HP"): "GeoCool",
    ("CL", "ROOM_AIR"): "RoomAC",
}
_CODES = {
    **{"SH": "SecHeat", "FF": "FurnaceFan", "HW": "WaterHeat", "CK": "Cooking", "DR": "Dryer", "CW": "Washer"},
    **{"DW": "Dishwasher", "RF": "Refrig", "FZ": "Freezer", "LT": "Lighting", "CFN": RESIDUAL, "EO": RESIDUAL},
}
_GROUPS = {"TV&R": "TV", "PC&R": "Computer", "MEL": "Misc"}
# The codes whose stock counts towards an end use's saturation. For an end use that is not listed, every row counts.
_COUNTED = {"TV": ("TVS",), "Computer": ("DPC", "LPC"), "Lighting": (), "Misc": (), RESIDUAL: ()}
_NOT_CONSUMPTION = ("HS", "ST", "SF", "FP", "HSHE", "HSHN", "CSHE", "CSHN")
_SHELLS = {"HSHA": "HeatShell", "CSHA": "CoolShell"}
_DSGRID = {
    **{"space_heating": "MainHeat", "sec_heating": "SecHeat", "space_cooling": "Cool", "hot_water": "WaterHeat"},
    **{"cooking": "Cooking", "refrigerator": "Refrig", "freezer": "Freezer", "dishwasher": "Dishwasher"},
    **{"clothes_washer": "Washer", "dryer": "Dryer", "lighting": "Lighting", "furnace_fans": "FurnaceFan"},
    **dict.fromkeys(("tv", "set_top_box", "home_theater", "dvd", "video_game_co"), "TV"),
    **dict.fromkeys(("desktop_pc", "laptop", "monitors", "network_equipment"), "Computer"),
    **dict.fromkeys(("ceiling_fan", "electric_other"), RESIDUAL),
}


def read_homes(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """RESDBOUT: electricity, equipment, households and floor area by division and house type, and shell indices."""
    records = Records.find(grid, "enduse", "cdiv", "bldg", "fuel", "eqpclass", "year", "eqstock", "consumption")
    if records is None:
        return None
    source = Source(grid.path, "model output RESDBOUT")
    energy, units, homes, floor = (Tally(source, grid.place) for _ in range(4))
    shells: dict[Key, dict[int, float]] = {}
    for index, row in records.rows(width=8):
        code, fuel, kind = (to_text(row[column]).upper() for column in (0, 3, 4))
        if code in _NOT_CONSUMPTION or not (fuel == "EL" or code == "SQ" or code in _SHELLS):
            continue
        region, house, year = records.codes([*row[1:3], row[5]], index)
        count = records.number(row[6], index)
        if code in _SHELLS:
            shells.setdefault((_SHELLS[code],), {})[year] = count
            continue
        home = (
            records.named(DIVISIONS, region, "division", index),
            records.named(HOUSE_TYPES, house, "house type", index),
        )
        if code == "SQ":
            floor.add(home, "", year, count, index)
            continue
        use = _CLASSES.get((code, kind)) or _CODES.get(code) or _GROUPS.get(kind)
        if use is None:
            raise SaebookError(f"{grid.place(index)}: unknown end use {code} {kind}. The layout may have changed.")
        part = " ".join([code, kind, *map(to_text, row[9:10])])
        used_tbtu = records.number(row[7], index) * _TBTU_PER_MMBTU
        energy.add((*home, use), part, year, used_tbtu, index, signed=use == RESIDUAL)
        if code in _COUNTED.get(use, (code,)):
            units.add((*home, use), part, year, count, index)
        if use == "ResistHeat":
            homes.add(home, "", year, records.number([*row, ""][8], index), index)
    findings = [_energy(energy), Finding(Topic.HOUSEHOLDS, source, homes.table(_HOMES, energy.first_year()))]
    findings.append(Finding(Topic.HOME_UNITS, source, units.table(_keys(units), energy.first_year())))
    if floor.parts:
        per_home, counts = floor.table(_HOMES, energy.first_year()), findings[1].table
        area = {home: [sqft * n / 1e6 for sqft, n in zip(per_home[home], counts[home], strict=True)] for home in _HOMES}
        findings.append(Finding(Topic.HOME_FLOOR, source, area))
    if len(shells) == len(_SHELLS):
        findings.append(Finding(Topic.HOME_SHELL, source, {key: series_of(values) for key, values in shells.items()}))
    return findings


def _keys(tally: Tally) -> list[Key]:
    return [(*home, use) for use in dict.fromkeys(key[2] for key, _ in tally.parts) for home in _HOMES]


def _energy(tally: Tally) -> Finding:
    """The tally as a finding, if it has every end use and at least one kind each of heating and cooling."""
    uses = {key[2] for key, _ in tally.parts}
    groups = [("MainHeat", *MAIN_HEATERS), ("Cool", *COOLERS), ("Misc", RESIDUAL)]
    groups += [(use,) for use in HOME_END_USES if not any(use in group for group in groups)]
    table = tally.table(_keys(tally), tally.first_year())
    for group in groups:
        if not uses.intersection(group):
            tally.refuse((*_HOMES[0], group[0]))
    return Finding(Topic.HOME_ENERGY, tally.source, table)


def read_dsgrid(table: Table, path: Path) -> list[Finding]:
    """One of dsgrid's tables: households, floor area in million sq ft, or million Btu by fuel and end use."""
    tally, places = Tally(dsgrid_source(path), table.place), places_in(table, HOUSE_TYPE_NAMES)
    for column, topic in (("household unit", Topic.HOUSEHOLDS), ("floor area", Topic.HOME_FLOOR)):
        if column in table:
            for index, ((*home, year), value) in enumerate(zip(places, table.numbers(column), strict=True)):
                tally.add(tuple(home), "", year, value, index)
            return [Finding(topic, tally.source, tally.table(_HOMES, tally.first_year()))]
    columns = {
        number: name[5:]
        for number, heading in enumerate(table.headings)
        if (name := heading.lower()).startswith("elec_")
    }
    if not columns:
        raise SaebookError(f"{table.header_place}: a tidy table is read for commercial buildings only. Use RESDBOUT.")
    for number, name in columns.items():
        use = _DSGRID.get(name, "Misc")
        for index, ((*home, year), value) in enumerate(zip(places, table.numbers(number), strict=True)):
            tally.add((*home, use), name, year, value * _TBTU_PER_MMBTU, index, signed=use == RESIDUAL)
    return [_energy(tally)]
