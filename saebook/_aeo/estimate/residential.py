"""The residential sector of a release: EIA's own detail where there is any, else a pattern scaled to Table 4."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, chain, first_index, hold_back, ratio, to_array
from saebook._aeo.estimate.building_types import scale_to_types
from saebook._aeo.estimate.efficiency import add_efficiency, add_shell
from saebook._aeo.estimate.floor_area import add_floor_area
from saebook._aeo.estimate.home_survey import HomeSurvey, is_new_survey, read_survey
from saebook._aeo.estimate.provenance import Start, add_note, chained, is_noisy, link_history, spans, starts_of
from saebook._aeo.estimate.saturation import (
    SERIES,
    Saturations,
    estimate_saturations,
    follow_divisions,
    service_per_efficiency,
    split_load,
    store_saturations,
    stored_saturations,
)
from saebook._aeo.estimate.stock import Stock
from saebook._aeo.evidence import Evidence, Finding, Topic
from saebook._aeo.readers.home_output import RESIDUAL
from saebook._errors import SaebookError
from saebook._release.release import Release
from saebook._vocabulary import (
    COOLERS,
    DIVISIONS,
    HOME_END_USES,
    HOUSE_TYPES,
    LEFT_OUT,
    MAIN_HEATERS,
    NATIONAL_PARTS,
    YEARS,
)

SECTOR, FUEL = "residential", "electric"
_TREND_YEARS = 10
_SPLIT = "Split among kinds of equipment by saturation, use per unit and efficiency."


def add_residential(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Add households, intensities, saturations, efficiency and structure, if the files have residential energy."""
    energy, homes, national = map(evidence.get, (Topic.HOME_ENERGY, Topic.HOUSEHOLDS, Topic.HOME_NATIONAL))
    if not (energy or homes or national):
        return
    pattern = pattern if pattern and pattern.has(SECTOR, FUEL) else None
    add_efficiency(release, evidence, pattern, SECTOR)
    if energy and homes:
        stock = _detailed(release, evidence, energy, homes, pattern)
    elif national and pattern and not (energy or homes):
        stock = _estimate(release, evidence, national, pattern)
    else:
        lone = next(found for found in (energy, homes, national) if found)
        raise SaebookError(
            f"{lone.source.path}: needs both energy and households by division and house type. Add them."
        )
    stock.store_in(release)
    add_floor_area(release, evidence, pattern, stock.size)
    add_shell(release, evidence, pattern)
    if national:
        release.tables.setdefault("national", {}).update({(SECTOR, *key): row for key, row in national.table.items()})


def _settled(release: Release) -> int:
    """The index of the first year that EIA neither calibrates to its short-term outlook nor gives actual weather."""
    return release.year + 1 - YEARS[0]


def _smoothed(intensity: Array, settled: int) -> Array:
    """An intensity whose years before the index `settled` follow the compound growth of the ten years after it."""
    start = intensity[..., settled : settled + 1]
    later = min(settled + _TREND_YEARS, len(YEARS) - 1)
    rate = np.clip(ratio(intensity[..., later : later + 1], start), 0.5, 2) ** (1 / max(later - settled, 1))
    offsets = np.arange(len(YEARS)) - settled
    return np.where(offsets < 0, start * rate**offsets + 0 * intensity, intensity)


