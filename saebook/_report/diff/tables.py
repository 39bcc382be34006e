"""The tables of a comparison, which every view shares."""

from collections import Counter
from collections.abc import Iterable, Sequence

from saebook._diff.cells.changes import KINDS
from saebook._diff.comparison import Comparison, Line, Pair
from saebook._diff.sae.attribution import BASE_YEAR, PARTS, UNEXPLAINED, Attribution
from saebook._diff.sae.figures import EFFICIENCY, INDICES, INTENSITY, SHARES, STRUCTURE, TOTAL
from saebook._diff.sae.movements import Movement, with_office_sum
from saebook._diff.sae.region import Region
from saebook._diff.sae.wording import part_labels, tab_title
from saebook._report.tables import Column, Table, with_unit
from saebook._wording import counted

RATE, GROWTH = "+.1%", "+.2%"
CAUSES = "Change due to"
RUN_NOTE = "A block of cells shows its first cell's old and new content, with a formula's result in brackets."

_SCALES = ((1e10, 1e6, "million"), (1e7, 1e3, "thousand"))  # from this level up, divide by so much


def level_spec(levels: Iterable[float | None]) -> str:
    """A format that gives the largest level four or five digits."""
    largest = max((abs(level) for level in levels if level), default=1)
    return f",.{next((places for places, floor in enumerate((1000, 300, 30, 1)) if largest >= floor), 4)}f"


def _scale(levels: Iterable[float | None], unit: str) -> tuple[float, str]:
    """A divisor that keeps a table's figures to eight digits, and the unit that goes with it."""
    largest = max((abs(level) for level in levels if level), default=0)
    fitting = ((divisor, f"{word} {unit}") for floor, divisor, word in _SCALES if unit and largest >= floor)
    return next(fitting, (1, unit))


def _divided(levels: Iterable[float | None], divisor: float) -> list[float | None]:
    return [None if level is None else level / divisor for level in levels]


def movement_table(region: Region, movements: Sequence[Movement], *, scaled: bool = True) -> Table:
    """Level and growth side by side, for some series of one tab."""
    (start, near, end), tab = region.span, movements[0].tab
    levels = [level for found in movements for level in (found.old.end, found.new.end) if level]
    spec = level_spec([min(levels, key=abs, default=None)] if tab in (EFFICIENCY, STRUCTURE) else levels)
    units = {found.unit for found in movements}
    divisor, shared_unit = _scale(levels if scaled else [], units.pop() if len(units) == 1 else "")
    columns = [
        Column("End use" if tab in (INTENSITY, INDICES, EFFICIENCY, SHARES) else "Series"),
        *_old_and_new(spec, str(start)),
        *_old_and_new(spec, str(end)),
        Column("Change", f"+{spec}", str(end)),
        Column("%", RATE, str(end)),
        *_old_and_new(GROWTH, f"A year, {start}-{near}"),
        *_old_and_new(GROWTH, f"A year, {start}-{end} "),  # the space keeps two equal spans apart
        Column("Note"),
    ]
    rows = [
        [
            found.item if shared_unit else with_unit(found.item, found.unit),
            *_divided((found.old.start, found.new.start, found.old.end, found.new.end, found.change), divisor),
            found.relative_change,
            *(found.old.near_growth, found.new.near_growth, found.old.long_growth, found.new.long_growth),
            found.mark,
        ]
        for found in movements
    ]
    totals = [index for index, found in enumerate(movements) if found.is_sum]
    return Table(with_unit(tab_title(region.new.subject, tab), shared_unit), columns, rows, totals=totals)


def movement_tables(region: Region, *, scaled: bool = True) -> dict[str, Table]:
    """A table of levels and growth for each tab, by its name. `scaled` gives large figures in thousands or millions."""
    tabs = dict.fromkeys(found.tab for found in region.movements)
    return {tab: movement_table(region, region.of_tab(tab), scaled=scaled) for tab in tabs}


def _old_and_new(spec: str, group: str) -> tuple[Column, Column]:
    return Column("Old", spec, group), Column("New", spec, group)


def _shown_parts(attributions: Sequence[Attribution]) -> list[str]:
    """The parts that get a column: the five causes always, and the other two where they matter."""
    material = {part for found in attributions for part in found.material_parts}
    return [part for part in PARTS if part in material or part not in (BASE_YEAR, UNEXPLAINED)]


def attribution_tables(region: Region, *, scaled: bool = True) -> dict[str, Table]:
    """A table of the change by cause for each tab, by its name."""
    tabs = dict.fromkeys(found.tab for found in region.attributions)
    return {tab: _attribution_table(region, tab, scaled) for tab in tabs}


def _attribution_table(region: Region, tab: str, scaled: bool) -> Table:
    """One tab's change by cause, with rows in the order of its movements."""
    parts, labels = _shown_parts(region.attributions), part_labels(region)
    by_item = {found.item: found for found in region.attributions if found.tab == tab}
    movements = {movement.item: movement for movement in region.of_tab(tab) if movement.item in by_item}
    sums = [item for item, movement in movements.items() if movement.is_sum]
    items = [*(item for item in dict.fromkeys([*movements, *by_item]) if item not in sums), *sums]
    levels = [level for found in by_item.values() for level in (found.old, found.new)]
    divisor, unit = _scale(levels if scaled else [], region.new.unit((tab, TOTAL)))
    spec = level_spec(levels)
    columns = [
        Column("End use"),
        Column("Old", spec),
        *(Column(labels[part], f"+{spec}", CAUSES) for part in parts),
        Column("New", spec),
        Column("Note"),
    ]
    rows = []
    for item in items:
        found = by_item[item]
        figures = found.old, *(found.parts[part] for part in parts), found.new
        rows.append([item, *_divided(figures, divisor), movements[item].mark if item in movements else ""])
    title = with_unit(f"{tab_title(region.new.subject, tab)} in {region.span.end}, by cause", unit)
    note = "Old is as stored, on its own base year." if BASE_YEAR in parts else ""
    return Table(title, columns, rows, note, totals=range(len(items) - len(sums), len(items)))


