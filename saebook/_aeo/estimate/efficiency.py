"""A release's efficiencies and building shell indices: its own where given, else borrowed and labelled so."""

import numpy as np

from saebook._aeo.estimate.arrays import chain, first_index
from saebook._aeo.estimate.provenance import Start, lent, spans, starts_of
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError, warn
from saebook._release.release import NATION, Release, Series, Table
from saebook._release.year_rows import first_year

_TOPICS = {"commercial": (Topic.NATIONAL_EFFICIENCY, Topic.EFFICIENCY), "residential": (Topic.HOME_EFFICIENCY,)}
_BY_DIVISION = (
    ": each division's own equipment, or the nation's figure where it has none. For heating, cooling, water heating "
    "and cooking, the file rates that equipment as in New England, Middle Atlantic or East North Central."
)


def has_own_efficiency(evidence: Evidence, sector: str) -> bool:
    """Whether the imported files give the sector's efficiency, so that it need not be implied."""
    return any(map(evidence.get, _TOPICS[sector]))


def add_efficiency(release: Release, evidence: Evidence, pattern: Release | None, sector: str) -> None:
    """Add each end use's stock efficiency, in EIA's units (see `_layout/eia_data.py`).

    The first choice is KSDOUT's by division, then Table 21's or 22's for the nation, then the lender's. Years before a
    source starts follow the growth of the next choice.
    """
    name, series = f"{sector}_efficiency", f"{sector}.efficiency"
    table: Table = dict(pattern.tables.get(name, {})) if pattern else {}
    starts = starts_of(lent(pattern, series, release)) if pattern else []
    for topic in _TOPICS[sector]:
        if found := evidence.get(topic):
            national = topic is not Topic.EFFICIENCY
            kind, source = evidence.credit(found)
            first = min(map(first_year, found.table.values()))
            source += ", for the nation." if national else _BY_DIVISION
            if national:  # in place of the lender's by division too
                table = {key: row for key, row in table.items() if key[0] == NATION}
            elif kind == "EIA":
                kind = "estimated"
            else:
                warn(
                    f"{found.source.path}: its footer names another run than {release.title}, so efficiency is marked "
                    f"as borrowed from {evidence.credit(found)[1]}. Give this run's own file, or leave it out."
                )
            starts = [*_linked(starts, first), (first, kind, source)]
            for key, values in found.table.items():
                table[(NATION, *key) if national else key] = link(_without_gaps(values), table.get((NATION, *key[-2:])))
    if table:
        release.tables[name], release.origins[series] = table, spans(*starts)


def add_shell(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Add the nation's heating and cooling shell indices (lower is tighter): EIA's own, or else the lender's."""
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
    """The origin of the years before `first`, once they follow an earlier table's growth."""
    known = [year for year, kind, _ in starts if kind != "backcast"]
    return [(known[0], "borrowed", f"An earlier table's growth, linked at {first}.")] if known else []


def _without_gaps(series: Series) -> Series:
    """Interpolate over the years in which a division has none of the equipment. All 1 if it never has any."""
    values = np.array(series)
    known = np.flatnonzero(values > 0)
    if not known.size:
        return [1.0] * len(series)
    return np.interp(np.arange(len(values)), known, values[known], left=np.nan).tolist()  # type: ignore[no-any-return]


def link(series: Series, earlier: Series | None) -> Series:
    """The series, extended back with the growth of `earlier` if the two overlap."""
    if earlier is None or np.isnan(earlier[first_index(np.array(series))]):
        return series
    return chain(np.array(series), np.array(earlier)).tolist()  # type: ignore[no-any-return]
