"""Residential saturations (units per home), and the split of heating and cooling among kinds of equipment."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, chain, first_index, hold_back, ratio, relative, to_array, to_table
from saebook._aeo.estimate.home_survey import HomeSurvey, is_new_survey
from saebook._aeo.estimate.provenance import lent, spans
from saebook._aeo.estimate.stock import Stock, weather_factor
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._release.release import NATION, Release
from saebook._vocabulary import COOLERS, DIVISIONS, HOUSE_TYPES, MAIN_HEATERS, ONE_PER_HOME, YEARS

Saturations = dict[str, Array]  # by end use: [division, house type, year]

SERIES = "residential.saturation"
_HEAT_PUMPS = {"HPCool": "HPHeat", "GeoCool": "GeoHeat"}  # one machine does both
_ONE_OF = (MAIN_HEATERS, COOLERS[:3])  # a home has at most one of each group, of which the first is no heat pump
_ALMOST_ALL = 0.999  # a share is capped at this, so that its odds are finite


def stored_saturations(release: Release) -> Saturations:
    """A release's units per home, by end use."""
    table = release.tables.get("residential_saturation", {})
    return {
        use: to_array(table, DIVISIONS, HOUSE_TYPES, suffix=(use,)) for use in dict.fromkeys(key[2] for key in table)
    }


def store_saturations(release: Release, saturations: Saturations) -> None:
    table = release.tables["residential_saturation"] = {}
    for use, values in saturations.items():
        table |= to_table(values, DIVISIONS, HOUSE_TYPES, suffix=(use,))


def estimate_saturations(
    release: Release, evidence: Evidence, pattern: Release | None, survey: HomeSurvey | None, households: Array
) -> Saturations:
    """The survey's or the pattern's saturations, moved by the nation's trend in Table 21. Records their origin.

    Without Table 21 they follow the pattern's trend.
    """
    earlier = stored_saturations(pattern) if pattern else {}
    trend = evidence.get(Topic.HOME_TREND)
    if not (survey or trend) and pattern and earlier:
        release.origins[SERIES] = lent(pattern, SERIES, release)
        return earlier
    if survey and not trend and pattern and earlier and not is_new_survey(survey, pattern):
        source = f"The {survey.title}, moved as in saebook's AEO{pattern.year} release."
        release.origins[SERIES] = spans((YEARS[first_index(households)], "estimated", source))
        at = np.s_[..., survey.year : survey.year + 1]
        revised = {use: level[at] * relative(earlier[use], survey.year) for use, level in survey.saturation.items()}
        return _consistent(revised, survey.year)
    if not (earlier or (survey and trend)):
        raise SaebookError("there are no residential saturations to borrow. Add Table 21, rsstk.txt and rsuec.txt.")
    year = survey.year if survey else max(release.default_base_year("residential") - YEARS[0], first_index(households))
    levels = survey.saturation if survey else earlier
    national = {use: _national(values, households) for use, values in (earlier or levels).items()}
    for (use,), units in trend.table.items() if trend else ():
        if trend and use in national:
            national[use] = _published_trend(
                np.array(units), np.array(trend.table["Heaters",]), households, national[use]
            )
    saturations = {
        use: _move(use, levels[use][..., year : year + 1], national[use], year) + 0 * households for use in levels
    }
    saturations = _consistent(saturations, year)
    level = (
        f"The {survey.title}"
        if survey
        else f"Saturation in {YEARS[year]} as in saebook's AEO{pattern and pattern.year} release"
    )
    moved = evidence.credit(trend)[1] if trend else f"saebook's AEO{pattern and pattern.year} release"
    source = f"{level}, moved by the national trend in {moved}; level where there is no trend."
    release.origins[SERIES] = spans((YEARS[first_index(households)], "estimated", source))
    return saturations


