"""The backcast: the factors that take a release's sizes and intensities back from its first year to 2000.

`_release/backcast.py` applies them on loading. See "Backcast years" in docs/method.md.
"""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, ratio, relative, to_array, to_table
from saebook._aeo.estimate.building_survey import by_cohort
from saebook._aeo.estimate.division_totals import actual_sales
from saebook._aeo.estimate.history import LONG_RUN_YEARS, extended_back, faded, years_back
from saebook._aeo.estimate.stock import Stock, Use, weather_change, weather_factor
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._release.release import SIZE, Release
from saebook._vocabulary import DIVISIONS, YEARS

# Some states moved customers between classes in 2003, 2013 and 2014, so the trend is fitted between those years.
FIT_YEARS = range(2003, 2013)
_FIT = slice(FIT_YEARS[0] - YEARS[0], FIT_YEARS[-1] + 1 - YEARS[0])
_FADE_IN = 0.4  # for `faded`: quick, or the earliest years would make up for a slow start with a steep one
# A year's log change in commercial sales beyond the nation's. If industrial sales move as far the other way, customers
# are taken to have changed class.
_RECLASSIFIED = 0.08

_OWN_RATE = f"Extended back at the median weather-free growth of the next {LONG_RUN_YEARS} years"
_FITTED = f", then scaled so that the division's energy has the trend of its sales in {FIT_YEARS[0]} to {FIT_YEARS[-1]}"
_SIZE_SOURCES = {
    "commercial": "Follows the years in which the survey's buildings were built, without those demolished.",
    "residential": "Follows the division's households in EIA's Short-Term Energy Outlook.",
}


def add_early_years(release: Release, evidence: Evidence, pattern: Release | None, sector: str) -> None:
    """Store a factor for each division, series and early year: that year's value ÷ the first year's, weather included.

    Each end use goes back at its own weather-free rate. One smooth factor then scales all of a fuel's end uses, so that
    the division's energy has the trend of its sales over `FIT_YEARS`. A division's types share its factors.
    """
    stock = Stock.of(release, sector)
    first = stock.first_index()
    if first == 0:
        return
    lent = _lent_factors(release, pattern, sector, first) if pattern else {}
    size, source = _known_size(stock, evidence) or lent.get(SIZE) or _size_at_own_rate(stock)
    factors = {SIZE: size} | {use: _at_own_rate(stock, release, use) for use in stock.intensity}
    sources = {SIZE: source} | dict.fromkeys(stock.intensity, f"{_OWN_RATE}.")
    for fuel in stock.fuels:
        uses = [use for use in stock.intensity if use[0] == fuel]
        if first >= _FIT.stop and (target := _sales_trend(evidence, sector, fuel)) is not None:
            # The extra growth fades in, so that it makes no kink in the first year.
            shape = np.append(faded(first, _FADE_IN) - years_back(first), np.zeros(len(YEARS) - first))
            gap = target - _trend(np.log(_energy(stock, factors, uses)))
            for use in uses:
                factors[use] = factors[use] * np.exp(gap[:, np.newaxis] * shape / _trend(shape))
                sources[use] = f"{_OWN_RATE}{_FITTED}."
        else:
            for use in lent.keys() & uses:
                factors[use], sources[use] = lent[use]
    table = release.tables[f"{sector}_backcast"] = {}
    for key, values in factors.items():
        table |= to_table(np.where(np.arange(len(YEARS)) <= first, values, np.nan), DIVISIONS, suffix=key)
    for key, source in sources.items():
        origins = release.origins[series := _series(sector, key)]
        release.origins[series] = [
            each._replace(source=source) if each.kind == "backcast" else each for each in origins
        ]


def _series(sector: str, key: Use) -> str:
    return f"{sector}.size" if key == SIZE else ".".join((sector, *key))


