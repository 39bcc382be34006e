"""Units and fuels as a table's cells name them."""

import re
from typing import NamedTuple

from saebook._tables.headings import words
from saebook._vocabulary import BTU_PER_CUBIC_FOOT, BTU_PER_THERM, fold

_THERMS_PER_CCF = 100 * BTU_PER_CUBIC_FOOT / BTU_PER_THERM  # it only matters where a list mixes volumes with heat


class Unit(NamedTuple):
    """What a unit or a fuel's name measures, and its size in saebook's own unit for that."""

    measures: str  # "electric", "gas", "area", "heat" (either fuel), or "other": demand, water, money and the like
    size: float | None = None  # in kWh, therms or sq ft; None for the name of a fuel


_UNITS = {
    "kwh kh": Unit("electric", 1),
    "mwh": Unit("electric", 1e3),
    "gwh": Unit("electric", 1e6),
    "therm therms thm th thms": Unit("gas", 1),
    "dth dt dekatherm dekatherms decatherm decatherms": Unit("gas", 10),
    "ccf": Unit("gas", _THERMS_PER_CCF),
    "mcf": Unit("gas", _THERMS_PER_CCF * 10),
    "mmcf": Unit("gas", _THERMS_PER_CCF * 1e4),
    "kbtu": Unit("heat", 0.01),
    "mmbtu": Unit("heat", 10),
    "sqft sf ft2 squarefeet": Unit("area", 1),
    "sqm m2 squaremeters squaremetres": Unit("area", 10.7639),
    "electric electricity elec electricservice electricgrid power": Unit("electric"),
    "gas naturalgas natgas ng gasservice": Unit("gas"),
    "kw mw kva kvar kvarh kvah gal gals gallons kgal cgal hcf lb lbs klb mlb usd dollars": Unit("other", 1),
    "water sewer wastewater steam districtsteam chilledwater propane oil fueloil refuse": Unit("other"),
}
_BY_SPELLING = {spelling: unit for spellings, unit in _UNITS.items() for spelling in spellings.split()}


def unit_named(text: str) -> Unit | None:
    """The unit or the fuel that a cell names, such as "kWh", "Natural Gas" or "Electric (kWh)"."""
    if whole := _BY_SPELLING.get(fold(re.sub(r"\b(?:delivered|del|billed|used|usage|total)\b", "", words(text)))):
        return whole
    name, _, bracketed = text.partition("(")
    fuel, unit = (_BY_SPELLING.get(fold(words(part))) for part in (name, bracketed))
    if not fuel or not unit:
        return None
    return unit if unit.measures in (fuel.measures, "other") else Unit(fuel.measures, unit.size)
