"""Plain sentences about a region, made from its numbers."""

from collections.abc import Iterator, Sequence

from saebook._diff.sae.attribution import BASE_YEAR, OVERRIDES, UNEXPLAINED, Attribution
from saebook._diff.sae.figures import EFFICIENCY, INDICES, INTENSITY, NOMINAL, PRICE, PV, REAL, TOTAL, Figures
from saebook._diff.sae.model import EIA, MIX, SALES, SIZE
from saebook._diff.sae.movements import OFFICE_WITH_SERVERS, Movement, servers_were_reclassified, survey_changed
from saebook._diff.sae.region import NATION, Region
from saebook._layout.subject import Subject

_WORTH_SAYING = 0.0005  # a relative change that prints as 0.1%
_WORDS = {
    "Heat": "heating",
    "Cool": "cooling",
    "Vent": "ventilation",
    "WaterHeat": "water heating",
    "Cooking": "cooking",
    "Refrig": "refrigeration",
    "Lighting": "lighting",
    "Office": "office equipment",
    "DataCenter": "data centers",
    "Misc": "miscellaneous use",
    "ResistHeat": "resistance heating",
    "HPHeat": "heat-pump heating",
    "GeoHeat": "geothermal heating",
    "SecHeat": "secondary heating",
    "CentralAC": "central air conditioning",
    "HPCool": "heat-pump cooling",
    "GeoCool": "geothermal cooling",
    "RoomAC": "room air conditioning",
    "FurnaceFan": "furnace fans",
}


def part_labels(subject: Subject) -> dict[str, str]:
    return {
        BASE_YEAR: "Base year",
        EIA: "EIA's intensities",
        MIX: "Housing mix" if subject.is_residential else "Building mix",
        SIZE: subject.size_label,
        SALES: "Base-year sales",
        OVERRIDES: "Your overrides",
        UNEXPLAINED: "Unexplained",
    }


def material_parts(attribution: Attribution) -> dict[str, float]:
    """The parts that are more than float noise."""
    level = max(abs(attribution.old), abs(attribution.new))
    return {part: effect for part, effect in attribution.parts.items() if abs(effect) > level * 1e-9}


def findings(region: Region) -> list[str]:
    """What moved and why, the most important first."""
    if not region.moved:
        return [f"No intensity, index or other series moved from {region.span.start} to {region.span.end}."]
    sentences = (_end_uses(region), _total(region), _causes(region), *_drivers(region))
    return [sentence for sentence in sentences if sentence]


def spread(regions: Sequence[Region]) -> str:
    """The divisions whose total intensity changed least and most."""
    totals = ((region.find(INTENSITY, TOTAL), region.name) for region in regions)
    changes = sorted((total.relative_change, name) for total, name in totals if total and total.relative_change)
    if len(changes) < 2:
        return ""
    (low, lowest), (high, highest) = changes[0], changes[-1]
    return f"By division, the change in total intensity runs from {low:+.1%} ({lowest}) to {high:+.1%} ({highest})."


def _end_uses(region: Region) -> str:
    parts = [part for part in region.of_tab(INTENSITY) if not part.is_sum and part.moved and part.change]
    largest = [part for part in parts[:3] if abs(part.change or 0) >= abs(parts[0].change or 0) / 20]
    if not largest:
        return ""
    named = _listed([f"{_WORDS.get(part.item, part.item)} ({_end_use_change(part)})" for part in largest])
    subject = "changes in {} are" if len(largest) > 1 else "change in {} is"
    unit = f", in {largest[0].unit}," if largest[0].unit else ""
    return f"The largest {subject.format(f'{region.span.end}{unit}')} in {named}."


def _end_use_change(movement: Movement) -> str:
    marks = [mark for mark in movement.mark.split(", ") if mark not in ("", "estimated")]
    return ", ".join([_figure(movement.change or 0, "+"), *marks])


def _total(region: Region) -> str:
    total = region.find(INTENSITY, TOTAL)
    if total is None or total.relative_change is None or not total.moved:
        return ""
    level = f"{_figure(total.new.end or 0, digits=4)} {total.unit}".strip()
    sentence = f"Total intensity in {region.span.end} is {level}, {_compared(total.relative_change)}."
    rates = _rates(region, total)
    return f"{sentence} From {region.span.start} it {_listed(rates)}." if rates else sentence


def _rates(region: Region, movement: Movement) -> list[str]:
    """The near term, then the long term."""
    old, new = movement.old, movement.new
    terms = {region.span.near: (old.near_growth, new.near_growth), region.span.end: (old.long_growth, new.long_growth)}
    return [
        f"{'falls' if after < 0 else 'rises'} {abs(after):.2%} a year to {year} (was {before:+.2%})"
        for year, (before, after) in terms.items()
        if before is not None and after is not None
    ]