def _detailed(release: Release, evidence: Evidence, energy: Finding, homes: Finding, pattern: Release | None) -> Stock:
    """The stock from the output of EIA's residential model: intensity = energy ÷ households.

    Misc and FurnaceFan are smoothed, and the difference is left out. Heating or cooling that comes as one total is
    split among the kinds of equipment.
    """
    households = to_array(homes.table, DIVISIONS, HOUSE_TYPES)
    given = Stock(SECTOR, households)
    for use in dict.fromkeys(key[2] for key in energy.table):
        given.set_energy((FUEL, use), to_array(energy.table, DIVISIONS, HOUSE_TYPES, suffix=(use,)))
    stock = Stock(
        SECTOR, households, {(FUEL, use): given.intensity.get((FUEL, use), 0 * households) for use in HOME_END_USES}
    )
    rough = {
        "Misc": given.intensity.get((FUEL, RESIDUAL), 0 * households),
        "FurnaceFan": stock.intensity[FUEL, "FurnaceFan"],
    }
    for use, values in rough.items():
        smooth = _smoothed(values, _settled(release))
        stock.left_out[FUEL, use] = stock.tbtu(values - smooth, FUEL).sum(axis=1)
        stock.intensity[FUEL, use] = smooth + (stock.intensity[FUEL, use] if use == "Misc" else 0)

    survey, counted = read_survey(evidence), evidence.get(Topic.HOME_UNITS)
    source, groups = f"{evidence.credit(energy)[1]}.", {"MainHeat": MAIN_HEATERS, "Cool": COOLERS}
    groups = {group: uses for group, uses in groups.items() if (FUEL, group) in given.intensity}
    if counted:
        saturations = _counted_saturations(release, counted, households, pattern, source)
    else:
        saturations = estimate_saturations(release, evidence, pattern, survey, households)
    for group, uses in groups.items():
        split_load(stock, uses, given.intensity[FUEL, group], _weights(release, saturations, uses, survey, pattern))
    store_saturations(release, saturations)

    link_history(stock, release, pattern, source)
    first, settled = YEARS[first_index(households + next(iter(given.intensity.values())))], YEARS[_settled(release)]
    for use in (use for uses in groups.values() for use in uses):
        _amend(release, use, (first, "estimated", f"The total is EIA's: {source} {_SPLIT}"))
    for use in rough:
        _amend(
            release, use, (first, "estimated", f"Smoothed along the trend from {settled} on."), (settled, "EIA", source)
        )
        rest: Start = (first, "estimated", "EIA's figure less the smoothed one.")
        release.origins[f"{SECTOR}.{FUEL}.{LEFT_OUT[SECTOR][use]}"] = spans(rest, backcast=False)
    return stock


def _amend(release: Release, use: str, *starts: Start) -> None:
    """Replace the origins of an end use's later years."""
    key = f"{SECTOR}.{FUEL}.{use}"
    release.origins[key] = spans(*starts_of(release.origins[key]), *starts)


def _counted_saturations(
    release: Release, counted: Finding, households: Array, pattern: Release | None, source: str
) -> Saturations:
    """Units per home from the model's equipment stock, extended back with the pattern's growth.

    Records their origin.
    """
    saturations = stored_saturations(pattern) if pattern else {}
    starts: list[Start] = [(YEARS[first_index(households)], "EIA", source)]
    if pattern and saturations:
        starts.insert(0, (YEARS[first_index(saturations["HPHeat"])], "estimated", chained(pattern, starts[0][0])))
    for use in dict.fromkeys(key[2] for key in counted.table):
        own = ratio(to_array(counted.table, DIVISIONS, HOUSE_TYPES, suffix=(use,)), households, 0.0)
        saturations[use] = chain(own, saturations[use]) if use in saturations else own
    release.origins[SERIES] = spans(*starts)
    return saturations


def _weights(
    release: Release,
    saturations: Saturations,
    uses: tuple[str, ...],
    survey: HomeSurvey | None,
    pattern: Release | None,
) -> dict[str, Array]:
    """Each kind of equipment's expected kWh per household, by which a heating or cooling total is split.

    That is the survey's or the pattern's use × the change in saturation ÷ efficiency.
    """
    now = {use: service_per_efficiency(release, saturations, use) for use in uses}
    if survey:
        at = np.s_[..., survey.year : survey.year + 1]
        return {use: survey.kwh_per_household[use][at] * ratio(now[use], now[use][at], 0.0) for use in uses}
    assert pattern is not None  # without either, there would be no saturations
    used, before = Stock.of(pattern, SECTOR).intensity, stored_saturations(pattern)
    return {use: used[FUEL, use] * ratio(now[use], service_per_efficiency(pattern, before, use)) for use in uses}


