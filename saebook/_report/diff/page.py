"""A comparison as one HTML page."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from saebook._diff.comparison import Comparison, Pair
from saebook._diff.sae.figures import EFFICIENCY, INDICES, INTENSITY, PRICE, PV, REAL, SHARES, TOTAL, Key
from saebook._diff.sae.findings import cautions, findings, material_parts, part_labels, spread
from saebook._diff.sae.movements import OFFICE_WITH_SERVERS
from saebook._diff.sae.region import Region
from saebook._report.charts import GREY, NAVY, Chart, Series, line_chart, waterfall
from saebook._report.diff import tables
from saebook._report.page import render_page
from saebook._report.tables import Table, number

_HISTORY_YEARS = 10  # shown before the first year compared
_RUNS_SHOWN = 500
_RUNS_SHOWN_BETWEEN_RELEASES = 20  # nearly every cell differs


@dataclass
class Section:
    """What the picker shows for one choice."""

    name: str
    files: str = ""
    headlines: list[tuple[str, str, str]] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    lead_charts: list[Chart] = field(default_factory=list)
    intensity: list[Table] = field(default_factory=list)
    end_use_charts: list[Chart] = field(default_factory=list)
    waterfalls: list[Chart] = field(default_factory=list)
    attribution: list[Table] = field(default_factory=list)
    driver_charts: list[Chart] = field(default_factory=list)
    drivers: list[Table] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)  # the tabs in which nothing moved
    overview: Table | None = None
    count: str = ""
    changes: Table | None = None


def diff_page(comparison: Comparison) -> bytes:
    several = len(comparison.pairs) > 1
    sections = [_region_section(nation) for nation in comparison.nations]
    for section, nation in zip(sections, comparison.nations, strict=True):
        divisions = [
            pair.region for pair in comparison.pairs if pair.region and pair.region.new.subject == nation.new.subject
        ]
        section.findings += filter(None, [spread(divisions)])
    if several:
        sections = sections or [Section("Overview")]
        sections[0].overview, sections[0].count = (
            tables.overview_table(comparison),
            tables.count_sentence(comparison.pairs),
        )
    sections += map(_pair_section, comparison.pairs)
    subjects = dict.fromkeys(f"{region.new.subject.sector} {region.new.subject.fuel}" for region in comparison.regions)
    for section in sections:
        section.findings = [re.sub(r"(?<=[ (])-(?=\d)", "−", sentence) for sentence in section.findings]
    return render_page("diff.html", comparison=comparison, subjects=list(subjects), sections=sections)


def _pair_section(pair: Pair) -> Section:
    section = _region_section(pair.region) if pair.region else Section(pair.name)
    lines = tables.first_lines(pair.lines, _RUNS_SHOWN_BETWEEN_RELEASES if pair.spans_releases else _RUNS_SHOWN)
    note = "A block of cells shows its first cell's old and new content."
    if left_out := tables.left_out(pair, lines):
        note += f" {left_out:,} more changes are left out here; --json lists them all."
    utilities = dict.fromkeys(side.utility for side in (pair.region.old, pair.region.new)) if pair.region else {}
    section.files = "; ".join(filter(None, (" to ".join(filter(None, (pair.old, pair.new))), *utilities)))
    section.count, section.changes = tables.count_sentence([pair]), tables.change_table(lines, note) if lines else None
    return section


def _region_section(region: Region) -> Section:
    section = Section(region.name, findings=findings(region), cautions=cautions(region))
    if not region.moved:
        return section
    movements = tables.movement_tables(region)
    moved = {found.tab for found in region.movements if found.moved}
    steps = {tab: _waterfall(region, tab) for tab in (INTENSITY, INDICES)}
    section.headlines = list(_headlines(region))
    section.lead_charts = [*_charts(region, [(INTENSITY, TOTAL)], 270), *_end_use_steps(region)]
    section.intensity = [movements[tab] for tab in (INTENSITY,) if tab in movements]
    uses = [found.item for found in region.of_tab(INTENSITY) if found.item not in (TOTAL, "Other", OFFICE_WITH_SERVERS)]
    section.end_use_charts = list(_charts(region, [(INTENSITY, use) for use in uses], 190))
    section.waterfalls = [chart for chart in steps.values() if chart]
    section.attribution = list(tables.attribution_tables(region).values())
    drivers = [(INDICES, TOTAL), (region.new.subject.size_tab, TOTAL), (PV, "Generation"), (PRICE, REAL)]
    drivers += [(tab, found.item) for tab in (EFFICIENCY, SHARES) for found in region.of_tab(tab)[:1]]
    section.driver_charts = list(_charts(region, drivers, 190))
    section.drivers = [table for tab, table in movements.items() if tab != INTENSITY and tab in moved]
    borrowed = {found.tab for found in region.movements if "borrowed" in found.mark}
    section.unchanged = [
        tables.tab_title(region, tab) + " (borrowed)" * (tab in borrowed) for tab in movements if tab not in moved
    ]
    return section


def _headlines(region: Region) -> Iterator[tuple[str, str, str]]:
    start, near, end = region.span
    if total := region.find(INTENSITY, TOTAL):
        spec = tables.level_spec([total.new.end])
        detail = f"{number(total.old.end, spec)} to {number(total.new.end, spec)} {total.unit}"
        yield f"Total intensity in {end}", number(total.relative_change, tables.RATE), detail
        rates = {
            near: (total.old.near_growth, total.new.near_growth),
            end: (total.old.long_growth, total.new.long_growth),
        }
        for year, (old, new) in rates.items():
            yield (
                f"Its growth, {start} to {year}",
                f"{number(new, tables.RATE)} a year",
                f"was {number(old, tables.RATE)}",
            )
    if size := region.find(region.new.subject.size_tab, TOTAL):
        detail = f"now {number(size.new.end, tables.level_spec([size.new.end]))} {size.unit}"
        yield f"{region.new.subject.size_label} in {end}", number(size.relative_change, tables.RATE), detail


def _side_names(region: Region) -> tuple[str, str]:
    """The releases' names where they tell the two apart."""
    old, new = region.old, region.new
    if old.identity.aeo and new.identity.aeo and old.identity.aeo != new.identity.aeo:
        return f"AEO{old.identity.aeo}", f"AEO{new.identity.aeo}"
    return "Old", "New"


