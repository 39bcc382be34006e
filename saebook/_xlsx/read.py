"""Reading an xlsx file's formulas, stored results, names, tables and links."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._xlsx.cells import (
    LAST_COLUMN,
    LAST_ROW,
    Cell,
    ErrorValue,
    Iteration,
    Position,
    Sheet,
    Table,
    Value,
    Workbook,
    column_number,
    parse_address,
    serial_number,
)
from saebook._xlsx.formats import read_formats
from saebook._xlsx.package import Element, Package, is_set, namespace, open_package, relationship_id
from saebook._xlsx.plain_rows import PlainCell, decoded, take_plain_rows
from saebook._xlsx.references import filler, parse_reference
from saebook._xlsx.strings import rich_text, unescape
from saebook._xlsx.tokens import nesting_depth

CELL_LIMIT = 2_000_000
LENGTH_LIMIT = 16_384  # twice Excel's, since the file spells some functions and tables at greater length
DEPTH_LIMIT = 100  # Excel allows 64 levels of functions


def read_workbook(path: StrPath) -> Workbook:
    """Every worksheet of an xlsx or xlsm file. A formula without a stored result is absent from `Sheet.values`."""
    return read_package(open_package(path))


def read_package(package: Package) -> Workbook:
    """As `read_workbook`, for a file that is already open."""
    root = package.parse(package.workbook_part)
    workbook = Workbook(date1904=any(is_set(item, "date1904") for item in root.iterfind("{*}workbookPr")))
    workbook.rich_values = bool(package.related(package.workbook_part, "rdRichValue"))
    reader = _CellReader(package, workbook.date1904)
    parts = sheet_parts(package)
    reader.refuse_too_many(parts)
    for name, part in parts.items():
        with package.reading(part):
            sheet = workbook.sheets[name] = reader.sheet(name, part)
        for table_part in package.related(part, "table"):
            with package.reading(table_part):
                _read_table(package.parse(table_part), sheet, workbook)
    with package.reading(package.workbook_part):
        _read_names(root, workbook)
        _read_settings(root, workbook)
    for name, part in parts.items():
        with package.reading(part):
            if reader.formats_are_asked_for or workbook.as_displayed:
                workbook.sheets[name].formats = read_formats(package, part)
            if workbook.sheets[name].spills:
                merges = package.stream(part, package.read(part), "mergeCell")
                workbook.sheets[name].merged = [parse_reference(merge.get("ref", "")).area for merge in merges]
    relationships = package.relationships(package.workbook_part)
    for item in root.iterfind("{*}externalReferences/{*}externalReference"):
        link = relationships.get(relationship_id(item))
        workbook.links.append(reader.link(link.part) if link and link.part in package else Workbook())
    if not any(item.get("calcCompleted") == "0" for item in root.iterfind("{*}calcPr")):  # see patch.py
        for sheet in workbook.sheets.values():
            sheet.withheld.clear()
        if any(is_set(item, "fullCalcOnLoad") for item in root.iterfind("{*}calcPr")):
            _drop_placeholders(workbook)
    return workbook


def sheet_parts(package: Package) -> dict[str, str]:
    """The part that holds each worksheet, in tab order. Chart sheets hold no cells and are left out."""
    relationships = package.relationships(package.workbook_part)
    with package.reading(package.workbook_part):
        tabs = package.parse(package.workbook_part).iterfind("{*}sheets/{*}sheet")
        links = {unescape(tab.get("name", "")): relationships[key] for tab in tabs if (key := relationship_id(tab))}
    return {name: link.part for name, link in links.items() if link.kind == "worksheet"}


def _drop_placeholders(workbook: Workbook) -> None:
    """Remove the stored results if all are 0 or empty, as libraries such as XlsxWriter leave them for Excel."""
    sheets = workbook.sheets.values()
    if not any(sheet.values.get(position) for sheet in sheets for position in sheet.formulas):
        for sheet in sheets:
            for position in sheet.computed():
                sheet.values.pop(position, None)


def _read_settings(root: Element, workbook: Workbook) -> None:
    for item in root.iterfind("{*}calcPr"):
        workbook.as_displayed = item.get("fullPrecision") in {"0", "false"}
        if is_set(item, "iterate"):
            workbook.iteration = Iteration(
                int(item.get("iterateCount", "100")), float(item.get("iterateDelta", "0.001"))
            )


def _read_names(root: Element, workbook: Workbook) -> None:
    tabs = [unescape(tab.get("name", "")) for tab in root.iterfind("{*}sheets/{*}sheet")]
    for item in root.iterfind("{*}definedNames/{*}definedName"):
        name, scope = item.get("name", ""), item.get("localSheetId")
        owner = workbook if scope is None else workbook.sheets.get(tabs[int(scope)])
        if owner is not None and item.text:
            owner.names[name] = unescape(item.text).removeprefix("=")


def _read_table(root: Element, sheet: Sheet, workbook: Workbook) -> None:
    workbook.tables[root.get("displayName") or root.get("name", "")] = Table(
        sheet.name,
        parse_reference(root.get("ref", "")).area,
        tuple(unescape(column.get("name", "")) for column in root.iterfind("{*}tableColumns/{*}tableColumn")),
        int(root.get("headerRowCount", "1")),
        int(root.get("totalsRowCount", "0")),
    )
    sheet.filtered |= root.find("{*}autoFilter/{*}filterColumn/*") is not None


def _what_if_formula(element: Element) -> str:
    """A what-if table's formula as Excel shows it: TABLE(row input, column input)."""
    first, second = ("#REF!" if is_set(element, f"del{n}") else element.get(f"r{n}", "") for n in "12")
    if "#REF!" in {first, second}:
        return "TABLE(#REF!)"
    if is_set(element, "dt2D"):
        return f"TABLE({first},{second})"
    return f"TABLE({first},)" if is_set(element, "dtr") else f"TABLE(,{first})"


