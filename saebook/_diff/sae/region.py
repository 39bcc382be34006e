"""The summary for one pair of SAE workbooks, and for the nine divisions together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum

from saebook._diff.cells.changes import Tolerance
from saebook._diff.sae.attribution import Attribution, Levels, Mixtures, attribute, mix_inputs
from saebook._diff.sae.figures import (
    EFFICIENCY,
    INTENSITY,
    OFFICE,
    PRICE,
    SERVERS,
    SHARES,
    STRUCTURE,
    TOTAL,
    WEATHER,
    Figures,
    Key,
    SaeBook,
    Series,
    SeriesSet,
)
from saebook._diff.sae.footing import restate
from saebook._diff.sae.movements import OFFICE_WITH_SERVERS, Movement, Span, choose_span, measure
from saebook._diff.sae.shapley import coalitions
from saebook._release.release import NATION
from saebook._vocabulary import DIVISIONS
from saebook._xlsx.compute import Calculator


@dataclass(frozen=True)
class Region:
    """Two SAE workbooks compared, or two sets of nine: what moved, and what is needed to say why."""

    name: str
    span: Span
    stored: Figures  # the old workbook as it is
    old: Figures  # the same, on the new one's base year and dollars
    new: Figures
    movements: list[Movement]
    mixtures: Mixtures | None  # None when the change cannot be attributed

    @property
    def moved(self) -> bool:
        return self.stored.base_year != self.new.base_year or any(movement.moved for movement in self.movements)

    @cached_property
    def attributions(self) -> list[Attribution]:
        return attribute(self.mixtures, self.stored, self.old, self.new, self.span.end) if self.mixtures else []

    def of_tab(self, tab: str) -> list[Movement]:
        return [movement for movement in self.movements if movement.tab == tab]

    def find(self, tab: str, item: str) -> Movement | None:
        return next((movement for movement in self.of_tab(tab) if movement.item == item), None)

    def attributed_total(self, tab: str) -> Attribution | None:
        return next((found for found in self.attributions if (found.tab, found.item) == (tab, TOTAL)), None)

    def like_for_like(self, tab: str) -> list[Movement]:
        """A tab's end uses without their sums. Office and DataCenter count as one where servers moved between them."""
        both = self.find(tab, OFFICE_WITH_SERVERS)
        uses = [use for use in self.of_tab(tab) if not use.is_sum and not (both and use.item in (OFFICE, SERVERS))]
        return [*uses, both] if both else uses


def summarize(
    name: str,
    books: tuple[SaeBook, SaeBook],
    years: tuple[int | None, int | None],
    tolerance: Tolerance,
    calculator: Calculator,
) -> Region | None:
    """Compare two workbooks' series. None if they share no years. `years` are the user's --from and --to."""
    stored, new = (book.figures() for book in books)
    if (span := choose_span(stored, new, *years)) is None:
        return None
    old = restate(stored, new)
    mixtures = mix_inputs(books, (stored, new), span.end, calculator)
    return Region(name, span, stored, old, new, measure(old, new, span, tolerance), mixtures)


def add_up(regions: Sequence[Region], name: str, tolerance: Tolerance) -> Region | None:
    """The nation, if these are the nine whole divisions, each side of one release and base year."""
    sides = [
        [region.stored for region in regions],
        [region.old for region in regions],
        [region.new for region in regions],
    ]
    for side in sides:
        if sorted(figures.identity.division or "" for figures in side) != sorted(DIVISIONS):
            return None
        if len({(figures.release, figures.base_year, figures.dollar_year) for figures in side}) > 1:
            return None
        if not all((figures.subject.size_tab, TOTAL) in figures.series for figures in side):
            return None
        if any(figures.utility or figures.has_own_sales for figures in side):
            return None
    stored, old, new = map(_national_figures, sides)
    span = regions[0].span
    return Region(name, span, stored, old, new, measure(old, new, span, tolerance), _national_mixtures(regions))


def _national_figures(divisions: Sequence[Figures]) -> Figures:
    first = divisions[0]
    series = _combine([figures.series for figures in divisions], first.subject.size_tab)
    return replace(first, identity=first.identity._replace(division=NATION), series=series)


def _national_mixtures(regions: Sequence[Region]) -> Mixtures | None:
    """The divisions' mixtures combined into the nation's. None if a division has none."""
    divisions = [region.mixtures for region in regions if region.mixtures]
    if len(divisions) < len(regions):
        return None
    causes = tuple(dict.fromkeys(cause for mixtures in divisions for cause in mixtures.causes))
    size_tab, year = regions[0].new.subject.size_tab, regions[0].span.end

    def national(parts: list[Levels]) -> Levels:
        combined = _combine([{key: {year: level} for key, level in part.items()} for part in parts], size_tab)
        return {key: series[year] for key, series in combined.items() if series}

    levels = {
        subset: national([mixtures.levels[subset.intersection(mixtures.causes)] for mixtures in divisions])
        for subset in coalitions(causes)
    }
    return Mixtures(causes, levels)


def _combine(divisions: Sequence[SeriesSet], size_tab: str) -> SeriesSet:
    """The nation's series, from the divisions'.

    Amounts add up. Intensities and shares are means weighted by floor space or households, and efficiencies and prices
    are weighted by energy.
    """
    combined: SeriesSet = {}
    for key in divisions[0]:
        if key[0] == WEATHER or not all(key in division for division in divisions):
            continue
        values = [division[key] for division in divisions]
        years = [year for year in values[0] if all(year in series for series in values)]
        if key[0] in (INTENSITY, SHARES, STRUCTURE, EFFICIENCY, PRICE):
            weights = [_weights(division, key, size_tab) for division in divisions]
            means = ((year, _mean(values, weights, year)) for year in years)
            combined[key] = {year: mean for year, mean in means if mean is not None}
        else:
            combined[key] = {year: fsum(series[year] for series in values) for year in years}
    return combined


def _weights(division: SeriesSet, key: Key, size_tab: str) -> Series:
    size = division.get((size_tab, TOTAL), {})
    if key[0] in (INTENSITY, SHARES, STRUCTURE):
        return size
    intensity = division.get((INTENSITY, key[1] if key[0] == EFFICIENCY else TOTAL), {})
    return {year: amount * intensity.get(year, 0.0) for year, amount in size.items()}


def _mean(values: Sequence[Series], weights: Sequence[Series], year: int) -> float | None:
    if not all(year in series for series in weights) or not (total := fsum(series[year] for series in weights)):
        return None
    return fsum(series[year] * weight[year] for series, weight in zip(values, weights, strict=True)) / total
