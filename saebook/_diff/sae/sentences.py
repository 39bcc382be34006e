"""Plain sentences about what moved in a region and why, made from its numbers.

A function here returns an empty string when it has nothing to say.
"""

from collections.abc import Iterator, Sequence

from saebook._diff.sae.attribution import BASE_YEAR, UNEXPLAINED, changed_inputs
from saebook._diff.sae.figures import EFFICIENCY, INDICES, INTENSITY, PRICE, PV, REAL, TOTAL
from saebook._diff.sae.model import EIA
from saebook._diff.sae.movements import BORROWED, ESTIMATED, OFFICE_WITH_SERVERS, Movement, survey_changed
from saebook._diff.sae.region import Region
from saebook._diff.sae.wording import WORTH_SAYING, compared, end_use_name, figure, part_labels
from saebook._wording import listed

_END_USES_NAMED = 3
_WORTH_A_RATE = 0.00005  # a change in yearly growth that prints as 0.01%
_SMALLEST_NAMED = 1 / 20  # an end use whose change is below this share of the largest is not named


def findings(region: Region) -> list[str]:
    """The sentences that sum up a region, the most important first."""
    if not region.moved:
        return [f"No intensity, index or other series moved from {region.span.start} to {region.span.end}."]
    sentences = [
        _index_growth(region),
        _revision(region),
        _inputs(region),
        _growth_by_end_use(region),
        *_causes(region),
        _survey(region),
        _end_uses(region),
        _passing_change(region),
        _total(region),
        _servers(region),
        _price(region),
        _drivers(region),
    ]
    return [sentence for sentence in sentences if sentence] or [_fallback(region)]


def spread(regions: Sequence[Region]) -> str:
    """A sentence on the divisions whose total intensity changed least and most."""
    totals = ((region.find(INTENSITY, TOTAL), region) for region in regions)
    changes = sorted(
        (total.relative_change, region.name) for total, region in totals if total and total.relative_change is not None
    )
    if len(changes) < 2 or changes[-1][0] - changes[0][0] < WORTH_SAYING:
        return ""
    (low, lowest), (high, highest) = changes[0], changes[-1]
    return f"By division, the change in total intensity runs from {low:+.1%} ({lowest}) to {high:+.1%} ({highest})."


def _revision(region: Region) -> str:
    old, new = region.old, region.new
    if not new.is_revision_of(old):
        return ""
    return (
        f"Both sides are {new.release}, but saebook's estimate was revised: the old side has revision {old.revision} "
        f"and the new side revision {new.revision}. What that changes is no news from EIA."
    )


def _index_growth(region: Region) -> str:
    """A sentence on the indices' yearly growth. It leads, since a forecast takes their growth and fits their level."""
    found = {name: each for name in (TOTAL, "Heat", "Cool", "Other") if (each := region.find(INDICES, name))}
    rates = {name: (each.old.long_growth, each.new.long_growth) for name, each in found.items()}
    told = {
        name: f"{new:+z.2%} (was {old:+z.2%})"
        for name, (old, new) in rates.items()
        if old is not None and new is not None
    }
    if TOTAL not in told or not any(abs((new or 0) - (old or 0)) >= _WORTH_A_RATE for old, new in rates.values()):
        return ""
    start, _, end = region.span
    parts = listed([f"{name} {text}" for name, text in told.items() if name != TOTAL])
    lead = f"From {start} to {end}, yearly growth of the total index, which feeds the forecast, is {told[TOTAL]}"
    return f"{lead}: {parts}." if parts else f"{lead}."


def _inputs(region: Region) -> str:
    changes = [f"{now.label} ({was}; now {now.text})" for was, now in changed_inputs(region.stored, region.new)]
    return f"Your inputs differ in {listed(changes)}." if changes else ""


