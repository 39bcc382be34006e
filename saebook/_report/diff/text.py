"""A comparison as sentences and plain tables, for the terminal and for Python."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

from saebook._diff.comparison import Comparison, Line, Pair
from saebook._diff.records import region_findings
from saebook._diff.sae.cautions import cautions
from saebook._diff.sae.figures import INDICES, INTENSITY, TOTAL
from saebook._diff.sae.movements import Movement, survey_changed
from saebook._diff.sae.region import Region
from saebook._display import ROWS_SHOWN, Block, TextTable
from saebook._report.diff import tables
from saebook._report.tables import Table, in_ascii

if TYPE_CHECKING:
    from saebook._diff.forecasts.comparison import Forecasts

_FINDINGS_SHOWN = 4
_ALWAYS_SHOWN = ("Reclassification", "By division")  # how the findings start that no table repeats
_CHANGES_SHOWN = 10
_END_USES_SHOWN = 6
_RUNS_SHOWN = 25
_RUNS_SHOWN_UNDER_A_SUMMARY = 8
_SIDE_CHARACTERS = 60
_START_YEAR_COLUMNS = (1, 2)  # of a movement table


def diff_headline(comparison: Comparison) -> Iterator[Block]:
    """The two sides, the main finding, and the number of changes."""
    yield f"{comparison.old} -> {comparison.new}"
    if comparison.forecasts:
        yield from _bullets("-", comparison.forecasts.findings()[:1])
    regions = comparison.nations or comparison.regions
    if len(regions) == 1 and comparison.differs:
        yield from (_name(regions[0]), *_bullets("-", region_findings(comparison, regions[0])[:1]))
        yield from _leading_table(regions[0])
    if not comparison.is_only_forecasts:
        yield tables.count_sentence(comparison.pairs)


def diff_text(comparison: Comparison, *, everything: bool = False) -> Iterator[Block]:
    """What the command prints. With `everything`, every finding, every table and every run of cells."""
    pairs = comparison.pairs
    changed = [pair for pair in pairs if pair.changes]
    regions = comparison.regions if everything or len(pairs) == 1 else comparison.nations
    if not everything and len(regions) > 1:  # several sectors or fuels, which only the overview fits on a screen
        regions = []
    yield f"{comparison.old} -> {comparison.new}"
    if comparison.forecasts:
        yield from _forecasts(comparison.forecasts, everything)
    if comparison.is_only_forecasts and not everything:
        if changed and comparison.forecasts and not comparison.forecasts.differs:
            yield f"- Their workpapers differ. {tables.count_sentence(pairs)}"
        if comparison.differs:
            yield from ("", "Add --all for every table and the workpapers' cells, or --html FILE for the full report.")
        return
    for region in regions if changed else ():
        yield from _region(comparison, region, everything)
    if changed and len(pairs) > 1 and (everything or not regions):
        yield from _overview(comparison, everything)
    yield from ("", tables.count_sentence(pairs))
    is_crowded = len(pairs) > 1 or any(region.moved for region in regions)
    for pair in changed if everything or len(changed) == 1 else ():
        yield from ("", pair.name) if len(pairs) > 1 else ()
        yield from _cells(pair, None if everything else _RUNS_SHOWN_UNDER_A_SUMMARY if is_crowded else _RUNS_SHOWN)
    if changed and (len(changed) > 1 or regions) and not everything:
        yield "Add --all for every finding, table and cell, or --html FILE for the full report."
    yield from comparison.notes


def _forecasts(found: "Forecasts", everything: bool) -> Iterator[Block]:
    from saebook._report.diff.forecasts import parts_table

    yield from ("", *_bullets("-", found.findings()), *_bullets("*", [] if everything else found.notes))
    shown = found.with_year if everything else found.leading
    for own in shown if found.differs else ():
        yield _table(parts_table(own, found.year, brief=not everything))
    for kind, changes in groupby(found.changes, key=lambda change: change.kind):
        texts = [f"{change.model}: {change.text}".removeprefix(": ") for change in changes]
        yield from ("", kind.title(), *_bullets("-", texts if everything else texts[:_CHANGES_SHOWN]))
        if len(texts) > _CHANGES_SHOWN and not everything:
            yield f"... and {len(texts) - _CHANGES_SHOWN:,} more."


def _name(region: Region) -> str:
    subject = region.new.subject
    return f"{region.name}, {subject.sector} {subject.fuel}" if region.new.identity.division else region.name


def _region(comparison: Comparison, region: Region, everything: bool) -> Iterator[Block]:
    findings = region_findings(comparison, region)
    later = [each for each in findings[_FINDINGS_SHOWN:] if everything or each.startswith(_ALWAYS_SHOWN)]
    yield from ("", _name(region), *_bullets("-", [*findings[:_FINDINGS_SHOWN], *later]))
    if everything and region.moved:
        for table in (*tables.movement_tables(region).values(), *tables.attribution_tables(region).values()):
            yield _table(table)
    else:
        yield from _leading_table(region)
    yield from _bullets("*", cautions(region))


def _leading_table(region: Region) -> Iterator[TextTable]:
    """The main movements. A note that every row has goes into the title, to save its column."""
    if movements := _leading_movements(region):
        table = tables.movement_table(region, movements)
        if len(marks := {movement.mark for movement in movements}) == 1 and any(marks):
            table = replace(table, title=f"{table.title}: {marks.pop()}", rows=[[*row[:-1], ""] for row in table.rows])
        yield _table(table, without=_START_YEAR_COLUMNS)


def _leading_movements(region: Region) -> list[Movement]:
    """The intensities that moved most or, where a new survey reset their levels, the indices that feed the forecast."""
    if survey_changed(region.old, region.new):
        tab, uses = INDICES, [use for name in ("Heat", "Cool", "Other") if (use := region.find(INDICES, name))]
    else:
        moved = (use for use in region.like_for_like(INTENSITY) if use.moved and use.old != use.new)
        tab, uses = INTENSITY, sorted(moved, key=lambda use: -abs(use.change or 0))[:_END_USES_SHOWN]
    return [*uses, *filter(None, [region.find(tab, TOTAL)])] if uses else []


def _bullets(bullet: str, sentences: Sequence[str]) -> Iterator[str]:
    return (f"{bullet} {sentence}" for sentence in sentences)


def _overview(comparison: Comparison, everything: bool) -> Iterator[Block]:
    table = _table(tables.overview_table(comparison))
    shown = table.rows if everything else table.rows[:ROWS_SHOWN]
    yield table._replace(rows=shown)
    if left_out := len(table.rows) - len(shown):
        yield f"... and {left_out:,} more workbooks."
    if not everything and comparison.regions:
        each = [cautions(region) for region in comparison.regions]
        yield from _bullets("*", [caution for caution in each[0] if all(caution in others for others in each)])


def _table(table: Table, without: Sequence[int] = ()) -> TextTable:
    """A report's table as text, without the columns at those places, or a last column that is empty."""
    kept = [index for index in range(len(table.columns)) if index not in without]
    body = [[in_ascii(cells[index][1]) for index in kept] for _, cells in table.lines()]
    if not any(row[-1] for row in body):  # no notes
        kept, body = kept[:-1], [row[:-1] for row in body]
    columns = [table.columns[index] for index in kept]
    left = [index for index, column in enumerate(columns) if not column.spec]
    return TextTable(
        [column.header for column in columns], body, left, table.title, [column.group for column in columns]
    )