def _consistent(saturations: Saturations, year: int) -> Saturations:
    """Saturations that can hold together, from a base at the index `year`.

    A heat pump's cooling share moves with its heating share. Main heaters add up to at most 1 per home, and so do
    central coolers: past that, heat pumps replace the other kind.
    """
    at, result = np.s_[..., year : year + 1], dict(saturations)
    for cooler, heater in _HEAT_PUMPS.items():
        result[cooler] = saturations[cooler][at] * relative(saturations[heater], year) + 0 * result[heater]
    for other, *pumps in _ONE_OF:
        taken = np.sum([result[use] for use in pumps], axis=0)
        result |= {use: result[use] / np.maximum(taken, 1.0) for use in pumps}
        result[other] = np.minimum(result[other], np.maximum(1 - taken, 0.0))
    return result


def follow_divisions(
    saturations: Saturations, stock: Stock, release: Release, weights: dict[str, Array], uses: tuple[str, ...]
) -> Saturations:
    """Raise saturations where a cell's load outgrows what they explain, by more than the nation's load does.

        excess = (weather-free load ÷ expected load) ÷ the same ratio for the nation
        saturation = saturation × max(1, excess ÷ excess in the survey's year)

    `weights` are the expected loads of the `uses`, in kWh per household.
    """
    year = max(release.default_base_year("residential") - YEARS[0], stock.first_index())
    weather = weather_factor(release, "residential", uses[0], year)[:, np.newaxis]
    load = np.sum([stock.intensity["electric", use] for use in uses], axis=0) / weather
    expected = np.sum([weights[use] for use in uses], axis=0)
    excess = ratio(ratio(load, expected), _national(load, stock.size) / _national(expected, stock.size))
    growth = np.where(np.arange(len(YEARS)) > year, np.maximum(relative(excess, year), 1.0), 1.0)
    return _consistent(saturations | {use: saturations[use] * growth for use in uses}, year)


def _national(saturation: Array, households: Array) -> Array:
    """The nation's mean in each year, weighted by households."""
    return (saturation * households).sum(axis=(0, 1)) / households.sum(axis=(0, 1))  # type: ignore[no-any-return]


def _published_trend(units: Array, heaters: Array, households: Array, earlier: Array) -> Array:
    """The nation's units per home from Table 21's millions of units, extended back by `earlier`.

    The table may be of a case with other households, so its count of main heaters stands for their growth.
    """
    first = first_index(units)
    own = units / heaters * heaters[first] * 1e6 / households[..., first].sum()
    if not np.isnan(earlier[first]):
        return chain(own, earlier)
    known = np.flatnonzero(~np.isnan(merged := np.where(np.isnan(own), earlier, own)))
    return np.interp(np.arange(len(YEARS)), known, merged[known])


def _move(use: str, level: Array, national: Array, year: int) -> Array:
    """A cell's saturation in every year, from its `level` at the index `year` and the nation's series.

    Units per home move in proportion. A share of homes moves by the change in the nation's odds, s ÷ (1 − s), so that
    it nears 1 and never passes it.
    """
    change = np.where(np.isnan(national), national[year], national)
    if use not in ONE_PER_HOME:
        return level * change / change[year]  # type: ignore[no-any-return]
    odds = _odds(level) * _odds(change) / _odds(change[year : year + 1])
    return odds / (1 + odds)


def _odds(share: Array) -> Array:
    share = np.minimum(share, _ALMOST_ALL)
    return share / (1 - share)


def split_load(stock: Stock, uses: tuple[str, ...], load: Array, weights: dict[str, Array]) -> None:
    """Share a load (kWh per household) among `uses` by their weights. If those are all zero, the first takes it."""
    total = np.sum([weights[use] for use in uses], axis=0)
    for use in uses:
        stock.intensity["electric", use] = load * ratio(weights[use], total, float(use == uses[0]))


def service_per_efficiency(release: Release, saturations: Saturations, use: str) -> Array:
    """Saturation ÷ the nation's efficiency. An end use's load is proportional to it, other things being equal."""
    efficiency = release.tables.get("residential_efficiency", {}).get((NATION, "electric", use))
    return saturations[use] / (hold_back(np.array(efficiency)) if efficiency else 1.0)
