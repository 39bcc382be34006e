"""Building the record of where each run of years came from."""

import numpy as np

from saebook._aeo.estimate.arrays import first_index
from saebook._aeo.estimate.stock import Stock
from saebook._release.backcast import RULE
from saebook._release.cases import same_release
from saebook._release.release import Kind, Origin, Release
from saebook._vocabulary import LEFT_OUT, YEARS

Start = tuple[int, Kind, str]  # an origin's first year, kind and source


def spans(*starts: Start, backcast: bool = True) -> list[Origin]:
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


def add_note(release: Release, series: str, note: str) -> None:
    """Add a sentence to the source of a series' last years."""
    *earlier, last = release.origins[series]
    release.origins[series] = [*earlier, last._replace(source=f"{last.source} {note}")]


def starts_of(origins: list[Origin]) -> list[Start]:
    return [(origin.first, origin.kind, origin.source) for origin in origins]


def lent(lender: Release, series: str, borrower: Release) -> list[Origin]:
    """The origins of a series that one release takes from another as it is."""
    origins = lender.origins.get(series, [])
    if same_release(lender, borrower):
        return list(origins)
    return [
        origin
        if origin.kind in ("borrowed", "backcast")
        else origin._replace(kind="borrowed", source=_from(lender, origin))
        for origin in origins
    ]


def _from(lender: Release, origin: Origin) -> str:
    return origin.source if origin.kind == "EIA" else f"Estimated for {lender.title}. {origin.source}"


def is_noisy(lender: Release, borrower: Release, sector: str, *, new_survey: bool) -> bool:
    """Whether a lender's history has steps that would not be the borrower's own."""
    return new_survey or (lender.is_detailed(sector) and lender.year != borrower.year)


def chained(lender: Release, first: int, *, smoothed: bool = False) -> str:
    return f"Follows the growth in saebook's AEO{lender.year} release{', smoothed' * smoothed}, linked at {first}."


def link_history(stock: Stock, release: Release, pattern: Release | None, source: str) -> None:
    """Give EIA's own detail the earlier years that a pattern covers, and record the origins of both."""
    sector, first = stock.sector, max(map(first_index, stock.intensity.values()))
    stock.size[..., :first] = np.nan
    starts: list[Start] = [(YEARS[first], "EIA", source)]
    if pattern and pattern.has(sector, "electric"):
        earlier = Stock.lent(pattern, release, sector)
        stock.link_to(earlier)
        starts.insert(0, (YEARS[earlier.first_index()], "estimated", chained(pattern, YEARS[first])))
    release.origins[f"{sector}.size"] = spans(*starts)
    release.origins |= {f"{sector}.{fuel}.{use}": spans(*starts) for fuel, use in stock.intensity}
    for fuel, use in stock.left_out:
        release.origins[f"{sector}.{fuel}.{LEFT_OUT[sector][use]}"] = spans(starts[-1], backcast=False)
