"""A release's efficiencies and building shell indices: its own where given, else borrowed and labelled so."""

import numpy as np

from saebook._aeo.estimate.arrays import chain, first_index
from saebook._aeo.estimate.provenance import Start, lent, spans, starts_of
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._release.release import NATION, Release, Series, Table
from saebook._release.year_rows import first_year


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
