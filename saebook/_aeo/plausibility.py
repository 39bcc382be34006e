"""A new release beside the one before it. EIA revises its figures, but some differences can only be a wrong file.

The limits are factors either way. From AEO2021 to AEO2026, the largest in a release's own year were 1.2 for a size or a
total, 1.3 for degree days and 1.5 for an end use. On a new survey an end use's was 3.2, and 4.5 by 2050.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from saebook._aeo.estimate.arrays import Array, beyond, ratio, to_array
from saebook._aeo.estimate.stock import Stock
from saebook._aeo.evidence import Evidence, Source, Topic
from saebook._errors import SaebookError, warn
from saebook._release.release import Release
from saebook._vocabulary import DIVISIONS, NATIONAL_PARTS, SERVER_USES, YEARS

# The factor by which each kind of series may differ from the earlier release's.
_SIZE, _TOTAL, _END_USE, _DEGREE_DAYS = 1.5, 2.0, 4.0, 1.6
_BY_2050 = 2.0  # a limit is this much wider by the last year
_JUMP = 1.6  # the largest factor by which a series may change in one year, beyond the earlier release's change
_NOTABLE = 2.0  # an end use that moves further without a new survey gets a warning
_GROUPS = NATIONAL_PARTS | {("commercial", "computing"): SERVER_USES}
_TOPICS = {  # where a sector's energy is from, and its survey
    "commercial": (Topic.ENERGY, Topic.NATIONAL, Topic.SURVEY_INTENSITY),
    "residential": (Topic.HOME_ENERGY, Topic.HOME_NATIONAL, Topic.HOME_SURVEY_USE),
}


class _Pair(NamedTuple):
    """One series in the new release and in the earlier one, and the factor by which the two may differ."""

    what: str
    unit: str
    new: Array
    old: Array
    limit: float


def check_degree_days(release: Release, evidence: Evidence, earlier: Release) -> None:
    """Refuse degree days that are too far from the earlier release's, as they would be at another base or in °C."""
    found = evidence.get(Topic.DEGREE_DAYS) or evidence.get(Topic.DEGREE_DAY_INPUTS)
    if found is None:
        return
    for kind in ("HDD", "CDD"):
        new, old = (to_array(each.tables["degree_days"], DIVISIONS, suffix=(kind,)) for each in (release, earlier))
        for division, now, before in zip(DIVISIONS, new, old, strict=True):
            pair = _Pair(f"{kind} for {division}", "", now, before, _DEGREE_DAYS)
            if (year := _first_beyond(pair, np.full(len(YEARS), pair.limit))) is not None:
                raise _refusal(found.source, pair, year, earlier, "Give degree days at base 65 °F.")


def check_sector(release: Release, evidence: Evidence, earlier: Release, sector: str) -> None:
    """Refuse sizes or energy that are too far from the earlier release's, or that jump in one year."""
    detail, national, survey = map(evidence.get, _TOPICS[sector])
    source = next(found.source for found in (detail, national) if found)
    new, old = Stock.of(release, sector), Stock.lent(earlier, release, sector)
    start = max(release.year - YEARS[0], new.first_index(), old.first_index())
    widening = np.interp(np.arange(len(YEARS)), [start, len(YEARS) - 1], [1, _BY_2050], left=np.inf)
    pairs = list(_pairs(new, old))
    for pair in pairs:
        if (year := _first_beyond(pair, pair.limit * widening)) is not None:
            blamed = survey.source if survey and not detail and "Misc" in pair.what else source
            raise _refusal(
                blamed, pair, year, earlier, "Check its units, and that no row or column is missing or moved."
            )
    for pair in pairs:
        change = ratio(pair.new, pair.old)
        steps = ratio(change[1:], change[:-1])
        for before in np.flatnonzero(beyond(steps, _JUMP)):
            raise SaebookError(
                f"{source.path}: {pair.what} goes from {pair.new[before]:,.0f} to {pair.new[before + 1]:,.0f} "
                f"{pair.unit} in {YEARS[before + 1]}, and in {earlier.title} it does not. Look for a mistyped figure."
            )
        if not (survey or detail) and not 1 / _NOTABLE < change[start] < _NOTABLE:
            warn(
                f"{source.path}: {_beside(pair, start, earlier)}. If EIA has moved to a new survey, add its model's "
                "inputs (docs/releases.md lists them), or divisions and building types keep the old pattern."
            )


def _pairs(new: Stock, old: Stock) -> Iterator[_Pair]:
    """The series to compare: the nation's size, and for each fuel its total, its end uses and its divisions."""
    sector = new.sector
    size = ("floor space", "million sq ft") if sector == "commercial" else ("the count of homes", "households")
    yield _Pair(*size, new.size.sum(axis=(0, 1)), old.size.sum(axis=(0, 1)), _SIZE)
    for fuel in (fuel for fuel in new.fuels if fuel in old.fuels):
        now, before = new.total_tbtu(fuel), old.total_tbtu(fuel)
        yield _Pair(f"{sector} {fuel} use", "trillion Btu", now.sum(axis=0), before.sum(axis=0), _TOTAL)
        group_of = {use: name for (its, name), uses in _GROUPS.items() if its == sector for use in uses}
        for name in dict.fromkeys(group_of.get(use, use) for its, use in new.intensity if its == fuel):
            uses = [(fuel, use) for use in _GROUPS.get((sector, name), (name,))]
            ours, theirs = (
                stock.national_tbtu(*(use for use in uses if use in stock.intensity)) for stock in (new, old)
            )
            yield _Pair(f"{sector} {fuel} {name}", "trillion Btu", ours, theirs, _END_USE)
        for division, ours, theirs in zip(DIVISIONS, now, before, strict=True):
            yield _Pair(f"{sector} {fuel} use in {division}", "trillion Btu", ours, theirs, _TOTAL)


def _first_beyond(pair: _Pair, limits: Array) -> int | None:
    """The index of the first year in which the two series differ by more than that year's limit, if any."""
    change = ratio(pair.new, pair.old)
    return next(map(int, np.flatnonzero(beyond(change, limits) & np.isfinite(limits))), None)


def _beside(pair: _Pair, year: int, earlier: Release) -> str:
    new, old = pair.new[year], pair.old[year]
    times = f"{new / old:,.0f}" if new > 100 * old else f"{new / old:.2g}"
    amount = f"{new:{',.0f' if abs(new) >= 100 else '.3g'}} {pair.unit}".strip()
    return f"{pair.what} in {YEARS[year]} is {amount}, {times} times the {old:,.0f} of {earlier.title}"


def _refusal(source: Source, pair: _Pair, year: int, earlier: Release, fix: str) -> SaebookError:
    return SaebookError(f"{source.path}: {_beside(pair, year, earlier)}. That cannot be true. {fix}")
