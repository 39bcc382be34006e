"""The charts of a region: old against new, and the change as a waterfall."""

from collections.abc import Iterable

from saebook._diff.sae.figures import EFFICIENCY, INDICES, INTENSITY, PRICE, PV, REAL, SHARES, TOTAL
from saebook._diff.sae.movements import OFFICE_WITH_SERVERS, Movement, with_office_sum
from saebook._diff.sae.region import Region
from saebook._diff.sae.wording import part_labels, tab_title
from saebook._report.charts import GREY, NAVY, Chart, Series, line_chart, waterfall
from saebook._report.diff.tables import level_spec

_HISTORY_YEARS = 10  # shown before the first year compared
_END_USE_STEPS = 4
_LARGE_PX, _SMALL_PX = 270, 190


def lead_charts(region: Region) -> list[Chart]:
    """The opening charts: the total index, old and new, and the change in total intensity by end use."""
    index, total = (region.find(tab, TOTAL) for tab in (INDICES, INTENSITY))
    lead = index or total
    lines = [_lines(region, lead, "Total index" if index else "Total intensity", _LARGE_PX)] if lead else []
    return [*lines, *(_end_use_steps(region, total) if total else [])]


def end_use_charts(region: Region) -> list[Chart]:
    """A chart of each intensity, old and new. The sums come before their parts, which alone could mislead."""
    uses = sorted(region.of_tab(INTENSITY), key=lambda found: (found.item != TOTAL, found.item != OFFICE_WITH_SERVERS))
    return [_lines(region, found, found.item, _SMALL_PX) for found in uses]


def driver_charts(region: Region) -> list[Chart]:
    """Charts of size, PV and price where they moved, and of the efficiency and the saturation that moved most."""
    subject = region.new.subject
    keys = (subject.size_tab, TOTAL), (PV, "Generation"), (PRICE, REAL)
    drivers = [*(region.find(*key) for key in keys), *region.of_tab(EFFICIENCY)[:1], *region.of_tab(SHARES)[:1]]
    return [
        _lines(region, found, f"{tab_title(subject, found.tab)}: {found.item}", _SMALL_PX)
        for found in drivers
        if found and found.moved
    ]


def cause_charts(region: Region) -> list[Chart]:
    """Waterfalls from the old total intensity and index to the new, by cause."""
    charts, labels = [], part_labels(region)
    old_name, new_name = _side_names(region)
    for tab, noun in ((INTENSITY, "intensity"), (INDICES, "index")):
        if (total := region.attributed_total(tab)) and total.material_parts:
            scale, unit = _scaled((total.old, total.new), region.new.unit((tab, TOTAL)))
            steps = {labels[part]: effect / scale for part, effect in total.material_parts.items()}
            title, start = f"Total {noun} in {region.span.end}, by cause", (old_name, total.old / scale)
            spec = level_spec([total.old / scale, total.new / scale])
            charts.append(waterfall(title, start, steps, new_name, unit=unit, spec=spec, height_px=_LARGE_PX))
    return charts


def _side_names(region: Region) -> tuple[str, str]:
    """The two sides' names in a legend: their releases if those differ, or else "Old" and "New"."""
    old, new = region.old.identity.aeo, region.new.identity.aeo
    return (f"AEO{old}", f"AEO{new}") if old and new and old != new else ("Old", "New")


def _lines(region: Region, movement: Movement, title: str, height_px: int) -> Chart:
    key, years = (movement.tab, movement.item), range(region.span.start - _HISTORY_YEARS, region.span.end + 1)
    scale, unit = _scaled((movement.old.end, movement.new.end), movement.unit)
    old, new = (
        {year: series[year] / scale for year in years if year in series}
        for series in (with_office_sum(side).get(key, {}) for side in (region.old, region.new))
    )
    old_name, new_name = _side_names(region)
    lines = [Series(old_name, old, old.values(), "dash", GREY), Series(new_name, new, new.values(), color=NAVY)]
    return line_chart(title, lines, unit="; ".join(filter(None, (unit, movement.mark))), height_px=height_px)


def _scaled(levels: Iterable[float | None], unit: str) -> tuple[float, str]:
    """A divisor that keeps a chart's figures short, and the unit that goes with it."""
    is_large = any(level and abs(level) >= 2e6 for level in levels) and not unit.startswith("million")
    return (1e6, f"million {unit}".strip()) if is_large else (1, unit)


def _end_use_steps(region: Region, total: Movement) -> list[Chart]:
    """A waterfall from the old total intensity to the new, through the end uses that changed most."""
    end = region.span.end
    gaps = [(use.item, use.gaps[end]) for use in region.like_for_like(INTENSITY) if end in use.gaps]
    steps = dict(sorted(gaps, key=lambda gap: -abs(gap[1]))[:_END_USE_STEPS])
    if not steps or total.old.end is None or total.change is None:
        return []
    if abs(rest := total.change - sum(steps.values())) > abs(total.old.end) * 1e-9:
        steps["The rest"] = rest
    old_name, new_name = _side_names(region)
    title, start, spec = f"Total intensity in {end}, by end use", (old_name, total.old.end), level_spec([total.old.end])
    return [waterfall(title, start, steps, new_name, unit=total.unit, spec=spec, height_px=_LARGE_PX)]
