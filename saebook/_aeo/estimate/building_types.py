"""Scaling heating and cooling to EIA's national totals by building or house type, where those are given."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, to_array
from saebook._aeo.estimate.stock import SEVERAL_FOLD, Stock, Use
from saebook._aeo.evidence import Evidence, Finding, Topic
from saebook._errors import SaebookError
from saebook._vocabulary import SECTOR_TYPES

# The largest gap to the national table, as a fraction. The residential totals by type are up to about 2% off Table 4,
# and another release's far more.
_FURTHEST = 0.05


def scale_to_types(stock: Stock, evidence: Evidence, fuel: str, load: str, uses: list[Use]) -> str:
    """Scale the `uses` that make up a `load`, such as "Heat", to EIA's national trillion Btu for each type.

    Returns a phrase for the note on their source, or "" if there are no such totals.
    """
    found, types = evidence.get(Topic.TYPE_ENERGY), SECTOR_TYPES[stock.sector]
    if found is None or (stock.sector, types[0], fuel, load) not in found.table:
        return ""
    totals = to_array(found.table, types, prefix=(stock.sector,), suffix=(fuel, load))
    _refuse_mismatch(found, evidence, stock.sector, fuel, "Cool" if load == "Cool" else "Heat")
    _replace_unsound(stock, uses, totals)
    stock.scale(uses, totals)
    return f"{found.source.title}, and to "


def _refuse_mismatch(found: Finding, evidence: Evidence, sector: str, fuel: str, row: str) -> None:
    """Refuse totals by type that do not add up to this release's Table 4 or 5, since their file names no release.

    The national table's Heat includes SecHeat.
    """
    national = evidence.get(Topic.NATIONAL if sector == "commercial" else Topic.HOME_NATIONAL)
    assert national is not None  # only an estimate is scaled
    parts = [
        series for key, series in found.table.items() if (key[0], key[2]) == (sector, fuel) and key[3].endswith(row)
    ]
    if (gap := np.nanmax(np.abs(np.sum(parts, axis=0) / national.table[fuel, row] - 1))) > _FURTHEST:
        raise SaebookError(
            f"{found.source.path}: its {sector} {fuel} {row} is up to {gap:.0%} off {national.source.path}. "
            "They are not of one release and case: leave it out."
        )


def _replace_unsound(stock: Stock, uses: list[Use], totals: Array) -> None:
    """Where EIA's total for a type is several times the pattern's, give the type its division's mean intensity.

    So small a base says nothing about which divisions the load is in.
    """
    year = first_index(totals)
    is_unsound = totals[:, year] > SEVERAL_FOLD * stock.by_type_tbtu(*uses)[:, year]
    for use in uses:
        mean = np.average(stock.intensity[use], axis=1, weights=stock.size)
        stock.intensity[use] = np.where(is_unsound[:, np.newaxis], mean[:, np.newaxis], stock.intensity[use])
