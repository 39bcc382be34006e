"""Divisions, states, building types, end uses, fuels, units and the parts of growth, each defined once."""

import csv
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from saebook._errors import SaebookError, did_you_mean
from saebook._resources import REGIONS

YEARS = range(2000, 2051)  # every series of a release, and every year tab, has one value for each

BTU_PER_KWH = 3412.14  # energy as delivered to the building, without the losses of generation
BTU_PER_THERM = 100_000.0
BTU_PER_CUBIC_FOOT = 1037  # EIA's figure for delivered natural gas


class State(NamedTuple):
    """A state, with its postal code and its census division."""

    code: str
    name: str
    division: str


with (REGIONS / "divisions.csv").open(encoding="utf-8", newline="") as _file:
    STATES = tuple(State(row["state_code"], row["state"], row["division"]) for row in csv.DictReader(_file))

# Both in the order of EIA's model, whose files refer to them by number.
DIVISIONS = tuple(dict.fromkeys(state.division for state in STATES))
BUILDING_TYPES = (
    "Assembly",
    "Education",
    "Food Sales",
    "Food Service",
    "Health Care",
    "Lodging",
    "Large Office",
    "Small Office",
    "Mercantile/Service",
    "Warehouse",
    "Other",
)

SECTORS = ("commercial", "residential")
FUELS = ("electric", "gas")

# Commercial end uses by fuel, as the workbook's headers spell them.
END_USES = {
    "electric": (
        "Heat",
        "Cool",
        "Vent",
        "WaterHeat",
        "Cooking",
        "Refrig",
        "Lighting",
        "Office",
        "DataCenter",
        "Misc",
    ),
    "gas": ("Heat", "Cool", "WaterHeat", "Cooking", "Misc"),
}

# The end uses that EIA's model raises to cool, ventilate and run data centers, apart from their servers.
SUPPORTING_USES = {"electric": ("Cool", "Vent", "Office", "Misc"), "gas": ("Cool",)}

SERVER_USES = ("Office", "DataCenter")  # before AEO2026 the second is inside the first
DATA_CENTER_TYPE = "Other"  # the building type that holds stand-alone data centers; the others hold server rooms

# The commercial services that more than one fuel provides, and those of them that burn oil.
SHARED_USES = ("Heat", "Cool", "WaterHeat", "Cooking")
OIL_USES = ("Heat", "WaterHeat")

HOUSE_TYPES = ("Single-Family", "Multifamily", "Mobile Home")

# Residential end uses, which are kinds of electric equipment.
MAIN_HEATERS = ("ResistHeat", "HPHeat", "GeoHeat")
HEATERS = (*MAIN_HEATERS, "SecHeat")
COOLERS = ("CentralAC", "HPCool", "GeoCool", "RoomAC")
HOME_END_USES = (
    *HEATERS,
    *COOLERS,
    *("WaterHeat", "Cooking", "Refrig", "Freezer", "Dishwasher", "Washer", "Dryer"),
    *("Lighting", "TV", "Computer", "FurnaceFan", "Misc"),
)
# The saturation of these is a share of homes, so it stops at 1. That of the others is units per home.
ONE_PER_HOME = (*HEATERS, *COOLERS[:3], "WaterHeat", "Dishwasher", "Washer", "Dryer", "FurnaceFan")

# A home's surface area (sq ft of roof and wall) = 892 + 1.44 × its floor area (sq ft). The source is equation 6 in
# Appendix B of Itron's 2016 forecast report for Burlington Electric.
SURFACE_INTERCEPT, SURFACE_SLOPE = 892, 1.44

SECTOR_TYPES = {"commercial": BUILDING_TYPES, "residential": HOUSE_TYPES}
SECTOR_END_USES: dict[str, Mapping[str, tuple[str, ...]]] = {
    "commercial": END_USES,
    "residential": {"electric": HOME_END_USES},
}

# The end uses that add up to a row of EIA's national tables, where it is more than one.
NATIONAL_PARTS: dict[tuple[str, str], tuple[str, ...]] = {
    ("residential", "Heat"): HEATERS,
    ("residential", "Cool"): COOLERS,
}

