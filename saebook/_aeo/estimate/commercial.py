"""The commercial sector of a release: EIA's own detail where there is any, else a pattern scaled to Table 5."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, hold_back, ratio, to_array
from saebook._aeo.estimate.building_survey import is_new_survey, rebase_on_survey
from saebook._aeo.estimate.building_types import scale_to_types
from saebook._aeo.estimate.computing import model_computing
from saebook._aeo.estimate.data_centers import Factors, add_factors, stored_factors
from saebook._aeo.estimate.provenance import Start, chained, is_noisy, lent, link_history, spans
from saebook._aeo.estimate.side_cases import fit_factors, floor_over_main_case, over_main_case
from saebook._aeo.estimate.stock import Notes, Stock, Use
from saebook._aeo.evidence import Evidence, Finding, Topic
from saebook._aeo.readers.detail import UNSPECIFIED
from saebook._errors import SaebookError, warn
from saebook._release.release import SIZE, Release
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, END_USES, SUPPORTING_USES, YEARS

SECTOR = "commercial"
_NO_SERVERS = "Zero: before AEO2026, EIA reports servers inside Office."
_MISC = "It is not scaled to Table 5, which mixes it with unspecified energy: per sq ft it follows AEO2021"
_MODELLED = "Follows EIA's index, which is extended back before the survey's year, linked at {}."
_WITH_FACTOR = ", with this release's data-center factors in place of that one's"


def add_commercial(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Add commercial floor space and intensities to the release, if the files have commercial energy."""
    energy, floor, national = (evidence.get(topic) for topic in (Topic.ENERGY, Topic.FLOOR, Topic.NATIONAL))
    if energy or national:
        add_factors(release, evidence, pattern)
    if energy and floor:
        stock = _detailed(release, evidence, energy, floor, pattern)
    elif lone := energy or floor:
        lacking = "floor space" if energy else "energy"
        raise SaebookError(f"{lone.source.path}: there is no {lacking} to go with it. Add that file or those rows.")
    elif national and pattern:
        stock = estimate(release, evidence, national, pattern)
    else:
        return
    stock.store_in(release)
    if "electric" in stock.fuels and ("electric", "DataCenter") not in stock.intensity:
        release.origins[f"{SECTOR}.electric.DataCenter"] = spans((YEARS[0], "EIA", _NO_SERVERS))
    if national:
        release.tables.setdefault("national", {}).update({(SECTOR, *key): row for key, row in national.table.items()})


def _detailed(release: Release, evidence: Evidence, energy: Finding, floor: Finding, pattern: Release | None) -> Stock:
    """The stock from EIA's own figures by division and building type: intensity = energy ÷ floor space."""
    stock = Stock(SECTOR, to_array(floor.table, DIVISIONS, BUILDING_TYPES))
    for fuel, use in dict.fromkeys(key[2:] for key in energy.table if key[1] != UNSPECIFIED):
        used = to_array(energy.table, DIVISIONS, BUILDING_TYPES, suffix=(fuel, use))
        if (unhoused := np.argwhere((used > 0) & (stock.size == 0))).size:
            division, kind, year = unhoused[0]
            where = f"{DIVISIONS[division]}, {BUILDING_TYPES[kind]} in {YEARS[year]}"
            raise SaebookError(f"{floor.source.path}: {where} uses energy but has no floor space. Correct it.")
        stock.set_energy((fuel, use), used)
        has_rest = (DIVISIONS[0], UNSPECIFIED, fuel, "Misc") in energy.table
        rest = to_array(energy.table, DIVISIONS, suffix=(UNSPECIFIED, fuel, "Misc")) if has_rest else used[:, 0] * 0
        stock.left_out[fuel, "Misc"] = rest
    link_history(stock, release, pattern, f"{evidence.credit(energy)[1]}.")
    return stock


