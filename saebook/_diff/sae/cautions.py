"""What a reader must know so as not to misread a region's numbers."""

from collections.abc import Iterator

from saebook._diff.sae.attribution import BASE_YEAR, UNEXPLAINED
from saebook._diff.sae.figures import INDICES, INTENSITY, PRICE, REAL
from saebook._diff.sae.movements import BACKCAST, BORROWED, ESTIMATED, one_sided_tabs
from saebook._diff.sae.region import Region
from saebook._diff.sae.wording import compared, end_use_name, tab_name
from saebook._release.release import NATION
from saebook._wording import listed

_GAPS_NAMED = 6


def cautions(region: Region) -> list[str]:
    """The sentences that go under a region's findings."""
    if not region.moved:
        return list(_left_out(region)) if one_sided_tabs(region.old, region.new) else []
    return [*_footing(region), *_estimates(region), *_left_out(region), *_limits(region)]


def _footing(region: Region) -> Iterator[str]:
    """Sentences on how the two sides were made comparable: their size, base year, weather and dollars."""
    stored, new = region.stored, region.new
    size = new.subject.size_label.lower()
    for name, side in (("old", stored), ("new", new)):
        if side.is_resized:
            yield f"The {name} side is the whole division, put on the other's size: its base year and its sales."
    if stored.base_year != region.old.base_year:
        yield (
            f"The base year moved from {stored.base_year} to {new.base_year}, so the old figures are restated at the "
            f"weather and {size} of {new.base_year}.{_as_stored(region)}"
        )
    if stored.release != new.release and len(revisions := {stored.revision, new.revision} - {None}) == 2:
        yield (
            f"saebook's estimate was revised between the two (revisions {listed(sorted(map(str, revisions)))}), so "
            "part of the change is no news from EIA. For EIA's alone, first update each to its own release."
        )
    if stored.weather_removed != new.weather_removed:
        yield f"Weather is left in heating and cooling in the {'old' if new.weather_removed else 'new'} workbook only."
    if new.has_own_sales and stored.has_own_sales and not stored.has_sources_of(new):
        whose = "the same" if new.is_resized or stored.is_resized else "yours"
        yield (
            f"Base-year sales are {whose} in both, so a new level of intensity moves {size}; only its growth moves the "
            "total index."
        )
    if region.find(PRICE, REAL) and stored.dollar_year != new.dollar_year:
        yield f"The old real prices are converted from {stored.dollar_year} to {new.dollar_year} dollars."


def _as_stored(region: Region) -> str:
    """A sentence on the total index's change without restating, which a linked forecast would see, if it differs."""
    index = region.attributed_total(INDICES)
    if index is None or not index.old or not (restated := index.old + index.parts[BASE_YEAR]):
        return ""
    change = compared(index.new / index.old - 1)
    return "" if change == compared(index.new / restated - 1) else f" As stored, the total index is {change}."


def _estimates(region: Region) -> Iterator[str]:
    """Sentences that explain the marks "estimated", "borrowed" and "backcast", where they occur."""
    marks = {mark for movement in region.movements for mark in movement.marks}
    if any(ESTIMATED in movement.marks for movement in region.of_tab(INTENSITY)):
        if region.new.identity.division == NATION:
            yield '"Estimated": a sum of divisions that saebook estimates and scales to EIA\'s national tables.'
        else:
            yield "\"Estimated\": saebook's split of EIA's national tables, not EIA's own figure for the division."
    if BORROWED in marks:
        yield f'"Borrowed" from another release or case, so not EIA\'s own news: {listed(_borrowed(region))}.'
    if BACKCAST in marks:
        yield '"Backcast": extended back by a rule, to years before the release begins.'


def _borrowed(region: Region) -> list[str]:
    """End uses by name, and other series by their tab."""
    names = [
        end_use_name(found.item) if found.tab in (INTENSITY, INDICES) else tab_name(region.new.subject, found.tab)
        for found in region.movements
        if BORROWED in found.marks
    ]
    return list(dict.fromkeys(names))


def _left_out(region: Region) -> Iterator[str]:
    """Sentences on the tabs and series that could not be compared."""
    lacking = one_sided_tabs(region.old, region.new)
    for side in dict.fromkeys(lacking.values()):
        tabs = [tab_name(region.new.subject, tab) for tab in lacking if lacking[tab] == side]
        yield f"Not compared, since the {side} side has none: {listed(tabs)}."
    if PRICE not in lacking and not region.of_tab(PRICE) and not region.old.has_sources_of(region.new):
        yield "Prices are not compared: none were found on either side."
    if partial := [f"{found.tab} {found.item}" for found in region.movements if found.is_partial]:
        names = partial[:_GAPS_NAMED] + [f"{len(partial) - _GAPS_NAMED} more"] * (len(partial) > _GAPS_NAMED)
        yield f"One side has a blank, text or an error in some or all years of {listed(names)}."


def _limits(region: Region) -> Iterator[str]:
    """A sentence on why the change is not attributed, or not fully."""
    if not (region.old.identity.ours and region.new.identity.ours):
        yield (
            "One or both workbooks are another maker's, so figures are compared as they stand, whatever their units "
            "and base years, and the change is not attributed."
        )
    elif region.mixtures is None:
        yield "The change is not attributed: a workbook has lost its defined names, or saebook cannot recompute it."
    elif any(UNEXPLAINED in found.material_parts for found in region.attributions):
        yield (
            "Part of the change is unexplained: recomputing does not give the stored results, or gives errors. "
            "Run saebook check on both workbooks."
        )
