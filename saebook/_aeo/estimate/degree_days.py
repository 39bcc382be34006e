"""A release's degree days: its own where given, else borrowed and labelled so."""

from saebook._aeo.estimate.provenance import lent, spans, starts_of
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError, warn
from saebook._release.release import Release, Table
from saebook._release.year_rows import first_year
from saebook._vocabulary import YEARS


def add_degree_days(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Add yearly HDD and CDD by division, in °F·days at a base of 65 °F.

    Each year comes from EIA's Table 4 or 5, or else from kdegday.txt, or else from the lender.
    """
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
