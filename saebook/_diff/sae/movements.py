"""Each series' level and growth in two workbooks, side by side, the largest changes first."""

import math
from typing import NamedTuple

from saebook._compound import compound_growth
from saebook._diff.cells.changes import Tolerance
from saebook._diff.sae.figures import (
    EFFICIENCY,
    INDICES,
    INTENSITY,
    OFFICE,
    PRICE,
    PV,
    SERVERS,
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

# Why a difference may be no news. A series has at most one mark of each row.
RECLASSIFIED, NEW_SURVEY = "reclassified", "new survey"
BACKCAST, BORROWED, ESTIMATED = "backcast", "borrowed", "estimated"

_SURVEY_RELEASE = 2025  # the first on the 2018 building survey and the 2020 household survey
_SERVERS_RELEASE = 2026  # the first that reports servers apart


class Span(NamedTuple):
    """The years compared. The near term runs from `start` to `near`, and the long term from `start` to `end`."""

    start: int
    near: int
    end: int


class Track(NamedTuple):
    """One series in one workbook: its levels in the years of a `Span`, and compound growth as a fraction a year."""

    start: float | None
    near: float | None
    end: float | None
    near_growth: float | None
    long_growth: float | None


class Movement(NamedTuple):
    """One series in the old workbook and in the new."""

    tab: str
    item: str
    unit: str
    old: Track
    new: Track
    gaps: Series  # new less old, in the years of the span in which that is beyond the tolerance
    is_partial: bool  # in some year of the span only one side has a number
    is_sum: bool  # of other series in its tab
    marks: tuple[str, ...]  # such as ESTIMATED

    @property
    def moved(self) -> bool:
        return bool(self.gaps) or self.is_partial

    @property
    def mark(self) -> str:
        return ", ".join(self.marks)

    @property
    def change(self) -> float | None:
        """New less old in the span's last year."""
        return None if self.old.end is None or self.new.end is None else self.new.end - self.old.end

    @property
    def relative_change(self) -> float | None:
        return self.change / abs(self.old.end) if self.change is not None and self.old.end else None

    def growth_rates(self, span: Span) -> dict[int, tuple[float | None, float | None]]:
        """The old and the new yearly growth, by the year to which it runs: the near term's, then the long term's."""
        old, new = self.old, self.new
        return {span.near: (old.near_growth, new.near_growth), span.end: (old.long_growth, new.long_growth)}


def choose_span(old: Figures, new: Figures, start: int | None, end: int | None) -> Span | None:
    """The years to compare: by default, from the later release's year to the last. None if under two are shared."""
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
    has_office = all((INTENSITY, OFFICE) in figures.series for figures in (old, new))
    latest = max(figures.identity.aeo or 0 for figures in (old, new))
    return has_office and latest >= _SERVERS_RELEASE and old.has_servers_apart != new.has_servers_apart


def survey_changed(old: Figures, new: Figures) -> bool:
    """Whether the two releases rest on different surveys of buildings or households."""
    releases = [figures.identity.aeo for figures in (old, new) if figures.identity.aeo]
    return bool(releases) and min(releases) < _SURVEY_RELEASE <= max(releases)


def measure(old: Figures, new: Figures, span: Span, tolerance: Tolerance) -> list[Movement]:
    """A movement for each series, tab by tab. Within a tab the largest changes come first, and the sums last.

    A tab that only one side has is left out; see `one_sided_tabs`.
    """
    reclassified = servers_were_reclassified(old, new)
    old_series, new_series = (with_office_sum(side) if reclassified else side.series for side in (old, new))
    left_out, movements = one_sided_tabs(old, new), []
    for tab in (tab for tab in _tabs(new) if tab not in left_out):
        rows = []
        for key in (key for key in new_series | old_series if key[0] == tab):
            before, after = old_series.get(key, {}), new_series.get(key, {})
            if {*before.values(), *after.values()} <= {0.0, 1.0 if tab == EFFICIENCY else 0.0}:
                continue  # an end use that neither release has, or one without an efficiency
            years = range(span.start, span.end + 1)
            shared = (year for year in years if year in before and year in after)
            gaps = {
                year: after[year] - before[year] for year in shared if not tolerance.same(before[year], after[year])
            }
            is_partial = any((year in before) != (year in after) for year in years)
            marks = _marks(old, new, key, span, moved=bool(gaps))
            tracks = _track(before, span), _track(after, span)
            unit = new.unit(key) or old.unit(key)
            rows.append(Movement(*key, unit, *tracks, gaps, is_partial, _is_sum(new, key), marks))
        movements += _ranked(rows)
    return movements


def _tabs(figures: Figures) -> tuple[str, ...]:
    return INTENSITY, INDICES, EFFICIENCY, SHARES, figures.subject.size_tab, STRUCTURE, PV, PRICE


def one_sided_tabs(old: Figures, new: Figures) -> dict[str, str]:
    """The tabs that cannot be compared, each with the side that lacks it: "old" or "new"."""
    old_tabs, new_tabs = ({tab for tab, _ in side.series} for side in (old, new))
    return {tab: "new" if tab in old_tabs else "old" for tab in _tabs(new) if (tab in old_tabs) != (tab in new_tabs)}


def with_office_sum(figures: Figures) -> dict[Key, Series]:
    """The series, with Office + DataCenter added, which is comparable across the release that split the two."""
    series = dict(figures.series)
    for tab in (tab for tab in (INTENSITY, INDICES) if (tab, OFFICE) in series):
        office, servers = series.get((tab, OFFICE), {}), series.get((tab, SERVERS), {})
        series[tab, SERVERS] = servers or dict.fromkeys(office, 0.0)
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
    shifted = max((size(movement) for movement in movements if RECLASSIFIED in movement.marks), default=0)

    def rank(movement: Movement) -> tuple[int, float, bool]:
        if movement.is_sum:
            return {OFFICE_WITH_SERVERS: 1, TOTAL: 3}.get(movement.item, 2), 0, False
        return 0, -(shifted if RECLASSIFIED in movement.marks else size(movement)), movement.item != SERVERS

    return sorted(movements, key=rank)


def _track(series: Series, span: Span) -> Track:
    def growth(year: int) -> float | None:
        rate = compound_growth(series.get(span.start, 0.0), series.get(year, 0.0), year - span.start)
        return None if math.isnan(rate) else rate

    start, near, end = map(series.get, span)
    return Track(start, near, end, growth(span.near), growth(span.end))


def _marks(old: Figures, new: Figures, key: Key, span: Span, *, moved: bool) -> tuple[str, ...]:
    """The labels that say why a series' change may be no news from EIA, such as "estimated".

    Two workbooks of one release and division get none: a difference between them is the user's own.
    """
    if old.has_sources_of(new) and old.identity.division == new.identity.division:
        return ()
    kinds = _origins(old, key, span) | _origins(new, key, span)
    weakest = [kind for kind in (BACKCAST, BORROWED, ESTIMATED) if kind in kinds][:1]
    if not moved:  # standing still is no news either, when the series was lent
        return (BORROWED,) if weakest == [BORROWED] else ()
    tab, item = key
    if tab == EFFICIENCY and weakest == [BORROWED] and old.origins.get(tab) == new.origins.get(tab):
        return ()  # both borrow the same series, so the user changed it
    if tab in (INTENSITY, INDICES, SHARES) and item in (OFFICE, SERVERS) and servers_were_reclassified(old, new):
        return RECLASSIFIED, *weakest
    if tab in (INTENSITY, INDICES, new.subject.size_tab) and survey_changed(old, new):
        return NEW_SURVEY, *weakest
    return tuple(weakest)


def _origins(figures: Figures, key: Key, span: Span) -> set[str]:
    """The kinds of origin that About gives for a series over the span."""
    tab, item = key
    subject = figures.subject
    if tab in (INTENSITY, INDICES) and _is_sum(figures, key):
        # A sum is an estimate if any part is; only a series that is borrowed as a whole is called borrowed.
        parts = {kind for use in subject.end_uses for kind in _origins(figures, (INTENSITY, use), span)}
        return {ESTIMATED} if parts - {"EIA"} else parts
    if tab == SHARES and not subject.is_residential:
        return {ESTIMATED}  # EIA publishes no commercial saturation path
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
