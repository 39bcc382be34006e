"""A comparison as one HTML page."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from saebook._diff.comparison import Comparison, Pair
from saebook._diff.records import region_findings
from saebook._diff.sae.cautions import cautions
from saebook._diff.sae.figures import INDICES, INTENSITY, TOTAL
from saebook._diff.sae.movements import BORROWED
from saebook._diff.sae.region import Region
from saebook._diff.sae.wording import tab_name, with_minus_signs
from saebook._report.charts import Chart
from saebook._report.diff import charts, tables
from saebook._report.page import render_page
from saebook._report.tables import Table, number

_RUNS_SHOWN = 500


@dataclass
class Section:
    """One panel of the page: the nation, an overview, or a pair of workbooks."""

    name: str
    files: str = ""
    headlines: list[tuple[str, str, str]] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    lead_charts: list[Chart] = field(default_factory=list)
    intensity: Table | None = None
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
    if comparison.is_only_forecasts:
        return render_page("diff.html", comparison=comparison, subjects=[], sections=[], forecast=_forecast(comparison))
    sections = [_region_section(comparison, nation) for nation in comparison.nations]
    if len(comparison.pairs) > 1:
        sections = sections or [Section("Overview")]
        sections[0].overview = tables.overview_table(comparison)
        sections[0].count = tables.count_sentence(comparison.pairs)
    sections += (_pair_section(comparison, pair) for pair in comparison.pairs)
    # Without a division, a workbook has not said what it covers.
    known = [region.new.subject for region in comparison.regions if region.new.identity.division]
    subjects = dict.fromkeys(f"{subject.sector} {subject.fuel}" for subject in known)
    return render_page(
        "diff.html", comparison=comparison, subjects=list(subjects), sections=sections, forecast=_forecast(comparison)
    )


def _forecast(comparison: Comparison) -> dict[str, object] | None:
    """The template's values for two forecasts compared. None if the sides are not forecasts."""
    if not (found := comparison.forecasts):
        return None
    from saebook._report.diff import forecasts

    return {
        "headlines": forecasts.headlines(found),
        "findings": list(map(with_minus_signs, found.findings())),
        "notes": found.notes,
        "changes": forecasts.change_table(found),
        "sections": forecasts.sections(found) if found.differs else [],
        "base_year": found.base_year,
    }


def _pair_section(comparison: Comparison, pair: Pair) -> Section:
    section = _region_section(comparison, pair.region) if pair.region else Section(pair.name)
    files = " to ".join(filter(None, (pair.old, pair.new)))
    utilities = dict.fromkeys(side.utility for side in (pair.region.old, pair.region.new)) if pair.region else {}
    section.files = "; ".join(filter(None, (files if files != comparison.title else "", *utilities)))
    lines = tables.first_lines(tables.own_lines(pair), _RUNS_SHOWN)
    section.count = " ".join(filter(None, (tables.count_sentence([pair]), tables.unlisted(pair, lines, "--json"))))
    section.changes = tables.change_table(lines, tables.RUN_NOTE) if lines else None
    return section


def _region_section(comparison: Comparison, region: Region) -> Section:
    section = Section(region.name, cautions=cautions(region))
    section.findings = list(map(with_minus_signs, region_findings(comparison, region)))
    if not region.moved:
        return section
    movements = tables.movement_tables(region)
    moved = {found.tab for found in region.movements if found.moved}
    borrowed = {found.tab for found in region.movements if BORROWED in found.marks}
    section.headlines = list(_headlines(region))
    section.lead_charts = charts.lead_charts(region)
    section.intensity = movements.get(INTENSITY)
    section.end_use_charts = charts.end_use_charts(region)
    section.waterfalls = charts.cause_charts(region)
    section.attribution = list(tables.attribution_tables(region).values())
    section.driver_charts = charts.driver_charts(region)
    section.drivers = [table for tab, table in movements.items() if tab != INTENSITY and tab in moved]
    section.unchanged = [
        tab_name(region.new.subject, tab) + " (borrowed)" * (tab in borrowed) for tab in movements if tab not in moved
    ]
    return section


def _headlines(region: Region) -> Iterator[tuple[str, str, str]]:
    start, _, end = region.span
    index, total = (region.find(tab, TOTAL) for tab in (INDICES, INTENSITY))
    if lead := index or total:
        for year, (old, new) in lead.growth_rates(region.span).items():
            now, before = number(new, tables.GROWTH), number(old, tables.GROWTH)
            yield f"Total {'index' if index else 'intensity'}, {start} to {year}", f"{now} a year", f"was {before}"
    if total:
        spec = tables.level_spec([total.new.end])
        detail = f"{number(total.old.end, spec)} to {number(total.new.end, spec)} {total.unit}"
        yield f"Total intensity in {end}", number(total.relative_change, tables.RATE), detail
    if size := region.find(region.new.subject.size_tab, TOTAL):
        detail = f"now {number(size.new.end, tables.level_spec([size.new.end]))} {size.unit}"
        yield f"{region.new.subject.size_label} in {end}", number(size.relative_change, tables.RATE), detail
