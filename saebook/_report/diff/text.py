"""A comparison on one screen."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from saebook._diff.comparison import Comparison, Line, Pair
from saebook._diff.sae.figures import INTENSITY, TOTAL
from saebook._diff.sae.findings import cautions, findings, spread
from saebook._diff.sae.region import Region
from saebook._report.diff import tables
from saebook._report.tables import Table

_WIDTH = 118
_END_USES_SHOWN = 6
_RUNS_SHOWN = 25
_RUNS_SHOWN_UNDER_A_SUMMARY = 8
_PAIRS_SHOWN = 20
_SIDE_CHARACTERS = 60
_OF_THE_RELEASE = {("input", "EIAData"), ("input", "About")}


def diff_text(comparison: Comparison, *, everything: bool = False) -> Iterator[str]:
    """The lines to print. With `everything`, every table and every run of cells."""
    pairs = comparison.pairs
    yield f"{comparison.old} -> {comparison.new}"
    regions = comparison.regions if everything or len(pairs) == 1 else comparison.nations[:1]
    for region in regions if comparison.differs else ():
        divisions = [pair.region for pair in pairs if pair.region and pair.region.new.subject == region.new.subject]
        yield from _region(region, spread(divisions) if region in comparison.nations else "", everything)
    yield from ("", tables.count_sentence(pairs))
    changed = [pair for pair in pairs if pair.changes]
    if changed and len(pairs) > 1 and (everything or not regions):
        yield from _overview(comparison, everything)
    for pair in changed if everything or len(changed) == 1 else ():
        yield from ("", pair.name) if len(pairs) > 1 else ()
        yield from _cells(
            pair,
            everything,
            _RUNS_SHOWN_UNDER_A_SUMMARY if len(pairs) > 1 or any(region.moved for region in regions) else _RUNS_SHOWN,
        )
    if len(changed) > 1 and not everything:
        yield "Add --all for every table and cell, or --html FILE for the full report."
    for note in comparison.notes:
        yield from wrap(note, _WIDTH)


def _region(region: Region, closing: str, everything: bool) -> Iterator[str]:
    yield from ("", f"{region.name}, {region.new.subject.sector} {region.new.subject.fuel}")
    for sentence in (*findings(region), closing):
        yield from wrap(sentence, _WIDTH, initial_indent="- ", subsequent_indent="  ")
    if everything and region.moved:
        for table in (*tables.movement_tables(region).values(), *tables.attribution_tables(region).values()):
            yield from _table(table)
    elif any(found.moved for found in region.of_tab(INTENSITY)):
        movements = [found for found in region.of_tab(INTENSITY) if found.moved and not found.is_sum][:_END_USES_SHOWN]
        movements += filter(None, [region.find(INTENSITY, TOTAL)])
        yield from _table(tables.movement_table(region, movements), without=(1, 2))
    for caution in cautions(region):
        yield from wrap(caution, _WIDTH, initial_indent="* ", subsequent_indent="  ")


def _overview(comparison: Comparison, everything: bool) -> Iterator[str]:
    lines = list(_table(tables.overview_table(comparison)))
    left_out = 0 if everything else max(0, len(comparison.pairs) - _PAIRS_SHOWN)
    yield from lines[: len(lines) - left_out]
    if left_out:
        yield f"... and {left_out:,} more workbooks."


def _table(table: Table, without: Sequence[int] = ()) -> Iterator[str]:
    """Aligned columns under their group headings."""
    kept = [index for index in range(len(table.columns)) if index not in without]
    columns = [table.columns[index] for index in kept]
    rows = [[column.header for column in columns]]
    rows += [[cells[index][1].replace("−", "-").replace("–", "-") for index in kept] for _, cells in table.lines()]
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    headings, first = [], 0
    for group, count in Table("", columns, []).groups():
        room = sum(widths[first : first + count]) + 2 * (count - 1)
        widths[first] += max(0, len(group.strip()) - room)
        headings.append(group.strip().rjust(room))
        first += count
    yield from ("", table.title, "  ".join(headings).rstrip())
    for row in rows:
        cells = zip(row, widths, columns, strict=True)
        yield "  ".join(
            text.rjust(width) if column.spec else text.ljust(width) for text, width, column in cells
        ).rstrip()


def _cells(pair: Pair, everything: bool, limit: int) -> Iterator[str]:
    lines = pair.lines
    if pair.spans_releases and not everything:
        lines = [line for line in lines if line.kind != "result" and (line.kind, line.sheet) not in _OF_THE_RELEASE]
    lines = lines if everything else tables.first_lines(lines, limit)
    width = max((len(line.place) for line in lines), default=0)
    for line in lines:
        yield f"  {line.kind:<11}  {line.place:<{width}}  {_describe(line, shorten=not everything)}"
    if left_out := tables.left_out(pair, lines):
        yield f"  {left_out:,} are not listed. Add {'--json' if everything else '--all'} to list them."


def _describe(line: Line, shorten: bool) -> str:
    def cut(text: str) -> str:
        return text[: _SIDE_CHARACTERS - 3] + "..." if shorten and len(text) > _SIDE_CHARACTERS else text

    if line.kind == "structure":
        return ": ".join(filter(None, (line.label, " -> ".join(map(cut, filter(None, (line.old, line.new)))))))
    change = f"{cut(line.old) or '(blank)'} -> {cut(line.new) or '(blank)'}"
    extent = f"{line.size:,} cells, first " if line.size > 1 else ""
    return f"{cut(line.label)}{': ' * bool(line.label)}{extent}{change}"