# Part of EIA's figure for each of these end uses is kept out of the intensities, and EIAData shows it under this name.
# It is energy that EIA assigns to no building or, for homes, weather and EIA's calibration to recent sales.
LEFT_OUT = {
    "commercial": {"Misc": "Unspecified"},
    "residential": {"Misc": "Misc remainder", "FurnaceFan": "FurnaceFan remainder"},
}

# Trillion Btu in one unit of size (a million sq ft, or a household) at an intensity of 1 (kWh or therm).
TBTU_PER_UNIT = {
    ("commercial", "electric"): BTU_PER_KWH * 1e6 / 1e12,
    ("commercial", "gas"): BTU_PER_THERM * 1e6 / 1e12,
    ("residential", "electric"): BTU_PER_KWH / 1e12,
}


class WeatherResponse(NamedTuple):
    """How an end use follows weather: load ÷ base-year load = (degree days ÷ base-year degree days) ^ power.

    The powers are those of EIA's model, NEMS (github.com/EIAgov/NEMS). `name` labels the power in the workbook.
    """

    name: str
    degree_days: str  # "HDD" or "CDD"
    power: float


WEATHER_RESPONSES = {
    "commercial": {"Heat": WeatherResponse("Heat", "HDD", 1.0), "Cool": WeatherResponse("Cool", "CDD", 1.1)},
    "residential": {
        **dict.fromkeys(MAIN_HEATERS, WeatherResponse("Heat", "HDD", 2.0)),
        "SecHeat": WeatherResponse("SecHeat", "HDD", 1.0),
        **dict.fromkeys(COOLERS, WeatherResponse("Cool", "CDD", 1.5)),
    },
}

# Other spellings, including those of EIA's tables and model files. Case, spaces and punctuation never matter.
_END_USE_SPELLINGS = {
    "Heat": ("Heating", "Space Heating", "Space Heat", "Htg"),
    "Cool": ("Cooling", "Space Cooling", "Clg"),
    "Vent": ("Ventilation",),
    "WaterHeat": ("Water Heating", "Water Heater", "Hot Water", "EWHeat", "WHeat", "Wtr Heat", "DHW"),
    "Cooking": ("Cook",),
    "Refrig": ("Refrigeration", "Ref"),
    "Lighting": ("Light", "Lights", "Ltg"),
    "Office": ("Office Equipment", "Office Equip", "Computers and Office Equipment"),
    "DataCenter": ("Data Centers", "Data Center Servers", "Servers"),
    "Misc": ("Miscellaneous", "Other Uses"),
}
_BUILDING_TYPE_SPELLINGS = {
    "Large Office": ("Office-Large", "Lg Office"),
    "Small Office": ("Office-Small", "Sm Office"),
    "Mercantile/Service": ("Merc/Service", "Mercantile and Service", "Mercantile"),
}
_HOME_END_USE_SPELLINGS = _END_USE_SPELLINGS | {
    "ResistHeat": ("Resistance Heat", "Resistance Heating", "Electric Furnace", "EFurn"),
    "HPHeat": ("Heat Pump Heat", "Heat Pump Heating"),
    "GeoHeat": ("Geothermal Heat", "Geothermal Heating", "GHPHeat"),
    "SecHeat": ("Secondary Heat", "Secondary Heating", "SecHt"),
    "CentralAC": ("Central Air", "Central Air Conditioning", "CAC"),
    "HPCool": ("Heat Pump Cool", "Heat Pump Cooling"),
    "GeoCool": ("Geothermal Cool", "Geothermal Cooling", "GHPCool"),
    "RoomAC": ("Room Air", "Room Air Conditioning", "RAC"),
    "Cooking": ("Cook", "ECook"),
    "Refrig": ("Refrigeration", "Refrigerator", "Refrigerators", "Ref"),
    "Freezer": ("Freezers", "Frz"),
    "Dishwasher": ("Dishwashers", "Dish"),
    "Washer": ("Clothes Washer", "Clothes Washers", "CWash"),
    "Dryer": ("Clothes Dryer", "Clothes Dryers", "EDry"),
    "TV": ("Television", "Televisions"),
    "Computer": ("Computers", "PC"),
    "FurnaceFan": ("Furnace Fans", "FurnFan"),
}
_HOUSE_TYPE_SPELLINGS = {"Mobile Home": ("Mobile Homes", "Mobile")}
_FUEL_SPELLINGS = {"electric": ("electricity", "elec"), "gas": ("natural gas", "ng")}


