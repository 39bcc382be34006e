"""The tables of a comparison, which every view shares."""

from collections import Counter
from collections.abc import Iterable, Sequence

from saebook._diff.cells.changes import KINDS
from saebook._diff.comparison import Comparison, Line, Pair
from saebook._diff.sae.attribution import BASE_YEAR, PARTS, UNEXPLAINED, Attribution
from saebook._diff.sae.figures import EFFICIENCY, INDICES, INTENSITY, PRICE, PV, SHARES, STRUCTURE, TOTAL
from saebook._diff.sae.findings import material_parts, part_labels
from saebook._diff.sae.movements import Movement
from saebook._diff.sae.region import Region
from saebook._report.tables import Column, Table

RATE = "+.1%"
_GROWTH = "+.2%"
_TITLES = {INDICES: "Annual indices", SHARES: "Saturation", PV: "PV", PRICE: "Price", STRUCTURE: "Structure"}


def tab_title(region: Region, tab: str) -> str:
    subject = region.new.subject
    return subject.size_label if tab == subject.size_tab else _TITLES.get(tab, tab)


def level_spec(levels: Iterable[float | None]) -> str:
    """A format that gives the largest level four or five digits."""
    largest = max((abs(level) for level in levels if level), default=1)
    return f",.{next((places for places, floor in enumerate((1000, 300, 30, 1)) if largest >= floor), 4)}f"


def movement_table(region: Region, movements: Sequence[Movement]) -> Table:
    """Level and growth side by side, for some series of one tab."""
    (start, near, end), tab = region.span, movements[0].tab
    levels = [level for found in movements for level in (found.old.end, found.new.end) if level]
    spec = level_spec([min(levels, key=abs, default=None)] if tab in (EFFICIENCY, STRUCTURE) else levels)
    units = {found.unit for found in movements}
    shared_unit = units.pop() if len(units) == 1 else ""
    columns = [
        Column("End use" if tab in (INTENSITY, INDICES, EFFICIENCY, SHARES) else "Series"),
        *_old_and_new(spec, str(start)),
        *_old_and_new(spec, str(end)),
        Column("Change", f"+{spec}", str(end)),
        Column("%", RATE, str(end)),
        *_old_and_new(_GROWTH, f"A year, {start}-{near}"),
        *_old_and_new(_GROWTH, f"A year, {start}-{end} "),  # the space keeps two equal spans apart
        Column("Note"),
    ]
    rows = [
        [
            found.item if shared_unit or not found.unit else f"{found.item} ({found.unit})",
            *(found.old.start, found.new.start, found.old.end, found.new.end, found.change, found.relative_change),
            *(found.old.near_growth, found.new.near_growth, found.old.long_growth, found.new.long_growth),
            found.mark,
        ]
        for found in movements
    ]
    totals = [index for index, found in enumerate(movements) if found.is_sum]
    return Table(_titled(tab_title(region, tab), shared_unit), columns, rows, totals=totals)


def movement_tables(region: Region) -> dict[str, Table]:
    """By tab."""
    tabs = dict.fromkeys(found.tab for found in region.movements)
    return {tab: movement_table(region, region.of_tab(tab)) for tab in tabs}


def _old_and_new(spec: str, group: str) -> tuple[Column, Column]:
    return Column("Old", spec, group), Column("New", spec, group)


def _titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def shown_parts(attributions: Sequence[Attribution]) -> list[str]:
    """The five causes always; the other two parts only where they matter."""
    material = {part for found in attributions for part in material_parts(found)}
    return [part for part in PARTS if part in material or part not in (BASE_YEAR, UNEXPLAINED)]


def attribution_tables(region: Region) -> dict[str, Table]:
    """By tab, with rows in the order of the movements."""
    attributions, labels = region.attributions, part_labels(region.new.subject)
    parts, tables = shown_parts(attributions), {}
    for tab in dict.fromkeys(found.tab for found in attributions):
        by_item = {found.item: found for found in attributions if found.tab == tab}
        movements = [movement for movement in region.of_tab(tab) if movement.item in by_item]
        ordered = [by_item[movement.item] for movement in movements]
        spec = level_spec(found.new for found in ordered)
        columns = [
            Column("End use"),
            Column("Old", spec),
            *(Column(labels[part], f"+{spec}", "Change due to") for part in parts),
            Column("New", spec),
        ]
        rows = [[found.item, found.old, *(found.parts[part] for part in parts), found.new] for found in ordered]
        title = _titled(f"{tab_title(region, tab)} in {region.span.end}", region.new.unit((tab, TOTAL)))
        tables[tab] = Table(title, columns, rows, totals=[row for row, found in enumerate(movements) if found.is_sum])
    return tables


def overview_table(comparison: Comparison) -> Table:
    """A row for each pair of workbooks."""
    regions = [pair.region for pair in comparison.pairs if pair.region]
    columns = [Column("Workbook")]
    if regions:
        group = (
            f"Total intensity, {regions[0].span.end}"
            if len({region.span.end for region in regions}) == 1
            else "Total intensity"
        )
        columns += [*_old_and_new(",.3f", group), Column("%", RATE, group), *_old_and_new(_GROWTH, "A year, long term")]
    columns += [Column(kind.capitalize(), ",d", "Cell changes") for kind in KINDS]
    rows = [
        [pair.name, *(_total_intensity(pair) if regions else ()), *pair.counts.values()] for pair in comparison.pairs
    ]
    return Table("By workbook", columns, rows)


def _total_intensity(pair: Pair) -> list[float | None]:
    if total := pair.region and pair.region.find(INTENSITY, TOTAL):
        return [total.old.end, total.new.end, total.relative_change, total.old.long_growth, total.new.long_growth]
    return [None] * 5


def change_table(lines: Sequence[Line], note: str = "") -> Table:
    columns = [Column("Kind"), Column("Where"), Column("What"), Column("Cells", ",d"), Column("Old"), Column("New")]
    rows = [
        [line.kind, line.place, line.label, None if line.kind == "structure" else line.size, line.old, line.new]
        for line in lines
    ]
    return Table("", columns, rows, note)


def count_sentence(pairs: Sequence[Pair]) -> str:
    """Such as "53 changes: 1 input, 52 result."."""
    counts = {kind: sum(pair.counts[kind] for pair in pairs) for kind in KINDS}
    if not (total := sum(counts.values())):
        return "No changes."
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return f"{total:,} change{'s' * (total > 1)}: {kinds}."


def first_lines(lines: Sequence[Line], limit: int) -> list[Line]:
    """As many runs as fit, in their order. Each kind on each tab gets its turn, so that no tab's changes hide another's."""
    turns: Counter[tuple[str, str]] = Counter()
    ranks = []
    for index, line in enumerate(lines):
        turns[line.kind, line.sheet] += 1
        ranks.append((line.kind == "result", turns[line.kind, line.sheet], index))
    return [lines[index] for index in sorted(rank[-1] for rank in sorted(ranks)[:limit])]


def left_out(pair: Pair, shown: Sequence[Line]) -> int:
    """How many changes the lines shown do not cover."""
    return len(pair.changes) - sum(line.size for line in shown)