def _charts(region: Region, keys: list[Key], height_px: int) -> Iterator[Chart]:
    """Old against new, for those of the series that moved."""
    years = range(region.span.start - _HISTORY_YEARS, region.span.end + 1)
    old_name, new_name = _side_names(region)
    for tab, item in keys:
        if (found := region.find(tab, item)) and (found.moved or tab == INTENSITY):
            scale, unit = _scaled(found.new.end or 0, found.unit)
            old, new = (
                {year: series[year] / scale for year in years if year in series}
                for series in (side.series.get((tab, item), {}) for side in (region.old, region.new))
            )
            lines = [Series(old_name, old, old.values(), "dash", GREY), Series(new_name, new, new.values(), color=NAVY)]
            title = item if tab == INTENSITY and item != TOTAL else f"{tables.tab_title(region, tab)}: {item}"
            yield line_chart(title, lines, unit="; ".join(filter(None, (unit, found.mark))), height_px=height_px)


def _scaled(level: float, unit: str) -> tuple[float, str]:
    """A divisor that keeps a chart's figures short, and the unit that goes with it."""
    return (1e6, f"million {unit}") if abs(level) >= 2e6 and not unit.startswith("million") else (1, unit)


def _end_use_steps(region: Region) -> Iterator[Chart]:
    """From the old total intensity to the new, through the end uses that changed most."""
    total = region.find(INTENSITY, TOTAL)
    if total and total.old.end is not None and total.change is not None:
        parts = [found for found in region.of_tab(INTENSITY) if not found.is_sum and found.change and found.moved]
        steps = {found.item: found.change or 0.0 for found in parts[:4]}
        if abs(rest := total.change - sum(steps.values())) > abs(total.old.end) * 1e-9:
            steps["The rest"] = rest
        old_name, new_name = _side_names(region)
        title, spec = f"Change in {region.span.end}, by end use", tables.level_spec([total.old.end])
        yield waterfall(title, (old_name, total.old.end), steps, new_name, unit=total.unit, spec=spec, height_px=270)


def _waterfall(region: Region, tab: str) -> Chart | None:
    total = next((found for found in region.attributions if (found.tab, found.item) == (tab, TOTAL)), None)
    if total is None:
        return None
    labels, (old_name, new_name) = part_labels(region.new.subject), _side_names(region)
    scale, unit = _scaled(total.new, region.new.unit((tab, TOTAL)))
    return waterfall(
        f"Total {'intensity' if tab == INTENSITY else 'index'} in {region.span.end}, by cause",
        (old_name, total.old / scale),
        {labels[part]: effect / scale for part, effect in material_parts(total).items()},
        new_name,
        unit=unit,
        spec=tables.level_spec([total.new / scale]),
        height_px=260,
    )
