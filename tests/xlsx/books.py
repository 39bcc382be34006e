"""Small workbooks for the tests, written by XlsxWriter and read back by openpyxl."""

import openpyxl
import xlsxwriter

from tests.xlsx import raw

SHEET = "xl/worksheets/sheet1.xml"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_book(path, cells, *, add=None, **options):
    """`cells` are those of the tab S, or of another as "T!A1".

    A formula is given with its stored result, as ("=A1*2", 4), or alone. `add(book, sheet)` may write more.
    """
    with xlsxwriter.Workbook(path, options) as book:
        book.calc_on_load = False  # as in a file that Excel saved
        first = book.add_worksheet("S")
        for place, content in cells.items():
            tab, _, cell = place.rpartition("!")
            sheet = book.get_worksheet_by_name(tab or "S") or book.add_worksheet(tab)
            value, stored = content if isinstance(content, tuple) else (content, "")
            if str(value).startswith("{="):
                sheet.write_array_formula(cell, value, None, stored)
            elif str(value).startswith("="):
                sheet.write_formula(cell, value, None, stored)
            else:
                sheet.write(cell, value)
        if add:
            add(book, first)
    return path


def stored(path, tab="S"):
    """A tab's constants and stored results, by address."""
    return _by_address(openpyxl.load_workbook(path, data_only=True, keep_links=False)[tab])


def typed(path, tab="S"):
    """A tab's constants and formulas, by address."""
    return _by_address(openpyxl.load_workbook(path)[tab])


def _by_address(sheet):
    return {cell.coordinate: cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None}


def add_part(path, name, kind, xml):
    """Give the workbook one more part, of a kind such as "calcChain", with the relationship id "extra"."""
    content_type = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
    override = f'<Override PartName="/xl/{name}" ContentType="{content_type}"/>'
    link = f'<Relationship Id="extra" Type="{RELATIONSHIPS}/{kind}" Target="{name}"/>'
    raw.rewrite(path, "[Content_Types].xml", "</Types>", f"{override}</Types>")
    raw.rewrite(path, "xl/_rels/workbook.xml.rels", "</Relationships>", f"{link}</Relationships>")
    return raw.write_parts(path, raw.parts(path) | {f"xl/{name}": f'<{kind} xmlns="{MAIN}">{xml}</{kind}>'})


def add_link(path):
    """Link to another workbook, whose Data!A1 was 40 when it was last read."""
    cells = '<sheetData sheetId="0"><row r="1"><cell r="A1"><v>40</v></cell></row></sheetData>'
    book = f'<sheetNames><sheetName val="Data"/></sheetNames><sheetDataSet>{cells}</sheetDataSet>'
    add_part(path, "externalLinks/externalLink1.xml", "externalLink", f"<externalBook>{book}</externalBook>")
    references = '<externalReferences><externalReference r:id="extra"/></externalReferences>'
    return raw.rewrite(path, "xl/workbook.xml", "</sheets>", f"</sheets>{references}")


def with_rows(path, rows):
    """A workbook whose tab S has these <row> elements, within A1:Z99."""
    raw.rewrite(write_book(path, {}), SHEET, '<dimension ref="A1"/>', '<dimension ref="A1:Z99"/>')
    return raw.rewrite(path, SHEET, "<sheetData/>", f"<sheetData>{rows}</sheetData>")


def asks_for_recalculation(path):
    return b'fullCalcOnLoad="1"' in raw.parts(path)["xl/workbook.xml"]


def add_extras(book, sheet):
    sheet.write_comment("A1", "a comment")
    sheet.data_validation("A1", {"validate": "decimal", "criteria": ">", "value": 0})
    sheet.conditional_format("B1:B3", {"type": "data_bar"})
    sheet.write_rich_string("D1", "rich ", book.add_format({"bold": True}), "text")
    sheet.insert_textbox("F1", "a shape")
    sheet.set_column("C:C", 12, book.add_format({"num_format": "0.0%"}))
    book.define_name("Input", "=S!$A$1")
    for anchor, values in (("F9", "=S!$B$1:$B$3"), ("F29", "=T!$A$1:$A$2")):
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": values, "name": "=S!$A$3"})
        sheet.insert_chart(anchor, chart)


def furnished(path):
    cells = {"A1": 1, "A2": 2, "A3": "MWh", "B1": ("=A1*2", 2), "B2": ("=SUM(A1:A2)", 3), "B3": ('=LEN(A3&"")', 3)}
    return write_book(path, cells | {"T!A1": 5, "T!A2": ("=A1/3", 1.66666666666667)}, add=add_extras)
