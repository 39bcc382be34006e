"""The end uses Office and DataCenter, computed from the inputs of EIA's model as that model does.

    intensity (kWh per sq ft) = the survey's (kintens.txt) × EIA's index (kmels.txt) × M

The index is 1 in the survey's year. Servers have no factor M.
"""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, hold_back, ratio, to_array
from saebook._aeo.estimate.building_survey import UNITS_PER_KBTU, survey_level
from saebook._aeo.estimate.data_centers import factor_of, model_inputs, store_factors
from saebook._aeo.estimate.history import extended_back
from saebook._aeo.estimate.stock import Notes, Stock
from saebook._aeo.evidence import COMPUTERS, EQUIPMENT, SERVERS, Evidence, Finding, Topic
from saebook._errors import SaebookError
from saebook._release.release import Release
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS

_OFFICE, _SERVERS = ("electric", "Office"), ("electric", "DataCenter")


def model_computing(stock: Stock, release: Release, evidence: Evidence, national: Finding) -> Notes:
    """Replace the pattern's Office and DataCenter where the model's inputs are given. Returns notes on them.

    Servers stay apart from Office only if Table 5 lists them apart.
    """
    if _OFFICE not in national.table:
        return {}
    notes = _model_office(stock, release, evidence)
    if _SERVERS in national.table:
        notes |= _model_servers(stock, evidence)
        if _SERVERS not in stock.intensity:
            raise SaebookError(
                f"{national.source.path}: lists servers, which no release before AEO2026 does. Check --aeo."
            )
    elif _SERVERS in stock.intensity:
        stock.intensity[_OFFICE] = stock.intensity[_OFFICE] + stock.intensity.pop(_SERVERS)
    return notes


def _path(stock: Stock, level: Array, index: Finding, part: str) -> Array:
    """The survey's kWh per sq ft × the index of that part of computing, for each of the stock's years."""
    at = first_index(level)
    moved = extended_back(np.array(index.table[part,]))
    return level[..., at : at + 1] * moved / moved[at] + 0 * stock.size  # type: ignore[no-any-return]


def _surveyed(evidence: Evidence, part: str) -> Array | None:
    survey = evidence.get(Topic.SURVEY_INTENSITY)
    return survey_level(survey, ("electric", part)) if survey else None


def _model_office(stock: Stock, release: Release, evidence: Evidence) -> Notes:
    """Set Office to the sum of its parts, each times its own M, and store their weighted M as Office's."""
    index, factors = model_inputs(evidence, Topic.COMPUTING_INDEX), model_inputs(evidence, Topic.DATA_CENTER_FACTORS)
    if index is None or factors is None:
        return {}
    surveyed = {
        part: level for part in (COMPUTERS, SERVERS, EQUIPMENT) if (level := _surveyed(evidence, part)) is not None
    }
    if surveyed.keys() != {part for (part,) in index.table}:
        return {}  # there is no survey, or its columns mean other things than the indices
    plain = {part: _path(stock, level, index, part) for part, level in surveyed.items() if part != SERVERS}
    without = np.sum(list(plain.values()), axis=0)
    stock.intensity[_OFFICE] = np.sum([plain[part] * factor_of(factors, part, release.year) for part in plain], axis=0)
    factor = ratio(*((intensity * stock.size).sum(axis=0) for intensity in (stock.intensity[_OFFICE], without)))
    store_factors(release, {"Office": hold_back(factor)})
    return {_OFFICE: "The survey's intensities in kintens.txt, times the indices and data-center factors in kmels.txt"}


def _model_servers(stock: Stock, evidence: Evidence) -> Notes:
    """Set DataCenter from the servers' intensities and their index, out of the model's inputs or extracts of them."""
    intensities, extract = evidence.get(Topic.SERVER_INTENSITY), evidence.get(Topic.SERVER_INDEX)
    modelled = model_inputs(evidence, Topic.COMPUTING_INDEX)
    index = modelled if modelled and (SERVERS,) in modelled.table else extract
    level = _surveyed(evidence, SERVERS)
    if level is None and intensities:
        level = to_array(intensities.table, DIVISIONS, BUILDING_TYPES) * UNITS_PER_KBTU["electric"]
    if level is None or index is None:
        if lone := intensities or extract:
            raise SaebookError(f"{lone.source.path}: needs both the server intensities and their index. Add the other.")
        return {}
    stock.intensity[_SERVERS] = _path(stock, level, index, SERVERS)
    return {_SERVERS: "EIA's server intensities by division and building type, times its server index"}