class _CellReader:
    """Reads the cells of one file, and counts them against the limit."""

    def __init__(self, package: Package, date1904: bool) -> None:
        self.formats_are_asked_for = False
        self._package = package
        self._date1904 = date1904
        self._room = CELL_LIMIT
        self._shared: dict[str, tuple[Position, Callable[[int, int], str]]] = {}
        self._followers: list[tuple[Position, str]] = []
        self._strings: list[str] = []
        for part in package.related(package.workbook_part, "sharedStrings"):
            with package.reading(part):
                self._strings = [rich_text(item) for item in package.stream(part, package.read(part), "si")]

    def refuse_too_many(self, parts: dict[str, str]) -> None:
        """Refuse a workbook of too many cells by counting closing tags, which is much faster than parsing it."""
        if sum(self._package.entry(part).file_size for part in parts.values()) > CELL_LIMIT * len("<c><v>1</v></c>"):
            self._check_room(sum(self._package.read(part).count(b"</c>") for part in parts.values()))

    def sheet(self, name: str, part: str) -> Sheet:
        sheet = Sheet(name)
        self._shared, self._followers = {}, []
        rest = take_plain_rows(self._package.read(part), partial(self._read_plain_row, sheet))
        number, plain = 0, len(sheet.values) + len(sheet.formulas)
        for element in self._package.stream(part, rest, "row", "filterColumn"):
            if element.tag.endswith("filterColumn"):
                sheet.filtered |= len(element) > 0
            elif element.tag == namespace(element.getroottree().getroot()) + "row":  # drawings have rows too
                number = int(element.get("r") or number + 1)
                self._read_row(element, number, sheet)
        is_mixed = 0 < plain < len(sheet.values) + len(sheet.formulas)
        for position, group in self._followers:
            (row, column), fill = self._shared[group]
            sheet.formulas[position] = fill(position[0] - row, position[1] - column)
        if is_mixed:
            sheet.values = {position: sheet.values[position] for position in sorted(sheet.values)}
        if is_mixed or self._followers:
            sheet.formulas = dict(sorted(sheet.formulas.items()))
        self._room -= max(len(sheet.values), len(sheet.formulas))
        return sheet

    def link(self, part: str) -> Workbook:
        """The values that the file keeps from a workbook that it links to."""
        root = self._package.parse(part)
        names = [unescape(item.get("val", "")) for item in root.iterfind(".//{*}sheetName")]
        linked = Workbook()
        with self._package.reading(part):
            for data in root.iterfind(".//{*}sheetData"):
                name = names[int(data.get("sheetId", ""))]
                sheet = linked.sheets[name] = Sheet(name, incomplete=is_set(data, "refreshError"))
                for cell in data.iterfind("{*}row/{*}cell"):
                    sheet.values[parse_address(cell.get("r", ""))] = self._value(cell.get("t"), cell.findtext("{*}v"))
                self._check_room(len(sheet.values))
                self._room -= len(sheet.values)
        for item in root.iterfind(".//{*}definedName[@refersTo]"):
            if item.get("sheetId") is None:
                linked.names[item.get("name", "")] = item.get("refersTo", "").removeprefix("=")
        return linked

    def _read_plain_row(self, sheet: Sheet, number: int, cells: Iterable[PlainCell]) -> None:
        values, column = sheet.values, 0
        for letters, kind, group, formula, text in cells:
            position = number, (column := column_number(letters))
            if formula or group:
                self._add_formula(formula and decoded(formula), position, sheet, group)
            if text and not kind and (stored := float(text)) - stored == 0:  # most cells: a finite number
                values[position] = stored
            elif text is not None and (value := self._value(kind, decoded(text))) is not None:
                values[position] = value
        self._check_row(number, column, sheet)

    def _read_row(self, row: Element, number: int, sheet: Sheet) -> None:
        if is_set(row, "hidden"):
            sheet.hidden_rows.add(number)
        prefix = namespace(row)
        value_tag, formula_tag, inline_tag = f"{prefix}v", f"{prefix}f", f"{prefix}is"
        values, column = sheet.values, 0
        for cell in row.iterchildren(f"{prefix}c"):
            name = cell.get("r")
            column = column_number(name.rstrip("0123456789")) if name else column + 1
            for child in cell:
                tag = child.tag
                if tag == value_tag:
                    if (value := self._value(cell.get("t"), child.text)) is not None:
                        values[number, column] = value
                elif tag == formula_tag:
                    self._read_formula(cell, child, (number, column), sheet)
                elif tag == inline_tag:
                    values[number, column] = rich_text(child)
        self._check_row(number, column, sheet)

    def _check_row(self, number: int, last_column: int, sheet: Sheet) -> None:
        if not 1 <= number <= LAST_ROW or last_column > LAST_COLUMN:
            raise ValueError(f"row {number} runs past the edge of the sheet")
        self._check_room(max(len(sheet.values), len(sheet.formulas) + len(self._followers)))

    def _value(self, kind: str | None, text: str | None) -> Value:
        if text and (kind is None or kind == "n"):
            return number if math.isfinite(number := float(text)) else ErrorValue("#NUM!")
        if kind == "str":
            return unescape(text or "")
        if not text:
            return None
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text.strip() in {"1", "true"}
        if kind == "d":
            moment = datetime.fromisoformat(text if "-" in text else f"1899-12-30T{text.lstrip('T')}")
            return serial_number(moment.replace(tzinfo=None), self._date1904 and "-" in text)
        return ErrorValue(text) if kind == "e" else unescape(text)

    def _read_formula(self, cell: Element, element: Element, position: Position, sheet: Sheet) -> None:
        kind, text = element.get("t"), element.text
        if element.get("ca") and not cell.findtext("{*}v") and cell.get("t") is None:
            sheet.withheld.add(position)
        if kind == "dataTable":
            text = _what_if_formula(element)
        self._add_formula(text, position, sheet, element.get("si", "") if kind == "shared" else None)
        if text and kind in {"array", "dataTable"}:
            filled = parse_reference(element.get("ref") or cell.get("r", ""))
            self._check_room(filled.size)
            self._room -= filled.size - 1
            sheet.arrays[position] = filled.area
            if cell.get("cm"):
                sheet.spills.add(position)

    def _add_formula(self, text: str | None, position: Position, sheet: Sheet, group: str | None) -> None:
        """Record a cell's formula. `group` numbers a shared formula, whose text only its first cell has."""
        if not text:
            if group is not None:
                self._followers.append((position, group))
            return
        if len(text) > LENGTH_LIMIT:
            raise self._oversized(Cell(sheet.name, position), f"longer than the limit of {LENGTH_LIMIT:,} characters")
        if text.count("(") > DEPTH_LIMIT and nesting_depth(text) > DEPTH_LIMIT:
            raise self._oversized(Cell(sheet.name, position), f"nested deeper than the limit of {DEPTH_LIMIT} levels")
        formula = sheet.formulas[position] = "=" + unescape(text).removeprefix("=")
        if "CELL(" in text:
            self.formats_are_asked_for = True
        if group is not None:
            self._shared[group] = position, filler(formula)

    def _oversized(self, cell: Cell, cause: str) -> SaebookError:
        return SaebookError(f"{self._package.path}, {cell}: the formula is {cause}. Split it over several cells.")

    def _check_room(self, cells: int) -> None:
        if cells > self._room:
            raise SaebookError(
                f"{self._package.path}: holds more than the limit of {CELL_LIMIT:,} filled cells. "
                "Remove the tabs that are not needed."
            )
