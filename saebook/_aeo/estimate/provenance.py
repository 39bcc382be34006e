"""Building a release's `origins`: for each series, which years are EIA's, estimated, borrowed or backcast."""

import numpy as np

from saebook._aeo.estimate.arrays import first_index
from saebook._aeo.estimate.stock import Stock
from saebook._release.backcast import RULE
from saebook._release.cases import same_release
from saebook._release.release import Kind, Origin, Release
from saebook._vocabulary import LEFT_OUT, YEARS

Start = tuple[int, Kind, str]  # an origin's first year, kind and source


def spans(*starts: Start, backcast: bool = True) -> list[Origin]:
    """Origins that each run from their start up to the next start, or to 2050. One that is left no year is dropped.

    With `backcast`, the years before the first start are marked as backcast.
    """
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
    """The origins of a series that `borrower` copies from `lender`: "borrowed", unless they are the same release."""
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
    """Whether the lender's history needs smoothing, because its steps come from its own weather, prices or survey."""
    return new_survey or (lender.is_detailed(sector) and lender.year != borrower.year)


def chained(lender: Release, first: int, *, smoothed: bool = False) -> str:
    """The source note for years that follow the lender's growth up to the year `first`."""
    return f"Follows the growth in saebook's AEO{lender.year} release{', smoothed' * smoothed}, linked at {first}."


def link_history(stock: Stock, release: Release, pattern: Release | None, source: str) -> None:
    """Extend EIA's own detail back with the pattern's growth, and record the origins of both parts."""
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