def _growth_by_end_use(region: Region) -> str:
    """A sentence on the end uses that most changed the total index's growth.

    An end use's part is its rise over the span, in percent of the starting total: new less old. Unlike a change in
    level, that is not disturbed by a new survey.
    """
    total, parts = region.find(INDICES, TOTAL), {}
    if not total or not total.old.start or not total.new.start or region.old.has_sources_of(region.new):
        return ""
    for use in region.like_for_like(INDICES):
        old, new = ((side.end or 0) - (side.start or 0) for side in (use.old, use.new))
        parts[use.item] = 100 * (new / total.new.start - old / total.old.start)
    largest = sorted(parts, key=lambda item: -abs(parts[item]))[:_END_USES_NAMED]
    named = [f"{end_use_name(item)} ({parts[item]:+.1f})" for item in largest if abs(parts[item]) >= 0.1]
    return f"In points of its growth to {region.span.end}, the largest changes are in {listed(named)}." if named else ""


def _end_uses(region: Region) -> str:
    """A sentence on the end uses whose intensity changed most in the last year."""
    end = region.span.end
    uses = region.like_for_like(INTENSITY)
    moved = sorted((use for use in uses if end in use.gaps), key=lambda use: -abs(use.gaps[end]))
    floor = max((abs(use.gaps[end]) for use in moved), default=0) * _SMALLEST_NAMED
    largest = [use for use in moved[:_END_USES_NAMED] if abs(use.gaps[end]) >= floor]
    if not largest:
        return ""
    named = listed([f"{end_use_name(use.item)} ({_with_marks(use, end)})" for use in largest])
    noun, verb = ("changes", "are") if len(largest) > 1 else ("change", "is")
    unit = f", in {largest[0].unit}," if largest[0].unit else ""
    return f"The largest {noun} in {end}{unit} {verb} in {named}."


def _with_marks(movement: Movement, year: int) -> str:
    """An end use's change, marked if it is borrowed. Marks that nearly all have are explained in the cautions."""
    marks = [mark for mark in movement.marks if mark == BORROWED]
    return ", ".join([figure(movement.gaps[year], "+"), *marks])


def _passing_change(region: Region) -> str:
    """A sentence on an edit to a few years, which the last year's figures would hide."""
    gaps = [(use, year) for use in region.like_for_like(INTENSITY) for year in use.gaps]
    if not gaps or survey_changed(region.old, region.new):
        return ""
    use, year = max(gaps, key=lambda gap: abs(gap[0].gaps[gap[1]]))
    if abs(use.gaps[year]) <= 2 * abs(use.gaps.get(region.span.end, 0)):
        return ""
    change = f"{figure(use.gaps[year], '+')} {use.unit}".strip()
    hint = f" Use --to {year} for that year's figures." if year > region.span.start else ""
    return f"The largest change of all is in {year}, in {end_use_name(use.item)} ({change}).{hint}"


def _servers(region: Region) -> str:
    both = region.find(INTENSITY, OFFICE_WITH_SERVERS)
    if both is None or both.relative_change is None:
        return ""
    scale = (region.new if region.new.has_servers_apart else region.old).server_scale
    scaled = f", with the data-center scale at {scale:g}" if scale != 1 else ""
    return (
        "Reclassification: from AEO2026 on, servers are in DataCenter, not Office. "
        f"In {region.span.end} the two together are {compared(both.relative_change)}{scaled}."
    )


def _survey(region: Region) -> str:
    if not survey_changed(region.old, region.new):
        return ""
    survey = "2020 household" if region.new.subject.is_residential else "2018 building"
    return (
        f"Reclassification: releases from AEO2025 on rest on the {survey} survey, which resets the level of every "
        "end use. Growth rates compare better than levels."
    )


def _total(region: Region) -> str:
    total = region.find(INTENSITY, TOTAL)
    if total is None or total.relative_change is None or total.old == total.new or not total.moved:
        return ""
    level = f"{figure(total.new.end or 0, digits=4)} {total.unit}".strip()
    sentence = f"Total intensity in {region.span.end} is {level}, {compared(total.relative_change)}."
    rates = _rates(region, total)
    return f"{sentence} Its yearly growth from {region.span.start} is {listed(rates)}." if rates else sentence


def _rates(region: Region, movement: Movement) -> list[str]:
    """Phrases on a series' growth, new and old: in the near term, then in the long term."""
    return [
        f"{after:+.2%} to {year} (was {before:+.2%})"
        for year, (before, after) in movement.growth_rates(region.span).items()
        if before is not None and after is not None
    ]


