"""The factors that take a release's sizes and intensities back from its first year to 2000."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, ratio, to_array, to_table
from saebook._aeo.estimate.building_survey import by_cohort
from saebook._aeo.estimate.division_totals import actual_sales
from saebook._aeo.estimate.history import LONG_RUN_YEARS, extended_back, faded, years_back
from saebook._aeo.estimate.stock import Stock, Use, weather_factor
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._release.release import SIZE, Release
from saebook._vocabulary import DIVISIONS, YEARS

# Some states moved customers between classes in 2003, 2013 and 2014, so the trend is fitted between those years.
FIT_YEARS = range(2003, 2013)
_FIT = slice(FIT_YEARS[0] - YEARS[0], FIT_YEARS[-1] + 1 - YEARS[0])
_RECLASSIFIED = 0.08  # a change in commercial sales beyond the nation's that industrial sales mirror

_OWN_RATE = f"Extended back at the median weather-free growth of the next {LONG_RUN_YEARS} years"
_FITTED = f", then scaled so that the division's energy has the trend of its sales in {FIT_YEARS[0]} to {FIT_YEARS[-1]}"
_SIZE_SOURCES = {
    "commercial": "Follows the years in which the survey's buildings were built, without those demolished.",
    "residential": "Follows the division's households in EIA's Short-Term Energy Outlook.",
}


def add_early_years(release: Release, evidence: Evidence, pattern: Release | None, sector: str) -> None:
    """Each factor is a year's figure over the first year's, with weather in. A division's types all share it."""
    stock = Stock.of(release, sector)
    first = stock.first_index()
    if first == 0:
        return
    lender = pattern if pattern and f"{sector}_backcast" in pattern.tables else None
    size, size_source = _size(stock, evidence, lender)
    factors = {SIZE: size / size[:, first : first + 1]}
    sources = {f"{sector}.size": size_source}
    for fuel in stock.fuels:
        own = {use: _at_own_rate(stock, release, use) for use in stock.intensity if use[0] == fuel}
        target = _sales_trend(evidence, lender, sector, fuel) if first >= _FIT.stop else None
        tilt = np.ones_like(size)
        if target is not None:
            # The extra growth fades in, so that it makes no kink in the first year.
            shape = np.append(faded(first) - years_back(first), np.zeros(len(YEARS) - first))
            gap = target - _trend(np.log(_energy(stock, factors | own, fuel)))
            tilt = np.exp(gap[:, np.newaxis] * shape / _trend(shape))
        factors |= {use: values * tilt for use, values in own.items()}
        sources |= {f"{sector}.{fuel}.{use}": f"{_OWN_RATE}{_FITTED * (target is not None)}." for _, use in own}
    table = release.tables[f"{sector}_backcast"] = {}
    for key, values in factors.items():
        table |= to_table(np.where(np.arange(len(YEARS)) <= first, values, np.nan), DIVISIONS, suffix=key)
    for series, source in sources.items():
        release.origins[series] = [
            span._replace(source=source) if span.kind == "backcast" else span for span in release.origins[series]
        ]


def _size(stock: Stock, evidence: Evidence, lender: Release | None) -> tuple[Array, str]:
    """Each division's floor space or households up to the stock's first year, in any unit, and where it is from."""
    sector, years = stock.sector, slice(stock.first_index() + 1)
    known = _built_by(evidence) if sector == "commercial" else actual_sales(evidence, sector, "households")
    if known is not None and not np.isnan(known[:, years]).any():
        return known, _SIZE_SOURCES[sector]
    if lender and not np.isnan((lent := _stored(lender, sector)[SIZE])[:, years]).any():
        return lent, lender.origins[f"{sector}.size"][0].source
    return extended_back(stock.size.sum(axis=1)), f"{_OWN_RATE}."


def _built_by(evidence: Evidence) -> Array | None:
    """The survey's floor space that stood in each year. Half of a cohort was built by its median year."""
    floor, vintage = evidence.get(Topic.SURVEY_FLOOR), evidence.get(Topic.SURVEY_VINTAGE)
    if vintage is None:
        return None
    built = by_cohort(vintage)
    at = first_index(built)
    if floor is None or floor.table.keys() != vintage.table.keys() or first_index(by_cohort(floor)) != at:
        raise SaebookError(
            f"{vintage.source.path}: needs the kflspc.txt of the same survey. Add it, or leave this out."
        )
    area = by_cohort(floor)[..., at]
    cohorts = area.sum(axis=1)
    medians = ratio((area * built[..., at]).sum(axis=1), cohorts, built[..., at].mean(axis=1))
    return np.array(
        [
            np.interp(YEARS, [*years, YEARS[at] + 0.5], [*(np.cumsum(sizes) - sizes / 2), sizes.sum()], right=np.nan)
            for years, sizes in zip(medians, cohorts, strict=True)
        ]
    )


def _stored(release: Release, sector: str) -> dict[Use, Array]:
    table = release.tables[f"{sector}_backcast"]
    return {key[1:3]: to_array(table, DIVISIONS, suffix=key[1:]) for key in table if key[0] == DIVISIONS[0]}  # type: ignore[misc]


def _at_own_rate(stock: Stock, release: Release, use: Use) -> Array:
    first, weather = stock.first_index(), weather_factor(release, stock.sector, use[1])
    path = extended_back((stock.intensity[use] * stock.size[..., first : first + 1]).sum(axis=1) / weather) * weather
    return ratio(path, path[:, first : first + 1])


def _energy(stock: Stock, factors: dict[Use, Array], fuel: str) -> Array:
    """Each division's energy in the early years, in trillion Btu."""
    at = np.s_[..., stock.first_index() : stock.first_index() + 1]
    uses = [stock.energy_tbtu(use)[at].sum(axis=1) * factors[use] for use in stock.intensity if use[0] == fuel]
    return np.sum(uses, axis=0) * factors[SIZE]  # type: ignore[no-any-return]


def _trend(logs: Array) -> Array:
    """The least-squares slope over the years of the fit."""
    return np.polyfit(FIT_YEARS, logs[..., _FIT].T, 1)[0]  # type: ignore[no-any-return]


def _sales_trend(evidence: Evidence, lender: Release | None, sector: str, fuel: str) -> Array | None:
    """From sales, or else from the lender's early years, which were fitted to them."""
    sales = actual_sales(evidence, sector, fuel)
    if sales is not None and not np.isnan(sales[:, _FIT]).any():
        industrial = actual_sales(evidence, "industrial", fuel) if sector == "commercial" else None
        return _trend(np.log(sales) if industrial is None else _linked_logs(sales, industrial))
    if lender and lender.has(sector, fuel) and _FITTED in lender.origins[f"{sector}.{fuel}.WaterHeat"][0].source:
        return _trend(np.log(_energy(Stock.of(lender, sector), _stored(lender, sector), fuel)))
    return None


def _linked_logs(commercial: Array, industrial: Array) -> Array:
    """Logarithms of sales, with the nation's growth in a year in which customers changed class: New England's 2009."""
    own, other = (np.diff(np.log(sales)) - np.diff(np.log(sales.sum(axis=0))) for sales in (commercial, industrial))
    moved = (own * other < 0) & (np.minimum(np.abs(own), np.abs(other)) > _RECLASSIFIED)
    return np.log(commercial) - np.cumsum(np.pad(np.where(moved, own, 0.0), ((0, 0), (1, 0))), axis=1)  # type: ignore[no-any-return]
