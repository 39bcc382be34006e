"""Building the record of where each run of years came from."""

from saebook._aeo.backcast import RULE
from saebook._aeo.findings import same_case
from saebook._aeo.release import Kind, Origin, Release
from saebook._vocabulary import YEARS


def spans(*starts: tuple[int, Kind, str], backcast: bool = True) -> list[Origin]:
    """Origins from each one's first year, in order. One that a later one starts no later than is dropped."""
    if backcast:
        starts = ((YEARS[0], "backcast", RULE), *starts)
    origins: list[Origin] = []
    end = YEARS[-1]
    for first, kind, source in reversed(starts):
        if first <= end:
            origins.insert(0, Origin(first, end, kind, source))
            end = first - 1
    return origins


def starts_of(origins: list[Origin]) -> list[tuple[int, Kind, str]]:
    return [(origin.first, origin.kind, origin.source) for origin in origins]


def lent(lender: Release, series: str, borrower: Release) -> list[Origin]:
    """The origins of a series that one release takes from another as it is."""
    origins = lender.origins.get(series, [])
    if lender.year == borrower.year and same_case(lender.case, borrower.case):
        return list(origins)
    return [
        origin
        if origin.kind in ("borrowed", "backcast")
        else origin._replace(kind="borrowed", source=_from(lender, origin))
        for origin in origins
    ]


def _from(lender: Release, origin: Origin) -> str:
    return origin.source if origin.kind == "EIA" else f"Estimated for {lender.title}. {origin.source}"


def chained(lender: Release, first: int) -> str:
    return f"Follows the growth in saebook's AEO{lender.year} release, linked at {first}."
