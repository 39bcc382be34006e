"""What a side case's tables leave out, taken from how it differs from its main case."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, hold_back, ratio
from saebook._aeo.evidence import Finding
from saebook._release.cases import is_growth_case
from saebook._release.release import Key, Release

_COMPUTING = (("electric", "Office"), ("electric", "DataCenter"))


def over_main_case(national: Finding, main: Release, release: Release, *rows: Key) -> Array | None:
    """Some rows of a side case's Table 5 over its main case's. None unless `main` is of the same AEO and has them."""
    totals = main.tables.get("national", {})
    if main.year != release.year or not rows or any(("commercial", *row) not in totals for row in rows):
        return None
    own = np.sum([national.table[row] for row in rows], axis=0)
    return hold_back(ratio(own, np.sum([totals["commercial", *row] for row in rows], axis=0)))


def floor_over_main_case(national: Finding, main: Release, release: Release) -> Array | None:
    """A growth case's floor space over its main case's. Computing stands for it, since it hardly responds to price."""
    if not is_growth_case(release.case):
        return None
    return over_main_case(national, main, release, *(row for row in _COMPUTING if row in national.table))