def _cells(pair: Pair, limit: int | None) -> Iterator[str]:
    """A line for each of the first `limit` runs of changed cells. Without a limit, every run in full."""
    lines = pair.lines if limit is None else tables.first_lines(tables.own_lines(pair), limit)
    width = max((len(line.place) for line in lines), default=0)
    for line in lines:
        yield f"  {line.kind:<11}  {line.place:<{width}}  {_describe(line, shorten=limit is not None)}"
    if unlisted := tables.unlisted(pair, lines, "--json" if limit is None else "--all"):
        yield f"  {unlisted}"


def _describe(line: Line, shorten: bool) -> str:
    def cut(text: str) -> str:
        return text[: _SIDE_CHARACTERS - 3] + "..." if shorten and len(text) > _SIDE_CHARACTERS else text

    old, new = _from_first_difference(line.old, line.new) if shorten else (line.old, line.new)
    if line.kind == "structure":
        sides = [cut(side) for side in (old, new) if side]
        return line.label if sides in ([], [line.sheet]) else f"{line.label}: {' -> '.join(sides)}"
    old = tables.with_result(cut(old), cut(line.old_result)) or "(blank)"
    new = tables.with_result(cut(new), cut(line.new_result)) or "(blank)"
    extent = f"{line.size:,} cells, first " if line.size > 1 else ""
    return f"{cut(line.label)}{': ' * bool(line.label)}{extent}{old} -> {new}"


def _from_first_difference(old: str, new: str) -> tuple[str, str]:
    """Two long formulas, cut short, would look the same. So drop most of what they start with in common."""
    shared = next((index for index, (left, right) in enumerate(zip(old, new, strict=False)) if left != right), None)
    shared = min(len(old), len(new)) if shared is None else shared
    if max(len(old), len(new)) <= _SIDE_CHARACTERS or shared <= _SIDE_CHARACTERS // 2:
        return old, new
    start = shared - _SIDE_CHARACTERS // 3
    return f"...{old[start:]}", f"...{new[start:]}"
