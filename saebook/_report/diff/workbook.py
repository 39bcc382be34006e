"""A comparison's tables as an xlsx file."""

from collections.abc import Sequence

from saebook._diff.comparison import Comparison
from saebook._diff.records import sentences
from saebook._diff.sae.wording import with_minus_signs
from saebook._report.diff import tables
from saebook._report.tables import Column, Table
from saebook._xlsx.draft import HEADER, LINE_POINTS, NOTE, PLAIN, SECTION, TITLE, Draft, SheetDraft, Style
from saebook._xlsx.write import write_workbook

_SENTENCE_WIDTH = 130
_NARROWEST, _WIDEST = 11, 50


def diff_workbook(comparison: Comparison) -> bytes:
    """Findings; a tab for each kind of series, with the regions stacked; the attribution; and the changed cells."""
    stacks: dict[str, list[tuple[str, Table]]] = {}
    if comparison.forecasts:
        from saebook._report.diff import forecasts

        stacks["Forecast"] = [("", forecasts.year_table(comparison.forecasts))]
        stacks["Forecast changes"] = [("", forecasts.change_table(comparison.forecasts))]
    for region in comparison.regions:
        for tab, table in tables.movement_tables(region, scaled=False).items():
            stacks.setdefault(tab, []).append((region.name, table))
    for region in comparison.regions:
        for tab, table in tables.attribution_tables(region, scaled=False).items():
            stacks.setdefault(f"Why {tab}", []).append((region.name, table))
    if comparison.regions:
        stacks["By year"] = [(region.name, tables.year_table(region)) for region in comparison.regions]
    if len(comparison.pairs) > 1:
        stacks["Workbooks"] = [("", tables.overview_table(comparison))]
    stacks["Changes"] = [(pair.name, tables.change_table(pair.lines)) for pair in comparison.pairs]
    sheets = [_findings(comparison), *(_stacked(name, parts) for name, parts in stacks.items())]
    return write_workbook(Draft("saebook comparison", sheets), {})


def _findings(comparison: Comparison) -> SheetDraft:
    sheet = SheetDraft("Findings", gridlines=False, landscape=True, widths={1: _SENTENCE_WIDTH})
    lines = [(comparison.title, TITLE), (tables.count_sentence(comparison.pairs), PLAIN)]
    for name, found in sentences(comparison).items():
        lines += [("", PLAIN), (name, SECTION), *((with_minus_signs(sentence), PLAIN) for sentence in found)]
    notes = [*comparison.notes, f"Changes: {tables.RUN_NOTE}"]
    for pair in comparison.pairs:
        if unlisted := tables.unlisted(pair, pair.lines, "--json"):
            notes.append(f"Changes of {pair.name}: {unlisted}")
    lines += [("", PLAIN), *((note, NOTE) for note in notes)]
    for row, (text, style) in enumerate(lines, 1):
        sheet.put_wrapped((row, 1), text, _SENTENCE_WIDTH, style)
    return sheet


def _stacked(name: str, parts: Sequence[tuple[str, Table]]) -> SheetDraft:
    """A tab of several regions' tables. The header is repeated only where it differs, so that the tab can be sorted."""
    sheet, row, header = SheetDraft(name, frozen=(1, 0), landscape=True), 0, None
    if name == "By year":
        sheet.frozen, sheet.pages = (1, 5), (4, 0)
    for region, table in parts:
        lead = {"Workbook" if name == "Changes" else "Region": region, "Table": table.title}
        lead = {heading: text for heading, text in lead.items() if region and text}
        columns = [*map(Column, lead), *table.columns]
        headings = list(map(_heading, columns))
        if headings != header:
            header, row = headings, row + 1 + bool(row)
            sheet.heights[row] = 3 * LINE_POINTS
            for column, heading in enumerate(headings, 1):
                sheet.put((row, column), heading, HEADER)
        for index, cells in enumerate(table.rows):
            row += 1
            _put_row(sheet, row, columns, (*lead.values(), *cells), bold=index in table.totals)
    return sheet


def _heading(column: Column) -> str:
    """A column's header and its group's in one cell, such as "Old, 2050"."""
    group = column.group.strip()
    return column.header if group in ("", tables.CAUSES) else f"{column.header}, {group[0].lower()}{group[1:]}"


def _put_row(sheet: SheetDraft, row: int, columns: Sequence[Column], cells: Sequence[object], *, bold: bool) -> None:
    for number, (column, content) in enumerate(zip(columns, cells, strict=True), 1):
        style = Style(_number_format(column.spec), bold=bold, valign="top")
        if isinstance(content, int | float):
            sheet.put((row, number), content, style)
            width = len(format(content, column.spec or "")) + 3
        else:
            text = str(content or "")
            sheet.put_wrapped((row, number), text, _WIDEST, style)
            width = len(text) + 2
        sheet.widths[number] = min(max(sheet.widths.get(number, _NARROWEST), width), _WIDEST)


def _number_format(spec: str | None) -> str | None:
    """Excel's form of a Python format such as "+,.2f" or "+.1%", with a space before the next column."""
    if spec is None:
        return None
    places = int(spec.partition(".")[2][:-1] or 0)
    body = "#,##0" + "." * bool(places) + "0" * places + "%" * spec.endswith("%") + "_)"
    return f"+{body};-{body};{body}" if spec.startswith("+") else body