def year_table(region: Region) -> Table:
    """Every series in every year, for the reader's own charts. The old side is on the new base year and dollars."""
    sides = {"Old": with_office_sum(region.old), "New": with_office_sum(region.new)}
    years = sorted({year for side in sides.values() for series in side.values() for year in series})
    columns = [*map(Column, ("Tab", "Series", "Unit", "Side")), *(Column(str(year), ",.3f") for year in years)]
    rows = [
        [found.tab, found.item, found.unit, name, *map(side.get((found.tab, found.item), {}).get, years)]
        for found in region.movements
        for name, side in sides.items()
    ]
    return Table("", columns, rows)


def overview_table(comparison: Comparison) -> Table:
    """A row for each pair of workbooks, with a column for each kind of change that occurs."""
    pairs = comparison.pairs
    totals = [pair.region.find(INTENSITY, TOTAL) if pair.region else None for pair in pairs]
    kinds = [kind for kind in KINDS if any(pair.counts[kind] for pair in pairs)]
    count_columns = [Column(kind.capitalize(), ",d", "Cell changes") for kind in kinds]
    counts = [[pair.counts[kind] for kind in kinds] for pair in pairs]
    if not any(totals):
        rows = [[pair.name, *found] for pair, found in zip(pairs, counts, strict=True)]
        return Table("By workbook", [Column("Workbook"), *count_columns], rows)
    ends = {pair.region.span.end for pair in pairs if pair.region}
    group = f"Total intensity, {ends.pop()}" if len(ends) == 1 else "Total intensity"
    spec = level_spec([min(abs(total.new.end or 0) for total in totals if total)])
    columns = [Column("Workbook"), *_old_and_new(spec, group), Column("%", RATE, group)]
    columns += [*_old_and_new(GROWTH, "A year, long term"), *count_columns, Column("Note")]
    rows = [
        [pair.name, *_overview_figures(total), *found, total.mark if total else ""]
        for pair, total, found in zip(pairs, totals, counts, strict=True)
    ]
    return Table("By workbook", columns, rows)


def _overview_figures(total: Movement | None) -> list[float | None]:
    if total is None:
        return [None] * 5
    return [total.old.end, total.new.end, total.relative_change, total.old.long_growth, total.new.long_growth]


def change_table(lines: Sequence[Line], note: str = "") -> Table:
    """A row for each run of changed cells."""
    columns = [Column("Kind"), Column("Where"), Column("Cells", ",d"), Column("What"), Column("Old"), Column("New")]
    rows = [
        [
            *(line.kind, line.place, None if line.kind == "structure" else line.size, line.label),
            *(with_result(line.old, line.old_result), with_result(line.new, line.new_result)),
        ]
        for line in lines
    ]
    return Table("", columns, rows, note)


def with_result(content: str, result: str) -> str:
    """A formula with its result, such as "=C8 [2013]"."""
    return f"{content} [{result}]" if result else content


def count_sentence(pairs: Sequence[Pair]) -> str:
    """A sentence that counts the changes by kind, such as: 53 changes: 1 input, 52 result."""
    counts = {kind: sum(pair.counts[kind] for pair in pairs) for kind in KINDS}
    if not (total := sum(counts.values())):
        return "No changes."
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return f"{counted(total, 'change')}: {kinds}."


def first_lines(lines: Sequence[Line], limit: int) -> list[Line]:
    """As many runs as fit, in their order. Each kind on each tab gets its turn, so that no tab hides another."""
    turns: Counter[tuple[str, str]] = Counter()
    ranks = []
    for index, line in enumerate(lines):
        turns[line.kind, line.sheet] += 1
        ranks.append((line.kind == "result", turns[line.kind, line.sheet], index))
    return [lines[index] for index in sorted(rank[-1] for rank in sorted(ranks)[:limit])]


def own_lines(pair: Pair) -> list[Line]:
    """The runs worth listing. A new release changes nearly every result, and all of EIAData and About."""
    if not pair.spans_releases:
        return pair.lines
    return [line for line in pair.lines if line.kind != "result" and not _comes_with_release(line)]


def _comes_with_release(line: Line) -> bool:
    return line.sheet == "About" or (line.kind, line.sheet) == ("input", "EIAData")


def unlisted(pair: Pair, shown: Sequence[Line], option: str) -> str:
    """A sentence on the changes that the lines shown do not cover, if any, and the option that lists them."""
    count = len(pair.changes) - sum(line.size for line in shown)
    if not count:
        return ""
    if pair.spans_releases and len(shown) == len(own_lines(pair)):
        return f"{f'The other {count:,}' if shown else 'All'} are results, or in EIAData or About; {option} lists them."
    return f"{count:,} {'is' if count == 1 else 'are'} not listed; {option} lists them."