def _lent_factors(release: Release, pattern: Release, sector: str, first: int) -> dict[Use, tuple[Array, str]]:
    """The lender's factors in this release's weather, each with its source. They serve where sales are not given."""
    table = pattern.tables.get(f"{sector}_backcast", {})
    lent: dict[Use, tuple[Array, str]] = {}
    for _, fuel, use in (key for key in table if key[0] == DIVISIONS[0]):
        factors = to_array(table, DIVISIONS, suffix=(fuel, use)) * weather_change(pattern, release, sector, use)
        if not np.isnan(factors[:, first]).any():
            source = pattern.origins[_series(sector, (fuel, use))][0].source
            lent[fuel, use] = relative(factors, first), source
    return lent


def _known_size(stock: Stock, evidence: Evidence) -> tuple[Array, str] | None:
    """The factors for each division's floor space or households, with their source, if the evidence has them."""
    sector, first = stock.sector, stock.first_index()
    known = _built_by(evidence) if sector == "commercial" else actual_sales(evidence, sector, "households")
    if known is None or np.isnan(known[:, : first + 1]).any():
        return None
    return relative(known, first), _SIZE_SOURCES[sector]


def _size_at_own_rate(stock: Stock) -> tuple[Array, str]:
    """The factors for size where the files have no history of it, from its own early growth, with their source."""
    factors = relative(extended_back(stock.size.sum(axis=1)), stock.first_index())
    return factors, _OWN_RATE.replace("weather-free ", "") + "."


def _built_by(evidence: Evidence) -> Array | None:
    """[division, year]: million sq ft of the survey's buildings that had been built by then; None without kvint.txt.

    Half of each cohort counts as built by its median year, with straight lines between those years.
    """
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


def _at_own_rate(stock: Stock, release: Release, use: Use) -> Array:
    """[division, year]: an end use's factors, from its weather-free growth at the first year's mix of types."""
    first, weather = stock.first_index(), weather_factor(release, stock.sector, use[1])
    path = extended_back((stock.intensity[use] * stock.size[..., first : first + 1]).sum(axis=1) / weather) * weather
    return relative(path, first)


def _energy(stock: Stock, factors: dict[Use, Array], uses: list[Use]) -> Array:
    """[division, year]: the trillion Btu that the factors give for these end uses."""
    at = np.s_[..., stock.first_index() : stock.first_index() + 1]
    parts = [stock.energy_tbtu(use)[at].sum(axis=1) * factors[use] for use in uses]
    return np.sum(parts, axis=0) * factors[SIZE]  # type: ignore[no-any-return]


def _trend(logs: Array) -> Array:
    """The least-squares slope over `FIT_YEARS`. On logarithms, that is growth as a fraction a year."""
    return np.polyfit(FIT_YEARS, logs[..., _FIT].T, 1)[0]  # type: ignore[no-any-return]


def _sales_trend(evidence: Evidence, sector: str, fuel: str) -> Array | None:
    """Each division's growth in actual sales over `FIT_YEARS`, as a fraction a year; None if they are not given."""
    sales = actual_sales(evidence, sector, fuel)
    if sales is None or np.isnan(sales[:, _FIT]).any():
        return None
    industrial = actual_sales(evidence, "industrial", fuel) if sector == "commercial" else None
    return _trend(np.log(sales) if industrial is None else _linked_logs(sales, industrial))


def _linked_logs(commercial: Array, industrial: Array) -> Array:
    """Logarithms of commercial sales, without the steps where customers changed class, as in New England in 2009.

    Such a year takes the nation's growth.
    """
    own, other = (np.diff(np.log(sales)) - np.diff(np.log(sales.sum(axis=0))) for sales in (commercial, industrial))
    moved = (own * other < 0) & (np.minimum(np.abs(own), np.abs(other)) > _RECLASSIFIED)
    return np.log(commercial) - np.cumsum(np.pad(np.where(moved, own, 0.0), ((0, 0), (1, 0))), axis=1)  # type: ignore[no-any-return]
