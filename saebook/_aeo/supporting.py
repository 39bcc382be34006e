"""A release's degree days, efficiencies and prices: its own where given, else borrowed and labelled so."""

import numpy as np

from saebook._aeo.arrays import chain, first_index
from saebook._aeo.findings import Evidence, Topic
from saebook._aeo.provenance import Start, lent, spans, starts_of
from saebook._errors import SaebookError, warn
from saebook._release.release import NATION, Release, Series, Table
from saebook._release.year_rows import first_year
from saebook._vocabulary import DIVISIONS, YEARS


def add_degree_days(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """The published years over the model's input file, over the lender's."""
    days: Table = dict(pattern.tables["degree_days"]) if pattern else {}
    starts = starts_of(lent(pattern, "degree_days", release)) if pattern else []
    for topic in (Topic.DEGREE_DAY_INPUTS, Topic.DEGREE_DAYS):
        if found := evidence.get(topic):
            kind, source = evidence.credit(found)
            first = max(map(first_year, found.table.values()))
            cut = first - YEARS[0]
            days = {key: days.get(key, series)[:cut] + series[cut:] for key, series in found.table.items()}
            starts.append((first, kind, f"{source}."))
    if not starts or starts[0][0] > YEARS[0]:
        raise SaebookError(f"there are no degree days from {YEARS[0]} on. Add kdegday.txt.")
    release.tables["degree_days"], release.origins["degree_days"] = days, spans(*starts, backcast=False)
    if pattern and pattern.year != release.year and starts[-1][1] == "borrowed":
        warn(
            f"the degree days are borrowed from another release, so some weather will stay in Heat and Cool. "
            f"Add AEO{release.year}'s Table 5 or kdegday.txt."
        )


def add_efficiency(release: Release, evidence: Evidence, pattern: Release | None, sector: str) -> None:
    """KSDOUT's by division, over Table 21's or 22's for the nation, over the lender's. Each is linked to the next."""
    name, series = f"{sector}_efficiency", f"{sector}.efficiency"
    table: Table = dict(pattern.tables.get(name, {})) if pattern else {}
    starts = starts_of(lent(pattern, series, release)) if pattern else []
    topics = (Topic.NATIONAL_EFFICIENCY, Topic.EFFICIENCY) if sector == "commercial" else (Topic.HOME_EFFICIENCY,)
    for topic in topics:
        if found := evidence.get(topic):
            national = topic is not Topic.EFFICIENCY
            kind, source = evidence.credit(found)
            first = min(map(first_year, found.table.values()))
            source += ", for the nation." if national else ", and the nation's where a division has no such equipment."
            starts = [*_linked(starts, first), (first, kind, source)]
            for key, values in found.table.items():
                table[(NATION, *key) if national else key] = link(_without_gaps(values), table.get((NATION, *key[-2:])))
    if table:
        release.tables[name], release.origins[series] = table, spans(*starts)


def add_shell(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """The nation's building shell indices."""
    name, series = "residential_structure", "residential.shell"
    table = {key: row for key, row in (pattern.tables.get(name, {}) if pattern else {}).items() if key[0] == NATION}
    starts = starts_of(lent(pattern, series, release)) if pattern else []
    if found := evidence.get(Topic.HOME_SHELL):
        kind, source = evidence.credit(found)
        first = min(map(first_year, found.table.values()))
        starts = [*_linked(starts, first), (first, kind, f"{source}, for the nation.")]
        table = {(NATION, *key): link(values, table.get((NATION, *key))) for key, values in found.table.items()}
    if not table:
        raise SaebookError("there are no building shell indices to borrow. Add Table 21.")
    release.tables.setdefault(name, {}).update(table)
    release.origins[series] = spans(*starts)


def _linked(starts: list[Start], first: int) -> list[Start]:
    known = [year for year, kind, _ in starts if kind != "backcast"]
    return [(known[0], "borrowed", f"An earlier table's growth, linked at {first}.")] if known else []


def _without_gaps(series: Series) -> Series:
    """A year in which a division has none of the equipment takes its neighbours' efficiency."""
    values = np.array(series)
    known = np.flatnonzero(values > 0)
    if not known.size:
        return [1.0] * len(series)
    return np.interp(np.arange(len(values)), known, values[known], left=np.nan).tolist()  # type: ignore[no-any-return]


def link(series: Series, earlier: Series | None) -> Series:
    if earlier is None or np.isnan(earlier[first_index(np.array(series))]):
        return series
    return chain(np.array(series), np.array(earlier)).tolist()  # type: ignore[no-any-return]


def add_prices(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Prices are never borrowed from a bundled release of another year or case: a forecast can do without them."""
    published, modelled = evidence.get(Topic.PRICES), evidence.get(Topic.MODEL_PRICES)
    if published and not evidence.owns(published):
        warn(f"{published.source.path}: not used, since its prices are not those of {release.title}.")
        published = None
    if found := published or modelled:
        for division in DIVISIONS:
            if published and not any(key[0] == division for key in found.table):
                raise SaebookError(f"{found.source.path}: there are no prices for {division}. Add its Table 3.")
        kind, source = evidence.credit(found)
        release.tables["prices"], release.dollar_year = found.table, found.dollar_year
        release.origins["prices"] = spans(
            (min(map(first_year, found.table.values())), kind, f"{source}."), backcast=False
        )
    elif pattern and "prices" in pattern.tables and lent(pattern, "prices", release) == pattern.origins["prices"]:
        release.tables["prices"], release.dollar_year = pattern.tables["prices"], pattern.dollar_year
        release.origins["prices"] = pattern.origins["prices"]