def _split_among_equipment(
    stock: Stock, release: Release, evidence: Evidence, survey: HomeSurvey | None, pattern: Release
) -> None:
    """Estimate the saturations, and share heating and cooling out by them."""
    saturations = estimate_saturations(release, evidence, pattern, survey, stock.size)
    groups = MAIN_HEATERS, COOLERS
    if is_new_survey(survey, pattern):
        for uses in groups:
            weights = _weights(release, saturations, uses, survey, pattern)
            saturations = follow_divisions(saturations, stock, release, weights, uses)
        add_note(release, SERIES, "Heating and cooling rise further where a division's load outgrows the nation's.")
    store_saturations(release, saturations)
    for uses in groups:
        load = np.sum([stock.intensity[FUEL, use] for use in uses], axis=0)
        split_load(stock, uses, load, _weights(release, saturations, uses, survey, pattern))


def _estimate(release: Release, evidence: Evidence, national: Finding, pattern: Release) -> Stock:
    """The pattern's stock, rebased on the survey if one is given, and scaled so that it adds up to Table 4."""
    totals = {key[1]: np.array(series) for key, series in national.table.items()}
    stock, survey = Stock.lent(pattern, release, SECTOR), read_survey(evidence)
    note = f"The pattern of saebook's AEO{pattern.year} release"
    if survey and YEARS[survey.year] < pattern.default_base_year(SECTOR):
        survey = None  # the pattern rests on a later one
    is_new = is_new_survey(survey, pattern)
    if noisy := is_noisy(pattern, release, SECTOR, new_survey=is_new):
        stock.steady(release, pattern)
    if survey:
        levels = {(FUEL, use): kwh for use, kwh in survey.kwh_per_household.items()}
        stock.rebase(survey.year, levels, survey.households if is_new else None)
    if all(kind in totals for kind in HOUSE_TYPES):
        stock.size = stock.size * hold_back(np.array([totals[kind] for kind in HOUSE_TYPES]) / stock.size.sum(axis=0))
    stock.size = stock.size * hold_back(totals["Size"] / stock.size.sum(axis=(0, 1)))

    by_type = {
        load: scale_to_types(stock, evidence, FUEL, load, [(FUEL, use) for use in uses])
        for load, uses in {"Heat": MAIN_HEATERS, "SecHeat": ("SecHeat",), "Cool": COOLERS}.items()
    }
    _split_among_equipment(stock, release, evidence, survey, pattern)

    table4, start = evidence.credit(national)[1], YEARS[stock.first_index()]
    first = YEARS[first_index(totals["Size"])]
    for row in (key[1] for key in national.table if key[0] == FUEL):
        uses, total, linked = NATIONAL_PARTS.get((SECTOR, row), (row,)), totals[row].copy(), first
        if row in LEFT_OUT[SECTOR]:
            total[: _settled(release)], linked = np.nan, max(first, YEARS[_settled(release)])
        stock.scale([(FUEL, use) for use in uses], total)
        level = f"The {survey.title}, growing as in AEO2021" if survey and row != "Lighting" else note
        for use in uses:
            source = f"{level}, scaled to {by_type.get(row, '')}{table4}.{f' {_SPLIT}' if len(uses) > 1 else ''}"
            history: Start = (start, "estimated", chained(pattern, linked, smoothed=noisy))
            release.origins[f"{SECTOR}.{FUEL}.{use}"] = spans(history, (linked, "estimated", source))
    for use, part in LEFT_OUT[SECTOR].items():
        stock.left_out[FUEL, use] = 0 * stock.size[:, 0]
        stock.leave_out_rest((FUEL, use), totals[use])
        stock.left_out[FUEL, use][:, : first - YEARS[0]] *= 0
        rest: Start = (first, "estimated", f"{table4}, less the smoothed figure, spread by households.")
        release.origins[f"{SECTOR}.{FUEL}.{part}"] = spans(rest, backcast=False)
    detail = " by house type" if HOUSE_TYPES[0] in totals else ""
    size = f"{f'The {survey.title}' if survey else note}, scaled to {table4}{detail}."
    release.origins[f"{SECTOR}.size"] = spans((start, "estimated", chained(pattern, first)), (first, "estimated", size))
    return stock
