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
    STRUCTURE,
    TOTAL,
    Figures,
    Key,
    Series,
)
from saebook._errors import SaebookError

NEAR_TERM_YEARS = 5
OFFICE_WITH_SERVERS = "Office + DataCenter"
RECLASSIFIED = "reclassified"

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
    for tab in (INTENSITY, INDICES, EFFICIENCY, SHARES, new.subject.size_tab, STRUCTURE, PV, PRICE):
        rows = []
        for key in (key for key in new_series | old_series if key[0] == tab):
            before, after = old_series.get(key, {}), new_series.get(key, {})
            if {*before.values(), *after.values()} <= {0.0, 1.0 if tab == EFFICIENCY else 0.0}:
                continue  # an end use that neither release has, or one without an efficiency
            years = range(span.start, span.end + 1)
            moved = not all(tolerance.same(before.get(year), after.get(year)) for year in years)
            mark = _mark(old, new, key, span, reclassified=reclassified, moved=moved)
            tracks = _track(before, span), _track(after, span)
            unit = (new if after else old).unit(key)
            rows.append(Movement(*key, unit, *tracks, moved, _is_sum(new, key), mark))
        movements += _ranked(rows)
    return movements


def _with_office_sum(figures: Figures) -> dict[Key, Series]:
    series = dict(figures.series)
    for tab in (INTENSITY, INDICES):
        office, servers = series.get((tab, "Office"), {}), series.get((tab, "DataCenter"), {})
        series[tab, OFFICE_WITH_SERVERS] = {year: value + servers.get(year, 0.0) for year, value in office.items()}
    return series


def _is_sum(figures: Figures, key: Key) -> bool:
    tab, item = key
    if tab in (INTENSITY, INDICES):
        return item in {"Heat", "Cool", "Other", TOTAL, OFFICE_WITH_SERVERS} - set(figures.subject.end_uses)
    return item == TOTAL


def _ranked(movements: list[Movement]) -> list[Movement]:
    def size(movement: Movement) -> float:
        mixes_units = movement.tab in (EFFICIENCY, SHARES, STRUCTURE, PV, PRICE)
        return abs((movement.relative_change if mixes_units else movement.change) or 0) if movement.moved else 0

    # Servers leaving Office are one change seen twice, so the two stay together, under the larger figure.
    shifted = max((size(movement) for movement in movements if RECLASSIFIED in movement.mark), default=0)

    def rank(movement: Movement) -> tuple[int, float, bool]:
        if movement.is_sum:
            return {OFFICE_WITH_SERVERS: 1, TOTAL: 3}.get(movement.item, 2), 0, False
        return 0, -(shifted if RECLASSIFIED in movement.mark else size(movement)), movement.item != "DataCenter"

    return sorted(movements, key=rank)


def _track(series: Series, span: Span) -> Track:
    def growth(year: int) -> float | None:
        first, last = series.get(span.start, 0.0), series.get(year, 0.0)
        return float((last / first) ** (1 / (year - span.start))) - 1 if first > 0 and last > 0 else None

    start, near, end = map(series.get, span)
    return Track(start, near, end, growth(span.near), growth(span.end))


def _mark(old: Figures, new: Figures, key: Key, span: Span, *, reclassified: bool, moved: bool) -> str:
    """Between two workbooks of one release a difference is the user's own, whatever the series' origin."""
    if old.release == new.release and old.identity.division == new.identity.division:
        return ""
    kinds = _origins(old, key, span) | _origins(new, key, span)
    weakest = next((kind for kind in ("backcast", "borrowed", "estimated") if kind in kinds), "")
    if not moved:  # standing still is no news either, when the series was lent
        return weakest if weakest == "borrowed" else ""
    is_shift = reclassified and key[0] in (INTENSITY, INDICES) and key[1] in ("Office", "DataCenter")
    return ", ".join(filter(None, (RECLASSIFIED * is_shift, weakest)))


def _origins(figures: Figures, key: Key, span: Span) -> set[str]:
    """The kinds of origin that About gives for a series over the span."""
    tab, item = key
    subject = figures.subject
    if tab in (INTENSITY, INDICES) and _is_sum(figures, key):
        # A sum is an estimate if any part is; only a series that is borrowed as a whole is called borrowed.
        parts = {kind for use in subject.end_uses for kind in _origins(figures, (INTENSITY, use), span)}
        return {"estimated"} if parts - {"EIA"} else parts
    if tab == SHARES and not subject.is_residential:
        return {"estimated"}  # EIA publishes no commercial saturation path
    row = {
        EFFICIENCY: "Efficiency",
        SHARES: "Saturation",
        STRUCTURE: "Floor area" if item.endswith("Area") else "Shell efficiency",
        PRICE: "Price",
        subject.size_tab: subject.size_label,
        PV: "PV generation" if item == "Generation" else "PV installs, size and other inputs",
    }.get(tab, item)
    origins = figures.origins.get(row, [])
    return {origin.kind for origin in origins if origin.first <= span.end and origin.last >= span.start}
