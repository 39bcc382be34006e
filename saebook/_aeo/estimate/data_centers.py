"""The load that supports data centers: the factor M by which EIA's model raises cooling, ventilation and other uses.

M = 1 + D (dcf - 1), where D is data centers' share of a building type and dcf their use per sq ft over the rest's.
The source is `DatCtrShare` in comm.f of github.com/EIAgov/NEMS.
"""

import numpy as np

from saebook._aeo.estimate.arrays import Array, to_array, to_table
from saebook._aeo.estimate.provenance import lent, spans
from saebook._aeo.evidence import EQUIPMENT, SERVERS, Evidence, Finding, Topic
from saebook._errors import SaebookError
from saebook._release.cases import same_case
from saebook._release.release import Release
from saebook._vocabulary import BUILDING_TYPES, SUPPORTING_USES, YEARS

Factors = dict[str, Array]  # M by end use: [building type, year]

TABLE, SERIES = "commercial_data_centers", "commercial.data_center_factors"
_USES = SUPPORTING_USES["electric"]
_LAST_READ = 2026  # the latest AEO whose source code was read; later ones are assumed to work alike


def data_center_share(aeo: int) -> Array:
    """D, data centers' share of a building type in each year, as a fraction.

        D = 0.000002 t³ − 0.00002 t² + slope × t + constant

    t counts years from 2019, or from 2013 before AEO2025. In earlier years D is 0, or before AEO2025 the constant.
    """
    first, slope, constant = (2019, 0.0173, 0.001626) if aeo >= 2025 else (2013, 0.0006, 0.003043)
    elapsed = np.array(YEARS, dtype=float) - first
    share = np.polyval([0.000002, -0.00002, slope, constant], elapsed)
    return np.where(elapsed >= 0, share, 0.0 if aeo >= 2025 else constant)


def stored_factors(release: Release) -> Factors:
    """The release's M for each end use that has one. The table itself holds M − 1."""
    table = release.tables.get(TABLE)
    return {use: 1 + to_array(table, BUILDING_TYPES, suffix=(use,)) for use in _USES} if table else {}


def store_factors(release: Release, factors: Factors) -> None:
    for use, factor in factors.items():
        release.tables.setdefault(TABLE, {}).update(to_table(factor - 1, BUILDING_TYPES, suffix=(use,)))


def model_inputs(evidence: Evidence, topic: Topic) -> Finding | None:
    """A finding from kmels.txt, if there is one. A file of another release's model or another side case is refused."""
    found = evidence.get(topic)
    if found is None:
        return None
    source = found.source
    if len({min(max(year or 0, 2024), _LAST_READ) for year in (source.year, evidence.year)}) > 1:
        raise SaebookError(
            f"{source.path}: this kmels.txt is of AEO{source.year}'s model, which treats data centers otherwise than "
            f"AEO{evidence.year}'s. Give that release's own, or leave it out."
        )
    if source.case and not source.case.main and not same_case(source.case, evidence.case):
        raise SaebookError(
            f'{source.path}: this kmels.txt is of the case "{source.case.name}", not "{evidence.case.name}". '
            "Give the main case's, or leave it out."
        )
    return found


def factor_of(found: Finding, use: str, aeo: int) -> Array:
    """[building type, year]: M for an end use or a part of computing, from the dcf in kmels.txt."""
    return 1 + data_center_share(aeo) * (to_array(found.table, BUILDING_TYPES, suffix=(use,)) - 1)


def add_factors(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Store the release's M: from kmels.txt, or else the lender's.

    Where kmels.txt gives Office two parts, Office keeps the lender's M until `computing` has weighted them.
    """
    factors = stored_factors(pattern) if pattern else {}
    if found := model_inputs(evidence, Topic.DATA_CENTER_FACTORS):
        own = {use: factor_of(found, EQUIPMENT if use == "Office" else use, release.year) for use in _USES}
        has_one_part = (BUILDING_TYPES[0], SERVERS) in found.table
        factors = own | ({} if has_one_part or not factors else {"Office": factors["Office"]})
        read = min(max(release.year, 2023), _LAST_READ)
        side = f" of the {found.source.case.name} case" if found.source.case and not found.source.case.main else ""
        source = (
            f"EIA's factors in kmels.txt{side}, with the share of data centers in AEO{read}'s source code. "
            "EIA publishes no results to test them against, except for Cool and Office."
        )
        release.origins[SERIES] = spans((YEARS[0], "estimated", source), backcast=False)
    elif pattern and factors:
        release.origins[SERIES] = lent(pattern, SERIES, release)
    store_factors(release, factors)
