"""The floor area of the average home, by division and house type."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, chain, first_index, hold_back, ratio, to_array, to_table
from saebook._aeo.estimate.provenance import lent, spans, starts_of
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._release.release import Release
from saebook._vocabulary import DIVISIONS, HOUSE_TYPES, YEARS

FLOOR_AREAS = [f"Floor area: {kind}" for kind in HOUSE_TYPES]


def add_floor_area(release: Release, evidence: Evidence, pattern: Release | None, households: Array) -> None:
    """Add sq ft per home: EIA's floor area ÷ households, where the model's output has it.

    Otherwise it is the lender's, at the survey's level if that is given, scaled to Table 4's national average.
    """
    series = "residential.floor_area"
    own, survey, national = map(evidence.get, (Topic.HOME_FLOOR, Topic.HOME_SURVEY_FLOOR, Topic.HOME_NATIONAL))
    area = to_array(pattern.tables["residential_structure"], DIVISIONS, FLOOR_AREAS) if pattern else None
    starts = starts_of(lent(pattern, series, release)) if pattern else []
    if own:
        given = ratio(to_array(own.table, DIVISIONS, HOUSE_TYPES) * 1e6, households, 0.0)
        area = given if area is None else chain(given, area)
        starts.append((YEARS[first_index(given)], "EIA", f"{evidence.credit(own)[1]}."))
    elif area is None:
        raise SaebookError("there is no floor area per home to borrow. Add it with the residential figures.")
    elif national and ("", "Floor area") in national.table:
        if survey:
            level = to_array(survey.table, DIVISIONS, HOUSE_TYPES)
            at = np.s_[..., first_index(level) : first_index(level) + 1]
            area = level[at] * area / area[at]
        area = area * hold_back(national.table["", "Floor area"] / np.average(area, axis=(0, 1), weights=households))
        level_note = f"The {survey.source.title}" if survey else "An earlier release's pattern"
        starts = [(YEARS[first_index(area)], "estimated", f"{level_note}, scaled to {evidence.credit(national)[1]}.")]
    release.tables["residential_structure"] = to_table(area, DIVISIONS, FLOOR_AREAS)
    release.origins[series] = spans(*starts)
