"""A comparison's tables as an xlsx file."""

from collections.abc import Iterable, Sequence

from saebook._diff.comparison import Comparison
from saebook._diff.records import sentences
from saebook._report.diff import tables
from saebook._report.tables import Column, Table
from saebook._xlsx.draft import HEADER, NOTE, PLAIN, SECTION, TITLE, Draft, SheetDraft, Style
from saebook._xlsx.write import write_workbook

_TEXT_LIMIT_CHARACTERS = 32_000  # a cell holds 32,767
_SENTENCE_WIDTH = 130


def diff_workbook(comparison: Comparison) -> bytes:
    """Findings; a tab for each kind of series, with the regions stacked; the attribution; and the changed cells."""
    stacks: dict[str, list[tuple[str, Table]]] = {}
    for region in comparison.regions:
        for tab, table in tables.movement_tables(region).items():
            stacks.setdefault(tab, []).append((region.name, table))
    for region in comparison.regions:
        for tab, table in tables.attribution_tables(region).items():
            stacks.setdefault(f"Why {tab}", []).append((region.name, table))
    if len(comparison.pairs) > 1:
        stacks["Workbooks"] = [("", tables.overview_table(comparison))]
    stacks["Changes"] = [(pair.name, tables.change_table(pair.lines)) for pair in comparison.pairs]
    sheets = [_findings(comparison), *(_stacked(name, parts) for name, parts in stacks.items())]
    return write_workbook(Draft("saebook comparison", sheets), {})


def _findings(comparison: Comparison) -> SheetDraft:
    sheet = SheetDraft("Findings", gridlines=False, landscape=True, widths={1: _SENTENCE_WIDTH})
    wrapped = Style(text_wrap=True, valign="top")
    lines = [(f"{comparison.old} to {comparison.new}", TITLE), (tables.count_sentence(comparison.pairs), PLAIN)]
    for name, found in sentences(comparison).items():
        lines += [("", PLAIN), (name, SECTION), *((sentence, wrapped) for sentence in found)]
    notes = [*comparison.notes, "In Changes, a block of cells shows its first cell's old and new content."]
    for pair in comparison.pairs:
        if left_out := tables.left_out(pair, pair.lines):
            notes.append(f"{pair.name}: {left_out:,} more changes are left out of Changes; --json lists them all.")
    lines += [("", PLAIN), *((note, NOTE._replace(text_wrap=True)) for note in notes)]
    for row, (text, style) in enumerate(lines, 1):
        sheet.put((row, 1), text or None, style)
    return sheet


def _stacked(name: str, parts: Sequence[tuple[str, Table]]) -> SheetDraft:
    """One table under another. The header is repeated only where it differs, so that the tab sorts and filters."""
    sheet, row, header = SheetDraft(name, frozen=(1, 0), landscape=True), 0, None
    for region, table in parts:
        lead = {"Workbook" if name == "Changes" else "Region": region, "Table": table.title} if region else {}
        lead = {heading: text for heading, text in lead.items() if text}
        columns = [*map(Column, lead), *table.columns]
        headings = [", ".join(filter(None, (column.group.strip(), column.header))) for column in columns]
        if headings != header:
            header, row = headings, row + 1 + bool(row)
            sheet.heights[row] = 48
            _put_row(sheet, row, ((heading, HEADER) for heading in headings))
        for index, cells in enumerate(table.rows):
            row += 1
            styles = (Style(_number_format(column.spec), bold=index in table.totals) for column in columns)
            _put_row(sheet, row, zip((*lead.values(), *cells), styles, strict=True))
    return sheet


def _put_row(sheet: SheetDraft, row: int, cells: Iterable[tuple[object, Style]]) -> None:
    for column, (content, style) in enumerate(cells, 1):
        if isinstance(content, int | float):
            sheet.put((row, column), content, style)
            width = len(f"{content:,.0f}") + 4
        else:
            text = str(content or "")[:_TEXT_LIMIT_CHARACTERS]
            sheet.put((row, column), text or None, style)
            width = 0 if style is HEADER else len(text) + 2
        sheet.widths[column] = min(max(sheet.widths.get(column, 12), width), 50)


def _number_format(spec: str | None) -> str | None:
    """Excel's form of a Python format such as "+,.2f" or "+.1%"."""
    if spec is None:
        return None
    places = int(spec.partition(".")[2][:-1] or 0)
    body = "#,##0" + "." * bool(places) + "0" * places + "%" * spec.endswith("%")
    return f"+{body};-{body};{body}" if spec.startswith("+") else body
