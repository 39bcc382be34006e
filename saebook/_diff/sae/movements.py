"""Each series' level and growth in two workbooks, side by side, the largest changes first."""

from typing import NamedTuple

from saebook._diff.cells.changes import Tolerance
from saebook._diff.sae.figures import (
    EFFICIENCY,
    INDICES,
    INTENSITY,
    PRICE,
    PV,
    SHARES,
    TOTAL,
    Figures,
    Key,
    Series,
)
from saebook._errors import SaebookError

NEAR_TERM_YEARS = 5
OFFICE_WITH_SERVERS = "Office + DataCenter"

_SURVEY_RELEASE = 2025  # the first on the 2018 building survey and the 2020 household survey


class Span(NamedTuple):
    """The years compared. The near term runs from `start` to `near`, and the long term from `start` to `end`."""

    start: int
    near: int
    end: int


class Track(NamedTuple):
    """One series in one workbook. Growth is compound, a year, as a fraction."""

    start: float | None
    near: float | None
    end: float | None
    near_growth: float | None
    long_growth: float | None


class Movement(NamedTuple):
    tab: str
    item: str
    unit: str
    old: Track
    new: Track
    moved: bool  # in any year of the span
    is_sum: bool
    mark: str  # why the difference may not be news: "estimated", "borrowed", "backcast", "reclassified"

    @property
    def change(self) -> float | None:
        """In the last year."""
        return None if self.old.end is None or self.new.end is None else self.new.end - self.old.end

    @property
    def relative_change(self) -> float | None:
        return self.change / abs(self.old.end) if self.change is not None and self.old.end else None


def choose_span(old: Figures, new: Figures, start: int | None, end: int | None) -> Span | None:
    """By default, from the later release's year to the last year. None if the workbooks share fewer than two years."""
    old_years, new_years = (
        {year for (tab, _), series in figures.series.items() if tab in (INTENSITY, INDICES) for year in series}
        for figures in (old, new)
    )
    years = sorted(old_years & new_years)
    if len(years) < 2:
        return None
    for option, year in (("--from", start), ("--to", end)):
        if year is not None and year not in years:
            raise SaebookError(
                f"{option} {year} is outside the years of both workbooks. Use {years[0]} to {years[-1]}."
            )
    end = end or years[-1]
    if start is None:
        release = max(old.identity.aeo or 0, new.identity.aeo or 0)
        start = release if release in years and release < end else years[0]
    if start >= end:
        raise SaebookError(f"the comparison would run from {start} to {end}. Give a --from that is before --to.")
    return Span(start, min(start + NEAR_TERM_YEARS, end), end)


def servers_were_reclassified(old: Figures, new: Figures) -> bool:
    """Whether one release reports servers apart while the other has them inside Office."""
    releases = [figures.identity.aeo or 0 for figures in (old, new)]
    has_servers = [any(figures.series.get((INTENSITY, "DataCenter"), {}).values()) for figures in (old, new)]
    return min(releases) < 2026 <= max(releases) and any(has_servers)


def survey_changed(old: Figures, new: Figures) -> bool:
    releases = [figures.identity.aeo for figures in (old, new) if figures.identity.aeo]
    return bool(releases) and min(releases) < _SURVEY_RELEASE <= max(releases)


def measure(old: Figures, new: Figures, span: Span, tolerance: Tolerance) -> list[Movement]:
    """Tab by tab; within a tab the parts by the size of their change, then the sums."""
    reclassified = servers_were_reclassified(old, new)
    old_series, new_series = (_with_office_sum(side) if reclassified else side.series for side in (old, new))
    movements = []
    for tab in (INTENSITY, INDICES, EFFICIENCY, SHARES, new.subject.size_tab, PV, PRICE):
        rows = []
        for key in (key for key in new_series | old_series if key[0] == tab):
            before, after = old_series.get(key, {}), new_series.get(key, {})
            if {*before.values(), *after.values()} <= {0.0, 1.0 if tab == EFFICIENCY else 0.0}:
                continue  # an end use that neither release has, or one without an efficiency
            years = range(span.start, span.end + 1)
            moved = not all(tolerance.same(before.get(year), after.get(year)) for year in years)
            marks = _marks(old, new, key, span, reclassified) if moved else []
            tracks = _track(before, span), _track(after, span)
            unit = (new if after else old).unit(key)
            rows.append(Movement(*key, unit, *tracks, moved, _is_sum(new, key), ", ".join(marks)))
        movements += sorted(rows, key=_rank)
    return movements


def _with_office_sum(figures: Figures) -> dict[Key, Series]:
    series = dict(figures.series)
    for tab in (INTENSITY, INDICES):
        office, servers = series.get((tab, "Office"), {}), series.get((tab, "DataCenter"), {})
        series[tab, OFFICE_WITH_SERVERS] = {year: value + servers.get(year, 0.0) for year, value in office.items()}
    return series


def _is_sum(figures: Figures, key: Key) -> bool:
    tab, item = key
    if tab == INTENSITY:
        return item in {"Heat", "Cool", "Other", TOTAL, OFFICE_WITH_SERVERS} - set(figures.subject.end_uses)
    return item in (TOTAL, OFFICE_WITH_SERVERS) or key == (INDICES, "Other")


def _rank(movement: Movement) -> tuple[int, float]:
    if movement.is_sum:
        return {OFFICE_WITH_SERVERS: 1, TOTAL: 3}.get(movement.item, 2), 0
    mixes_units = movement.tab in (EFFICIENCY, SHARES, PV, PRICE)
    change = movement.relative_change if mixes_units else movement.change
    return 0, -round(abs(change or 0), 9) if movement.moved else 0


def _track(series: Series, span: Span) -> Track:
    def growth(year: int) -> float | None:
        first, last = series.get(span.start, 0.0), series.get(year, 0.0)
        return float((last / first) ** (1 / (year - span.start))) - 1 if first > 0 and last > 0 else None

    start, near, end = map(series.get, span)
    return Track(start, near, end, growth(span.near), growth(span.end))


def _marks(old: Figures, new: Figures, key: Key, span: Span, reclassified: bool) -> list[str]:
    """Between two workbooks of one release a difference is the user's own, whatever the series' origin."""
    if old.release == new.release and old.identity.division == new.identity.division:
        return []
    marks = ["reclassified"] if reclassified and key[1] in ("Office", "DataCenter") else []
    weakest = [
        _weakest_origin(side, key, span) for side in (old, new) if key in side.series or key[1] == OFFICE_WITH_SERVERS
    ]
    return marks + [kind for kind in ("backcast", "borrowed", "estimated") if kind in weakest][:1]


def _weakest_origin(figures: Figures, key: Key, span: Span) -> str:
    tab, item = key
    subject = figures.subject
    if _is_sum(figures, key) and tab != subject.size_tab:
        # A sum is an estimate if any part is; only a series that is borrowed as a whole is called borrowed.
        parts = {_weakest_origin(figures, (INTENSITY, use), span) for use in subject.end_uses}
        return "estimated" if parts - {"EIA"} else "EIA"
    row = {
        EFFICIENCY: "Efficiency",
        SHARES: "Efficiency",
        PRICE: "Price",
        subject.size_tab: subject.size_label,
        PV: "PV generation" if item == "Generation" else "PV installs, size and other inputs",
    }.get(tab, item)
    origins = figures.origins.get(row, [])
    kinds = {origin.kind for origin in origins if origin.first <= span.end and origin.last >= span.start}
    if tab == SHARES:
        return "estimated"  # EIA publishes no saturation path
    return next((kind for kind in ("backcast", "borrowed", "estimated") if kind in kinds), "EIA")
