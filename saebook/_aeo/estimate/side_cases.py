"""Estimating what a side case's tables leave out, from how it differs from its main case."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, hold_back, ratio
from saebook._aeo.estimate.data_centers import SERIES, store_factors, stored_factors
from saebook._aeo.estimate.provenance import add_note
from saebook._aeo.estimate.stock import Stock
from saebook._aeo.evidence import Finding
from saebook._release.cases import is_growth_case
from saebook._release.release import Key, Release
from saebook._vocabulary import SERVER_USES

_ROUNDING = 0.005  # a smaller difference between two stored factors M is rounding
_COMPUTING = [("electric", use) for use in SERVER_USES]


def over_main_case(national: Finding, main: Release, release: Release, *rows: Key) -> Array | None:
    """The sum of some rows of a side case's Table 5 ÷ the main case's, by year.

    None if `main` is of another AEO, or a row is missing.
    """
    totals = main.tables.get("national", {})
    if (
        main.year != release.year
        or not rows
        or not all(row in national.table and ("commercial", *row) in totals for row in rows)
    ):
        return None
    own = np.sum([national.table[row] for row in rows], axis=0)
    return hold_back(ratio(own, np.sum([totals["commercial", *row] for row in rows], axis=0)))


def floor_over_main_case(national: Finding, main: Release, release: Release) -> Array | None:
    """A growth case's floor space ÷ its main case's, by year; None for any other case.

    It is estimated by the same ratio for computing, which hardly responds to price.
    """
    if not is_growth_case(release.case):
        return None
    return over_main_case(national, main, release, *(row for row in _COMPUTING if row in national.table))


def fit_factors(release: Release, plain: Stock, national: Finding, main: Release) -> None:
    """Stretch a side case's own factors M, so that they explain all that it adds to Cool and Vent in 2050.

        M = the main case's + stretch × (this case's − the main case's)

    Otherwise the rest of Table 5's increase would go to buildings without data centers. `plain` is the main case's
    stock without M.
    """
    own, base = stored_factors(release), stored_factors(main)
    if not (own and base):
        return
    for use in ("Cool", "Vent"):
        change = over_main_case(national, main, release, ("electric", use))
        by_type, excess = plain.by_type_tbtu(("electric", use))[:, -1], own[use] - base[use]
        if change is not None and change[-1] > 1 and excess[:, -1].max() > _ROUNDING:
            stretch = (change[-1] - 1) * (by_type @ base[use][:, -1]) / (by_type @ excess[:, -1])
            store_factors(release, {use: base[use] + stretch * np.where(np.abs(excess) > _ROUNDING, excess, 0.0)})
            note = f"Its excess in {use} is multiplied by {stretch:.2f}, to give this case's in Table 5."
            add_note(release, SERIES, note)