def _causes(region: Region) -> str:
    total = next((found for found in region.attributions if (found.tab, found.item) == (INDICES, TOTAL)), None)
    if total is None or not total.old or not (parts := material_parts(total)):
        return ""
    labels = part_labels(region.new.subject)
    ranked = sorted(parts, key=lambda part: -abs(parts[part]))
    names = {part: labels[part] if part == EIA else labels[part].lower() for part in ranked}
    opening = f"The total index in {region.span.end} is {_compared(total.new / total.old - 1)}"
    notable = [part for part in ranked if abs(parts[part] / total.old) >= _WORTH_SAYING] or ranked[:1]
    if len(notable) == 1:
        extent = "all" if len(ranked) == 1 else "mostly"
        return f"{opening}, {extent} {'' if notable == [UNEXPLAINED] else 'due to '}{names[notable[0]]}."
    return f"{opening}: {_listed([f'{names[part]} {parts[part] / total.old:+.1%}' for part in notable])}."


def _drivers(region: Region) -> Iterator[str]:
    start, _, end = region.span
    subject = region.new.subject
    price = region.find(PRICE, REAL)
    if price and price.moved and price.old.start and price.new.start:
        sentence = f"The real price in {start} is {_compared(price.new.start / price.old.start - 1)}"
        yield ", then ".join([sentence, *_rates(region, price)[:1]]) + "."
    levels = [
        (subject.size_label.lower(), region.find(subject.size_tab, TOTAL)),
        ("PV generation", region.find(PV, "Generation")),
    ]
    levels += [(f"{_WORDS.get(found.item, found.item)} efficiency", found) for found in region.of_tab(EFFICIENCY)[:1]]
    clauses = [
        f"{name} {found.relative_change:+.1%}{' (borrowed)' if 'borrowed' in found.mark else ''}"
        for name, found in levels
        if found and found.relative_change and abs(found.relative_change) >= _WORTH_SAYING
    ]
    if clauses:
        yield f"Other changes in {end}: {_listed(clauses)}."


def cautions(region: Region) -> list[str]:
    """What a reader must know so as not to misread the numbers."""
    if not region.moved:
        return []
    return [*_footing(region.stored, region.new), *_reclassifications(region), *_estimates(region), *_limits(region)]


def _footing(stored: Figures, new: Figures) -> Iterator[str]:
    if stored.base_year and new.base_year and stored.base_year != new.base_year:
        yield (
            f"The base year moved from {stored.base_year} to {new.base_year}. The old figures are restated at the "
            f"weather and {new.subject.size_label.lower()} of {new.base_year}; the attribution starts from them "
            "as stored."
        )
    if stored.weather_removed != new.weather_removed:
        yield f"Weather is left in heating and cooling in the {'old' if new.weather_removed else 'new'} workbook only."
    priced = [(PRICE, NOMINAL) in side.series for side in (stored, new)]
    if priced[0] != priced[1]:
        yield f"Prices are not compared: the {'new' if priced[0] else 'old'} side has none."
    elif priced[0] and stored.dollar_year != new.dollar_year:
        yield f"The old real prices are converted from {stored.dollar_year} to {new.dollar_year} dollars."


def _reclassifications(region: Region) -> Iterator[str]:
    office = region.find(INTENSITY, OFFICE_WITH_SERVERS)
    if servers_were_reclassified(region.old, region.new) and office and office.relative_change is not None:
        yield (
            "Reclassification: from AEO2026 on, servers are in DataCenter and no longer in Office. "
            f"In {region.span.end} the two together are {_compared(office.relative_change)}."
        )
    if survey_changed(region.old, region.new):
        survey = "2020 household" if region.new.subject.is_residential else "2018 building"
        yield (
            f"Reclassification: releases from AEO2025 on rest on the {survey} survey, which resets the level of every "
            "end use. Growth rates compare better than levels."
        )


def _estimates(region: Region) -> Iterator[str]:
    marks = " ".join(movement.mark for movement in region.movements if movement.tab in (INTENSITY, INDICES))
    if "estimated" in marks:
        if region.new.identity.division == NATION:
            yield '"Estimated": a sum of divisions that saebook estimates and scales to EIA\'s national tables.'
        else:
            yield "\"Estimated\": saebook's split of EIA's national tables, not EIA's own figure for the division."
    everywhere = " ".join(movement.mark for movement in region.movements)
    if "borrowed" in everywhere:
        yield '"Borrowed": taken from another release or case, so neither a change nor the lack of one is EIA\'s news.'
    if "backcast" in everywhere:
        yield '"Backcast": extended back by a rule, to years before the release begins.'


def _limits(region: Region) -> Iterator[str]:
    if region.mixtures is None:
        yield "The change is not attributed: that needs two workbooks that saebook built and can recompute."
    elif any(UNEXPLAINED in material_parts(found) for found in region.attributions):
        yield (
            "Part of the change is unexplained: recomputing does not give the stored results, or gives errors. "
            "Run saebook check on both workbooks."
        )


def _compared(change: float) -> str:
    if abs(change) < _WORTH_SAYING:
        return "within 0.1% of the old figure"
    return f"{abs(change):.1%} {'higher' if change > 0 else 'lower'} than before"


def _figure(value: float, sign: str = "", digits: int = 3) -> str:
    return format(value, f"{sign},.0f" if abs(value) >= 10 ** (digits - 1) else f"{sign}#.{digits}g")


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
