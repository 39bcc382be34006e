"""Efficiency for a release that has none of its own: the lender's, moved so that it explains the new intensities."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, hold_back, ratio, relative, to_array, to_table
from saebook._aeo.estimate.data_centers import stored_factors
from saebook._aeo.estimate.floor_area import FLOOR_AREAS
from saebook._aeo.estimate.history import smoothed
from saebook._aeo.estimate.provenance import spans
from saebook._aeo.estimate.saturation import stored_saturations
from saebook._aeo.estimate.stock import Stock, Use, weather_factor
from saebook._release.release import NATION, Release
from saebook._vocabulary import COOLERS, DIVISIONS, HEATERS, SURFACE_INTERCEPT, SURFACE_SLOPE, YEARS

_SOURCES = {
    "commercial": "The nation's in saebook's AEO{lender} release, moved from {year} on by the change in intensity.",
    "residential": (
        "The nation's level in {year} in saebook's AEO{lender} release, then what the division's saturation, structure "
        "and intensity imply. It includes changes in habits."
    ),
}


def imply_efficiency(release: Release, lender: Release, sector: str) -> None:
    """Replace a borrowed efficiency by one that explains the release's intensities, in the same unit.

        commercial:   efficiency = the lender's × (the lender's intensity ÷ this release's), smoothed
        residential:  efficiency is proportional to saturation × structure ÷ intensity

    Intensities are without weather and M. The level stays the lender's in the default base year, or in the first later
    year that has an efficiency. See "Estimated efficiency" in docs/method.md.
    """
    table = release.tables[f"{sector}_efficiency"]
    national = {(key[1], key[2]): np.array(row) for key, row in table.items() if key[0] == NATION}
    first = max(map(first_index, national.values()))
    year = max(release.default_base_year(sector) - YEARS[0], first)
    stock, earlier = Stock.of(release, sector), Stock.of(lender, sector)
    for use, efficiency in national.items():
        if use not in stock.intensity:
            continue
        if sector == "commercial":
            before, now = _plain_intensity(earlier, lender, use), _plain_intensity(stock, release, use)
            # A stock of equipment changes slowly, so a passing response to prices or weather stays in Shares.
            implied = efficiency * relative(smoothed(ratio(before, now), len(YEARS)), year)
            # Equipment does not get worse. Where more is used than that allows, the rest stays in Shares.
            table[NATION, *use] = np.maximum(implied, np.minimum(efficiency, efficiency[year])).tolist()
        else:
            per_unit = _use_per_unit(stock, release, use)
            known = (per_unit[:, year:] > 0).all(axis=-1, keepdims=True)
            implied = np.where(known, ratio(efficiency[year], relative(per_unit, year)), efficiency) + 0 * efficiency
            table |= to_table(implied, DIVISIONS, suffix=use)
    source = _SOURCES[sector].format(lender=lender.year, year=YEARS[year])
    release.origins[f"{sector}.efficiency"] = spans((YEARS[first], "estimated", source))


def _weather_free(stock: Stock, release: Release, use: Use) -> Array:
    """[division, type, year]: an end use's intensity in the weather of 2019."""
    return stock.intensity[use] / weather_factor(release, stock.sector, use[1], 2019 - YEARS[0])[:, np.newaxis]


def _plain_intensity(stock: Stock, release: Release, use: Use) -> Array:
    """The nation's mean intensity, without weather and without data centers' supporting load."""
    intensity = _weather_free(stock, release, use) / stored_factors(release).get(use[1], 1.0)
    return np.average(intensity, axis=(0, 1), weights=stock.size)


def _use_per_unit(stock: Stock, release: Release, use: Use) -> Array:
    """Each division's weather-free kWh per unit of equipment and, for heating and cooling, per unit of structure."""

    def mean(values: Array) -> Array:
        return np.average(values, axis=1, weights=stock.size)

    units = stored_saturations(release).get(use[1], 0 * stock.size)
    per_unit = ratio(mean(_weather_free(stock, release, use)), mean(units), 0.0)
    if use[1] not in (*HEATERS, *COOLERS):
        return per_unit
    structure = release.tables["residential_structure"]
    area = mean(to_array(structure, DIVISIONS, FLOOR_AREAS))
    shell = hold_back(np.array(structure[NATION, "HeatShell" if use[1] in HEATERS else "CoolShell"]))
    return per_unit / (shell * (SURFACE_INTERCEPT + SURFACE_SLOPE * area))
