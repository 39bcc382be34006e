"""Comparing the sums of a release's divisions and types with EIA's national totals."""

from typing import NamedTuple

import numpy as np

from saebook._aeo.estimate.arrays import Array, ratio
from saebook._aeo.estimate.stock import Stock
from saebook._release.release import Release, Table
from saebook._vocabulary import LEFT_OUT, NATIONAL_PARTS, SECTORS, YEARS


class Comparison(NamedTuple):
    """One national series, as EIA gives it and as saebook's parts add up, in the year of their largest gap."""

    sector: str
    fuel: str
    series: str
    unit: str
    year: int
    eia: float
    saebook: float
    gap: float  # saebook over EIA, less 1


def reconcile(release: Release, national: Table) -> list[Comparison]:
    """A comparison for each series in `national` (EIA's Tables 4 and 5) that the release has the parts of."""
    stocks = {sector: Stock.of(release, sector) for sector in SECTORS if f"{sector}_intensity" in release.tables}
    comparisons = []
    for (sector, fuel, series), published in national.items():
        ours = _sum(stocks[sector], fuel, series) if sector in stocks else None
        if ours is None or np.isnan(gaps := ratio(ours, np.array(published)) - 1).all():
            continue
        worst = int(np.nanargmax(np.abs(gaps).round(9)))
        unit = "trillion Btu" if fuel else "million sq ft" if sector == "commercial" else "households"
        name = {use: f"{use} with {part}" for use, part in LEFT_OUT[sector].items()}
        name["Size"] = "Floor space" if sector == "commercial" else "Households"
        figures = YEARS[worst], published[worst], float(ours[worst]), float(gaps[worst])
        comparisons.append(Comparison(sector, fuel, name.get(series, series), unit, *figures))
    return comparisons


def _sum(stock: Stock, fuel: str, series: str) -> Array | None:
    """A national series from a stock: its size if `fuel` is empty, else trillion Btu with the part that is left out."""
    if not fuel:
        return stock.size.sum(axis=(0, 1)) if series == "Size" else None
    uses = [(fuel, use) for use in NATIONAL_PARTS.get((stock.sector, series), (series,))]
    if any(use not in stock.intensity for use in uses):
        return None
    return stock.national_tbtu(*uses) + sum(stock.left_out[use].sum(axis=0) for use in uses if use in stock.left_out)