def estimate(release: Release, evidence: Evidence, national: Finding, pattern: Release) -> Stock:
    """The pattern's stock, scaled so that floor space and each end use add up to Table 5 in each of its years.

    Misc is not scaled: the rest of Table 5's Other Uses is left out, as Unspecified. docs/method.md lists the steps
    under "Estimated releases".
    """
    totals = {key: np.array(series) for key, series in national.table.items()}
    fuels = [fuel for fuel in END_USES if (fuel, "Misc") in totals]
    stock = Stock.lent(pattern, release, SECTOR)
    noisy = is_noisy(pattern, release, SECTOR, new_survey=is_new_survey(evidence, pattern))
    notes = _reshape(stock, release, evidence, national, pattern, steady=noisy)
    modelled = model_computing(stock, release, evidence, national)
    notes |= modelled
    stock.intensity = {use: values for use, values in stock.intensity.items() if use[0] in fuels}

    table5, default_note = evidence.credit(national)[1], f"The pattern of saebook's AEO{pattern.year} release"
    start, first = YEARS[stock.first_index()], YEARS[max(map(first_index, totals.values()))]
    history: Start = (start, "estimated", chained(pattern, first))
    _scale_floor(stock, release, evidence, national, pattern, history, notes.get("size", default_note))
    for use in (use for use in stock.intensity if use[1] != "Misc"):
        by_type = scale_to_types(stock, evidence, use[0], use[1], [use])
        stock.scale([use], totals[use])
        source = f"{notes.get(use, default_note)}, scaled to {by_type}{table5}."
        early = _MODELLED.format(first) if use in modelled else chained(pattern, first, smoothed=noisy)
        starts: list[Start] = [(start, "estimated", early), (max(start, first), "estimated", source)]
        release.origins[f"{SECTOR}.{use[0]}.{use[1]}"] = spans(*starts)
    for fuel in fuels:
        use = fuel, "Misc"
        source = f"{notes.get(use, default_note)}. {_MISC}{_WITH_FACTOR * (fuel == 'electric')}."
        if not release.case.main:
            source += _follow_side_case(stock, release, national, pattern, use)
        release.origins[f"{SECTOR}.{fuel}.Misc"] = spans((start, "borrowed", source))
        stock.leave_out_rest(use, totals[use])
    return stock


def _reshape(
    stock: Stock, release: Release, evidence: Evidence, national: Finding, pattern: Release, *, steady: bool
) -> Notes:
    """Replace the lender's survey levels and data-center factors M with the release's own.

    With `steady`, the lender's history is smoothed too. Returns notes on the series that were rebased.
    """
    _multiply(stock, {use: 1 / factor for use, factor in stored_factors(pattern).items()})
    if steady:
        stock.steady(release, pattern)
    notes = rebase_on_survey(stock, evidence, pattern)
    if pattern.case.main and not release.case.main:
        fit_factors(release, stock, national, pattern)
    _multiply(stock, stored_factors(release))
    return notes


def _multiply(stock: Stock, factors: Factors) -> None:
    """Multiply the intensity of each end use that supports data centers by its factor."""
    for fuel, use in stock.intensity:
        if use in factors and use in SUPPORTING_USES[fuel]:
            stock.intensity[fuel, use] = stock.intensity[fuel, use] * factors[use]


def _follow_side_case(stock: Stock, release: Release, national: Finding, main: Release, use: Use) -> str:
    """Set Misc to the main case's × this case's Other Uses ÷ the main case's. Returns a sentence for its origin."""
    change = over_main_case(national, main, release, use)
    if change is None:
        warn(
            f"{use[0]} Misc does not follow this side case, for lack of AEO{release.year}'s main case. "
            "Add the main case's Table 5."
        )
        return ""
    stock.scale([use], Stock.of(main, SECTOR).national_tbtu(use) * change)
    return " Moved by this case's Other Uses over the main case's."


def _scale_floor(
    stock: Stock, release: Release, evidence: Evidence, national: Finding, pattern: Release, history: Start, note: str
) -> None:
    """Scale floor space to Table 22 by type and to Table 5, and record its origin.

    Without those, a growth case's floor space is estimated from its computing, and any other case borrows the
    pattern's.
    """
    by_type = evidence.get(Topic.TYPE_FLOOR)
    targets: dict[str, Array] = {}
    if by_type and evidence.owns(by_type):
        targets["Table 22 by building type"] = to_array(by_type.table, BUILDING_TYPES)
    if SIZE in national.table:
        targets["Table 5"] = np.array(national.table[SIZE])
    for target in targets.values():
        stock.size = stock.size * hold_back(ratio(target, stock.size.sum(axis=0 if target.ndim == 2 else (0, 1))))
    if targets:
        source = f"{note}, scaled to AEO{release.year} {' and '.join(targets)}."
        first = max(history[0], *(YEARS[first_index(target)] for target in targets.values()))
        release.origins[f"{SECTOR}.size"] = spans(history, (first, "estimated", source))
    elif (growth := floor_over_main_case(national, pattern, release)) is not None:
        stock.size = stock.size * growth
        source = "The main case's, times this case's computing over the main case's, since its own was not to be had."
        release.origins[f"{SECTOR}.size"] = spans((history[0], "estimated", source))
    else:
        release.origins[f"{SECTOR}.size"] = lent(pattern, f"{SECTOR}.size", release)
