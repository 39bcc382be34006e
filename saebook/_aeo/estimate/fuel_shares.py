"""Commercial saturations: the share of each service, such as heating, that a fuel provides in a division.

    saturation(fuel) = energy(fuel) x efficiency(fuel) / the sum of that over electricity, gas and oil

Oil has no workbook, and is kept for this alone. It is given gas's efficiency: Table 22 has the two within a tenth.
"""

from copy import deepcopy

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, hold_back, ratio, to_array, to_table
from saebook._aeo.estimate.building_survey import by_cohort, is_new_survey
from saebook._aeo.estimate.provenance import spans
from saebook._aeo.estimate.stock import Stock, weather_change
from saebook._aeo.evidence import Evidence, Topic
from saebook._release.backcast import backcast
from saebook._release.release import NATION, Release, Table
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, FUELS, OIL_USES, SHARED_USES, TBTU_PER_UNIT, YEARS

_SECTOR = "commercial"
_SOURCE = "This fuel's energy times its efficiency, over the sum of that for electricity, gas and oil. Oil is {}."


def add_fuel_shares(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Add each fuel's share (0 to 1) of heating, cooling, water heating and cooking, by division.

    A fuel that the release lacks is taken from the pattern. If neither has oil, nothing is added, and `load_release`
    borrows a bundled release's shares.
    """
    oil, source = _oil(release, evidence, pattern)
    givers = {
        fuel: next((each for each in (release, pattern) if each and each.has(_SECTOR, fuel)), None) for fuel in FUELS
    }
    if oil is None or None in givers.values():
        return
    filled = {fuel: backcast(deepcopy(giver)) for fuel, giver in givers.items() if giver}
    stocks = {fuel: Stock.lent(giver, release, _SECTOR) for fuel, giver in filled.items()}
    table: Table = {}
    for use in SHARED_USES:
        service = {fuel: _service(stocks[fuel], giver, fuel, use) for fuel, giver in filled.items()}
        total = service["electric"] + service["gas"]
        if use in OIL_USES:  # before its first year, it keeps its ratio to the other two
            total = total * (
                1 + hold_back(oil[:, OIL_USES.index(use)] * _efficiency(filled["gas"], "gas", use) / total)
            )
        for fuel in FUELS:
            table |= to_table(ratio(service[fuel], total, 0.0), DIVISIONS, suffix=(fuel, use))
    release.tables |= {"commercial_oil": to_table(oil, DIVISIONS, OIL_USES), "commercial_fuel_share": table}
    release.origins["commercial.fuel_share"] = spans((YEARS[0], "estimated", _SOURCE.format(source)))


def _efficiency(release: Release, fuel: str, use: str) -> Array:
    """[division, year]: the division's efficiency, or else the nation's, or else 1."""
    table = release.tables.get("commercial_efficiency", {})
    national = table.get((NATION, fuel, use), [1.0] * len(YEARS))
    return np.array([table.get((division, fuel, use), national) for division in DIVISIONS])


def _service(stock: Stock, giver: Release, fuel: str, use: str) -> Array:
    """[division, year]: trillion Btu of heat or cold delivered."""
    energy = (stock.intensity[fuel, use] * stock.size).sum(axis=1) * TBTU_PER_UNIT[_SECTOR, fuel]
    return energy * _efficiency(giver, fuel, use)  # type: ignore[no-any-return]


def _oil(release: Release, evidence: Evidence, pattern: Release | None) -> tuple[Array | None, str]:
    """[division, end use, year]: trillion Btu of oil, and a phrase for its source.

    It is EIA's own, or else the pattern's in this release's weather, rebased on a new survey and scaled to Table 5.
    """
    if (own := evidence.get(Topic.OIL)) and evidence.owns(own):
        return to_array(own.table, DIVISIONS, OIL_USES), "EIA's own"
    if not pattern or "commercial_oil" not in pattern.tables:
        return None, ""
    oil = to_array(pattern.tables["commercial_oil"], DIVISIONS, OIL_USES)
    oil[:, OIL_USES.index("Heat")] *= weather_change(pattern, release, _SECTOR, "Heat")
    source = f"that of saebook's AEO{pattern.year} release"
    survey, floor = evidence.get(Topic.SURVEY_INTENSITY), evidence.get(Topic.SURVEY_FLOOR)
    if survey and floor and is_new_survey(evidence, pattern):
        keys = [(DIVISIONS[0], BUILDING_TYPES[0], "distillate", use) for use in OIL_USES]
        if all(key in survey.table for key in keys):
            kbtu = to_array(survey.table, DIVISIONS, BUILDING_TYPES, ["distillate"], OIL_USES)[:, :, 0]
            level = (kbtu * by_cohort(floor).sum(axis=2)[:, :, np.newaxis]).sum(axis=1) / 1000
            at = first_index(level)
            oil = oil * ratio(level, oil)[..., at : at + 1]
            source = f"the {survey.source.title}'s, growing as in AEO{pattern.year}"
    if (national := evidence.get(Topic.NATIONAL_OIL)) and evidence.owns(national):
        oil = oil * hold_back(ratio(to_array(national.table, OIL_USES), oil.sum(axis=0)))
        source += ", scaled to Table 5"
    return oil, source