def _causes(region: Region) -> Iterator[str]:
    """Sentences on the causes of the change in the total index, and in total intensity if that changed differently."""
    intensity, index = _split(region, INTENSITY), _split(region, INDICES)
    if intensity and (sized := _on_one_size(region)):
        yield sized
        index = None
    if index:
        yield f"The total index in {region.span.end} is {''.join(index)}."
    if intensity and (index is None or index[0] != intensity[0]):
        yield f"By cause, total intensity is {''.join(intensity)}."


def _on_one_size(region: Region) -> str:
    """A sentence on the total index scaled to equal base-year sales, where one side's are twice the other's or more.

    Such a difference in size would swamp every other cause.
    """
    old, new = (side.series.get((INDICES, TOTAL), {}) for side in (region.old, region.new))
    base, end = region.new.base_year or 0, region.span.end
    if not all(side.get(year) for side in (old, new) for year in (base, end)) or 1 / 2 < new[base] / old[base] < 2:
        return ""
    sizes = f"{old[base]:,.0f} and {new[base]:,.0f} {region.new.subject.sales_unit} in {base}"
    change = compared(new[end] / new[base] * old[base] / old[end] - 1)
    return (
        f"The sides differ in size, with base-year sales of {sizes}. On one size, the total index in {end} is {change}."
    )


def _split(region: Region, tab: str) -> tuple[str, str] | None:
    """Two phrases: a total's change, and its causes. As in the tables, the old figure is on the new base year."""
    total = region.attributed_total(tab)
    if total is None or not (old := total.old + total.parts[BASE_YEAR]):
        return None
    shares = {part: effect / old for part, effect in total.material_parts.items() if part != BASE_YEAR}
    ranked = sorted(shares, key=lambda part: -abs(shares[part]))
    if not ranked:
        return None
    labels = part_labels(region)
    names = {part: f"due to {label if part == EIA else label.lower()}" for part, label in labels.items()}
    names[UNEXPLAINED] = "unexplained"
    change, notable = compared(total.new / old - 1), [part for part in ranked if abs(shares[part]) >= WORTH_SAYING]
    if len(notable) > 1:
        points = [f"{100 * shares[part]:+.1f}{' points' * (part == notable[0])} {names[part]}" for part in notable]
        return change, f": {listed(points)}"
    extent = "all" if len(ranked) == 1 else "nearly all" if notable else "most"
    return change, f", {extent} of it {names[ranked[0]]}"


def _price(region: Region) -> str:
    price = region.find(PRICE, REAL)
    if not (price and price.moved and price.old.start and price.new.start):
        return ""
    if all(abs(gap) < WORTH_SAYING * price.old.start for gap in price.gaps.values()):
        return ""
    sentence = f"The real price in {region.span.start} is {compared(price.new.start / price.old.start - 1)}."
    rates = _rates(region, price)
    return f"{sentence} Its yearly growth is then {rates[0]}." if rates else sentence


def _drivers(region: Region) -> str:
    """A sentence on floor space or households, PV generation, and the efficiency that moved most."""
    subject = region.new.subject
    levels = [
        (subject.size_label.lower(), region.find(subject.size_tab, TOTAL)),
        ("PV generation", region.find(PV, "Generation")),
        *((f"the efficiency of {end_use_name(found.item)}", found) for found in region.of_tab(EFFICIENCY)[:1]),
    ]
    clauses = [
        f"{name} {found.relative_change:+.1%}{_origin(found)}"
        for name, found in levels
        if found and found.relative_change and abs(found.relative_change) >= WORTH_SAYING
        if found.tab == EFFICIENCY or not _on_one_size(region)
    ]
    return f"Other changes in {region.span.end}: {listed(clauses)}." if clauses else ""


def _origin(movement: Movement) -> str:
    return "".join(f" ({mark})" for mark in movement.marks if mark in (BORROWED, ESTIMATED))


def _fallback(region: Region) -> str:
    """The sentence for a region in which no headline figure moved."""
    tabs = list(dict.fromkeys(movement.tab for movement in region.movements if movement.moved))
    years = f"from {region.span.start} to {region.span.end}"
    return f"Figures differ {years} in {listed(tabs)}." if tabs else f"On one base year, nothing moved {years}."
