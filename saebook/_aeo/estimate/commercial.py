"""The commercial sector of a release: EIA's own detail where there is any, else a pattern scaled to Table 5."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, hold_back, ratio, to_array
from saebook._aeo.estimate.building_survey import rebase_on_survey
from saebook._aeo.estimate.provenance import Start, chained, lent, link_history, spans
from saebook._aeo.estimate.stock import Stock
from saebook._aeo.evidence import Evidence, Finding, Topic
from saebook._aeo.readers.detail import UNSPECIFIED
from saebook._errors import SaebookError, warn
from saebook._release.release import Release
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, END_USES, YEARS

SECTOR = "commercial"
_NO_SERVERS = "Zero: before AEO2026, EIA reports servers inside Office."
_MISC = "It is not scaled to Table 5, which mixes it with unspecified energy: per sq ft it follows AEO2021."


def add_commercial(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    energy, floor, national = (evidence.get(topic) for topic in (Topic.ENERGY, Topic.FLOOR, Topic.NATIONAL))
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
    """Scale a pattern so that floor space and each end use add up to Table 5 in every year that it has."""
    totals = {key: np.array(series) for key, series in national.table.items()}
    fuels = [fuel for fuel in END_USES if (fuel, "Misc") in totals]
    stock = Stock.lent(pattern, release, SECTOR)
    main_misc = {fuel: stock.national_tbtu((fuel, "Misc")) for fuel in fuels}
    notes = rebase_on_survey(stock, evidence)
    _match_servers(stock, national)
    stock.intensity = {use: values for use, values in stock.intensity.items() if use[0] in fuels}

    table5, default_note = evidence.credit(national)[1], f"The pattern of saebook's AEO{pattern.year} release"
    start, first = YEARS[stock.first_index()], YEARS[max(map(first_index, totals.values()))]
    history: Start = (start, "estimated", chained(pattern, first))
    _scale_floor(stock, release, evidence, totals.get(("", "Size")), pattern, history, notes.get("size", default_note))
    for use in stock.intensity:
        note = notes.get(use, default_note)
        if use[1] != "Misc":
            stock.scale([use], totals[use])
            source = f"{note}, scaled to {table5}."
            release.origins[f"{SECTOR}.{use[0]}.{use[1]}"] = spans(history, (max(start, first), "estimated", source))
    for fuel in fuels:
        source = f"{notes.get((fuel, 'Misc'), default_note)}. {_MISC}"
        if not release.case.main and (main := _main_case_total(pattern, release, fuel)) is not None:
            stock.scale([(fuel, "Misc")], main_misc[fuel] * totals[fuel, "Misc"] / main)
            source += " Moved by this case's Other Uses over the main case's."
        release.origins[f"{SECTOR}.{fuel}.Misc"] = spans((start, "borrowed", source))
        stock.leave_out_rest((fuel, "Misc"), totals[fuel, "Misc"])
        rest = f"Other Uses in {table5}, less Misc. Held at the {first} gap before that year."
        release.origins[f"{SECTOR}.{fuel}.Unspecified"] = spans((start, "estimated", rest), backcast=False)
    return stock


def _main_case_total(pattern: Release, release: Release, fuel: str) -> Array | None:
    if pattern.year == release.year and (SECTOR, fuel, "Misc") in pattern.tables.get("national", {}):
        return np.array(pattern.series("national", SECTOR, fuel, "Misc"))
    warn(
        f"{fuel} Misc does not follow this side case, for lack of AEO{release.year}'s main case. Put both in one file."
    )
    return None


def _match_servers(stock: Stock, national: Finding) -> None:
    """Keep servers apart from Office exactly where Table 5 does."""
    servers, office = ("electric", "DataCenter"), ("electric", "Office")
    if servers in national.table and servers not in stock.intensity:
        raise SaebookError(f"{national.source.path}: lists servers, which no release before AEO2026 does. Check --aeo.")
    if servers in stock.intensity and servers not in national.table:
        stock.intensity[office] = stock.intensity[office] + stock.intensity.pop(servers)


def _scale_floor(
    stock: Stock,
    release: Release,
    evidence: Evidence,
    total: Array | None,
    pattern: Release,
    history: Start,
    note: str,
) -> None:
    by_type = evidence.get(Topic.TYPE_FLOOR)
    targets: dict[str, Array] = {}
    if by_type and evidence.owns(by_type):
        targets["Table 22 by building type"] = to_array(by_type.table, BUILDING_TYPES)
    if total is not None:
        targets["Table 5"] = total
    for target in targets.values():
        stock.size = stock.size * hold_back(ratio(target, stock.size.sum(axis=0 if target.ndim == 2 else (0, 1))))
    if targets:
        source = f"{note}, scaled to AEO{release.year} {' and '.join(targets)}."
        first = max(history[0], *(YEARS[first_index(target)] for target in targets.values()))
        release.origins[f"{SECTOR}.size"] = spans(history, (first, "estimated", source))
    else:
        release.origins[f"{SECTOR}.size"] = lent(pattern, f"{SECTOR}.size", release)
