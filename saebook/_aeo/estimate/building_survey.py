"""Moving a commercial pattern onto a new building survey: its levels, with the old pattern's growth."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, chain, first_index, to_array
from saebook._aeo.estimate.stock import Stock, Use
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, TBTU_PER_UNIT

OFFICE_FLOOR = 0.1  # of the survey's Office: where the server intensity is larger than all of it, this much stays
_KBTU_MSQFT_IN_TBTU = 1e-3
_OFFICE, _SERVERS = ("electric", "Office"), ("electric", "DataCenter")


def rebase_on_survey(stock: Stock, evidence: Evidence) -> dict[Use | str, str]:
    """Rebase what the evidence has a survey for. Returns a note on the new pattern of each series that changed."""
    intensities, floor = evidence.get(Topic.SURVEY_INTENSITY), evidence.get(Topic.SURVEY_FLOOR)
    if intensities is None or floor is None:
        if lone := intensities or floor or evidence.get(Topic.SERVER_INTENSITY) or evidence.get(Topic.SERVER_INDEX):
            raise SaebookError(f"{lone.source.path}: needs both kintens.txt and kflspc.txt. Add them, or leave it out.")
        return {}
    size = to_array(floor.table, DIVISIONS, BUILDING_TYPES)
    year = first_index(size)
    if year < stock.first_index():
        return {}  # the pattern already rests on this survey, or on a later one
    # The survey finds gas cooling in too few buildings to give a pattern.
    uses = [use for use in stock.intensity if use not in (("gas", "Cool"), _SERVERS)]
    levels = {
        use: _in_workbook_units(to_array(intensities.table, DIVISIONS, BUILDING_TYPES, suffix=use), use) for use in uses
    }
    if first_index(levels[uses[0]]) != year:
        raise SaebookError(f"{intensities.source.path}: of another survey than {floor.source.path}. Match them.")
    stock.rebase(year, size, levels)
    notes: dict[Use | str, str] = {"size": f"The {floor.source.title}, growing as in AEO2021"}
    notes |= dict.fromkeys(uses, f"The {intensities.source.title}, growing as in AEO2021")
    return notes | _split_servers(stock, evidence, year)


def _in_workbook_units(kbtu_per_sqft: Array, use: Use) -> Array:
    return kbtu_per_sqft * _KBTU_MSQFT_IN_TBTU / TBTU_PER_UNIT["commercial", use[0]]


def _split_servers(stock: Stock, evidence: Evidence, year: int) -> dict[Use | str, str]:
    intensities, index = evidence.get(Topic.SERVER_INTENSITY), evidence.get(Topic.SERVER_INDEX)
    if intensities is None or index is None:
        if lone := intensities or index:
            raise SaebookError(f"{lone.source.path}: needs both the server intensities and their index. Add the other.")
        return {}
    at = np.s_[..., year : year + 1]
    servers = _in_workbook_units(to_array(intensities.table, DIVISIONS, BUILDING_TYPES)[at], _SERVERS)
    office = stock.intensity[_OFFICE]
    stock.intensity[_SERVERS] = chain(servers * np.array(index.table[()]), office)
    # Earlier releases' growth in Office is the servers', so what is left of it does not follow that growth.
    stock.intensity[_OFFICE] = np.maximum(office[at] - servers, OFFICE_FLOOR * office[at]) + 0 * office
    return {
        _SERVERS: "EIA's server intensities by division and building type, times its server index",
        _OFFICE: f"The survey's Office less servers, but at least {OFFICE_FLOOR:.0%} of it, level per sq ft in history",
    }
