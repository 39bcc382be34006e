"""A workbook as lines of text, for git's `textconv`."""

from collections.abc import Iterator
from pathlib import Path

from saebook._book.reading import year_table
from saebook._diff.cells.changes import show
from saebook._diff.loading import load_file
from saebook._xlsx.cells import Position, Sheet, Value, address, quote_sheet

_RESULT_DIGITS = 10  # two programs agree on so many


def workbook_lines(path: Path) -> Iterator[str]:
    """The tabs and names, then what was typed, then the results, so that git shows causes first."""
    workbook = load_file(path).workbook
    sheets = workbook.sheets.values()
    yield from (f"tab {quote_sheet(sheet.name)}" for sheet in sheets)
    for prefix, names in (("", workbook.names), *((f"{quote_sheet(sheet.name)}!", sheet.names) for sheet in sheets)):
        yield from (f"name {prefix}{name} ={names[name]}" for name in sorted(names) if not name.startswith("_xl"))
    places = {sheet.name: _places(sheet) for sheet in sheets}
    computed = {sheet.name: set(sheet.computed()) for sheet in sheets}
    for sheet in sheets:
        for position, place in places[sheet.name].items():
            if position in sheet.formulas:
                yield f"{place} {show(sheet.formulas[position])}"
            elif position not in computed[sheet.name]:
                yield f"{place} {_text(sheet.values[position], 15)}"
    for sheet in sheets:
        for position in sorted(computed[sheet.name] & places[sheet.name].keys()):
            yield f"{places[sheet.name][position]} -> {_text(sheet.values.get(position), _RESULT_DIGITS)}"


def _places(sheet: Sheet) -> dict[Position, str]:
    """Each filled cell's address, in reading order; in a year table, with its header and year."""
    table, tab = year_table(sheet), quote_sheet(sheet.name)
    headers = {column: show(header) for header, column in table.columns.items()} if table else {}
    years = {row: year for year, row in table.rows.items()} if table else {}
    return {
        (row, column): f"{tab}!{address((row, column))}"
        + (f" [{headers[column]} {years[row]}]" if row in years and column in headers else "")
        for row, column in sorted(sheet.values.keys() | sheet.formulas.keys())
    }


def _text(value: Value, digits: int) -> str:
    return '"' + show(value.replace("\n", "\\n")) + '"' if isinstance(value, str) else show(value, digits)