_NOT_A_LETTER = re.compile(r"[\W_]+")


def fold(text: str) -> str:
    """A spelling reduced to its lower-case letters and digits, for comparing names."""
    return _NOT_A_LETTER.sub("", text.casefold())


def _index(names: tuple[str, ...], spellings: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {fold(spelling): name for name in names for spelling in (name, *spellings.get(name, ()))}


# Each maps a folded spelling to the proper name.
DIVISION_NAMES = _index(DIVISIONS, {"Middle Atlantic": ("Mid Atlantic",)})
BUILDING_TYPE_NAMES = _index(BUILDING_TYPES, _BUILDING_TYPE_SPELLINGS)
END_USE_NAMES = _index(END_USES["electric"], _END_USE_SPELLINGS)
HOUSE_TYPE_NAMES = _index(HOUSE_TYPES, _HOUSE_TYPE_SPELLINGS)
HOME_END_USE_NAMES = _index(HOME_END_USES, _HOME_END_USE_SPELLINGS)
FUEL_NAMES = _index(FUELS, _FUEL_SPELLINGS)
STATE_NAMES = {fold(spelling): state for state in STATES for spelling in (state.code, state.name)}


def find_division(name: str) -> str:
    """The census division that a division's or a state's name, or a state's postal code, stands for."""
    if fold(name) in DIVISION_NAMES:
        return DIVISION_NAMES[fold(name)]
    if fold(name) in STATE_NAMES:
        return STATE_NAMES[fold(name)].division
    hint = did_you_mean(name, [*DIVISIONS, *(state.name for state in STATES)])
    fix = hint or f" Use a state or one of: {', '.join(DIVISIONS)}."
    raise SaebookError(f'unknown division or state "{name}".{fix}')


def find_fuel(name: str) -> str:
    """The proper name of a fuel: electric or gas."""
    if fold(name) not in FUEL_NAMES:
        raise SaebookError(f'unknown fuel "{name}". Use electric or gas.')
    return FUEL_NAMES[fold(name)]


def find_sector(name: str) -> str:
    """The proper name of a sector: commercial or residential."""
    if fold(name) not in SECTORS:
        raise SaebookError(f'unknown sector "{name}". Use commercial or residential.')
    return fold(name)


# The parts of a forecast's growth, as growth.csv heads them. End uses and adjustments have a prefix before their names.
TREND, ADJUSTMENT = "trend_", "adjustment_"
SYSTEM = "system"  # the rows of all classes and adjustments together. No class can have this name.
START = "start"  # between two forecasts: how far apart they are in the last actual year
_GROWTH_PARTS = {  # in the order of the columns
    START: "Starting year",
    "customers": "Customers",
    "economy": "Economy",
    TREND: "{} trend",
    "data_centers": "Data centers",
    "price": "Price",
    "weather": "Weather normals",
    "other_terms": "Other terms",
    "not_modelled": "Classes without a model",
    ADJUSTMENT: "Adjustment: {}",
    "losses": "Losses",
    "hour_moved": "Peak hour moved",
}


def _growth_kind(header: str) -> str | None:
    """The key of `_GROWTH_PARTS` that a header equals or starts with; None if it is no part of growth."""
    return next(
        (kind for kind in _GROWTH_PARTS if header == kind or (kind[-1] == "_" and header.startswith(kind))), None
    )


def growth_parts(headers: Iterable[str]) -> list[str]:
    """Those of the headers that are parts of growth, once each and in order."""
    kinds = {header: kind for header in headers if (kind := _growth_kind(header))}
    return sorted(kinds, key=lambda header: list(_GROWTH_PARTS).index(kinds[header]))


def growth_label(part: str) -> str:
    """A part of growth as a report names it, such as "Lighting trend" for `trend_Lighting`."""
    kind = _growth_kind(part)
    return _GROWTH_PARTS[kind].format(part.removeprefix(kind)) if kind else part
