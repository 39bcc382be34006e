"""Writing a new workbook with XlsxWriter, every formula with its result. The same draft gives the same bytes."""

import io
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import CellBlankTuple, CellFormulaTuple, CellNumberTuple, Worksheet

from saebook._errors import SaebookError
from saebook._output.seal import BLANK_SEAL, PROPERTY
from saebook._xlsx.cells import Area, ErrorValue, Position, Results, Value, address, column_letters
from saebook._xlsx.draft import Draft, SheetDraft, Style

_CREATED = datetime(2000, 1, 1)  # fixed, for repeatable bytes
_LETTER_PAPER = 1


class _Worksheet(Worksheet):  # type: ignore[misc]
    """XlsxWriter's worksheet with short cuts for numbers, blanks and plain formulas, which halve the time of a build.

    The bytes are the same as long as no formula has a function newer than Excel 2016, and drafts have none.
    """

    def _calculate_spans(self) -> None:
        """The columns in use in each block of 16 rows."""
        blocks: dict[int, list[int]] = {}
        for row, cells in self.table.items():
            if cells:
                blocks.setdefault(row // 16, []).extend((min(cells), max(cells)))
        self.row_spans = {block: f"{min(ends) + 1}:{max(ends) + 1}" for block, ends in blocks.items()}

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        kind = type(cell)
        if kind is CellNumberTuple:
            rest = f"><v>{cell.number:.16G}</v></c>"
        elif kind is CellFormulaTuple and type(cell.value) is float:
            formula = cell.formula.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
            rest = f"><f>{formula}</f><v>{cell.value}</v></c>"
        elif kind is CellBlankTuple:
            rest = "/>"
        else:
            super()._write_cell(row, col, cell)
            return
        style = cell.format.xf_index or cell.format._get_xf_index()
        self.fh.write(f'<c r="{column_letters(col + 1)}{row + 1}" s="{style}"{rest}')


class _Formats(dict[Style, Any]):
    def __init__(self, book: Any) -> None:
        self.book = book

    def __missing__(self, style: Style) -> Any:
        self[style] = self.book.add_format({key: value for key, value in style._asdict().items() if value})
        return self[style]


def write_workbook(draft: Draft, results: Results) -> bytes:
    """The xlsx file for a draft. `results` holds the value of every formula."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"title": draft.title, "author": "saebook", "created": _CREATED})
    book.set_custom_property(PROPERTY, BLANK_SEAL)
    formats = _Formats(book)
    for tab in draft.sheets:
        sheet = book.add_worksheet(tab.name, _Worksheet)
        _write_cells(sheet, tab, results.get(tab.name, {}), formats)
        _write_rules(sheet, tab, formats)
        _write_charts(book, sheet, tab)
        _set_up_view_and_page(sheet, tab)
        if tab.name == draft.active:
            sheet.activate()
    for name, target in draft.names.items():
        _accept(book.define_name(name, f"={target}"), f"the name {name}")
    book.close()
    return buffer.getvalue()


def _accept(status: int | None, what: str) -> None:
    """Raise an error for a negative `status`, by which XlsxWriter signals bad input."""
    if status is not None and status < 0:
        raise SaebookError(f"{what} does not fit in an xlsx file: it is too long or out of range. Shorten it.")


def _corners(area: Area) -> tuple[int, int, int, int]:
    (top, left), (bottom, right) = area
    return top - 1, left - 1, bottom - 1, right - 1


def _write_cells(sheet: Any, tab: SheetDraft, results: dict[Position, Value], formats: _Formats) -> None:
    for area in tab.merged:
        _accept(sheet.merge_range(*_corners(area), "", formats[tab.styles[area[0]]]), f"a merged range in {tab.name}")
    for position in _place_plain_cells(sheet, tab, results, formats):
        row, column, look = position[0] - 1, position[1] - 1, formats[tab.styles[position]]
        if position in tab.formulas:
            status = sheet.write_formula(row, column, tab.formulas[position], look, _stored(results[position]))
        elif (value := tab.values[position]) in (None, "") or value != value:
            status = sheet.write_blank(row, column, None, look)
        elif isinstance(value, bool):
            status = sheet.write_boolean(row, column, value, look)
        elif isinstance(value, str | ErrorValue):
            status = sheet.write_string(row, column, str(value), look)
        else:
            status = sheet.write_number(row, column, value, look)
        if status:
            _accept(status, f"{tab.name}!{address(position)}")


def _place_plain_cells(
    sheet: Any, tab: SheetDraft, results: dict[Position, Value], formats: _Formats
) -> list[Position]:
    """Put formulas and finite numbers straight into XlsxWriter's table, and return the places of the other cells."""
    if not tab.styles:
        return []
    rows, columns = zip(*tab.styles, strict=True)
    if any(sheet._check_dimensions(edge(rows) - 1, edge(columns) - 1) for edge in (min, max)):
        return list(tab.styles)  # one is out of range, and will be named
    others, table, formulas, values = [], sheet.table, tab.formulas, tab.values
    for position, style in tab.styles.items():
        look = formats[style]
        if position in formulas:
            cell = CellFormulaTuple(formulas[position].removeprefix("="), look, _stored(results[position]))
        elif type(value := values[position]) is float and not value - value:
            cell = CellNumberTuple(value, look)
        else:
            others.append(position)
            continue
        table[position[0] - 1][position[1] - 1] = cell
    return others


def _stored(result: Value) -> float | str | bool:
    if isinstance(result, ErrorValue):
        return result.code
    return 0 if result is None else result


def _write_rules(sheet: Any, tab: SheetDraft, formats: _Formats) -> None:
    for area, options in tab.validations:
        _accept(sheet.data_validation(*_corners(area), dict(options)), f"a validation in {tab.name}")
    for area, formula, style in tab.highlights:
        options = {"type": "formula", "criteria": formula, "format": formats[style]}
        _accept(sheet.conditional_format(*_corners(area), options), f"a conditional format in {tab.name}")


def _write_charts(book: Any, sheet: Any, tab: SheetDraft) -> None:
    for spec in tab.charts:
        chart = book.add_chart(spec.kind)
        for series in spec.series:
            chart.add_series(series)
        for part, options in spec.settings.items():
            getattr(chart, f"set_{part}")(options)
        _accept(sheet.insert_chart(spec.anchor[0] - 1, spec.anchor[1] - 1, chart), f"a chart in {tab.name}")


def _set_up_view_and_page(sheet: Any, tab: SheetDraft) -> None:
    for column, width in tab.widths.items():
        sheet.set_column(column - 1, column - 1, width)
    for row, height in tab.heights.items():
        sheet.set_row(row - 1, height)
    rows, columns = tab.frozen
    if rows or columns:
        sheet.freeze_panes(rows, columns)
    if rows:
        sheet.repeat_rows(0, rows - 1)
    if columns:
        sheet.repeat_columns(0, columns - 1)
    if not tab.gridlines:
        sheet.hide_gridlines(2)
    if tab.landscape:
        sheet.set_landscape()
    sheet.set_paper(_LETTER_PAPER)
    sheet.set_margins(left=0.5, right=0.5, top=0.75, bottom=0.6)
    sheet.fit_to_pages(*tab.pages)
    sheet.set_header("&L&F&R&A")
    sheet.set_footer("&CPage &P of &N")
