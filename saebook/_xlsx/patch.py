"""Changing an existing file part by part. A part that needs no change keeps its bytes."""

import io
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import replace

from lxml import etree

from saebook._xlsx.calc.names import Scope
from saebook._xlsx.cells import Sheet, Workbook, parse_address
from saebook._xlsx.package import CONTENT_TYPES, Element, Package, namespace, relationships_part
from saebook._xlsx.patch_chart import patch_chart
from saebook._xlsx.patch_sheet import SheetChanges, patch_sheet
from saebook._xlsx.plain_rows import with_numbers
from saebook._xlsx.read import sheet_parts
from saebook._xlsx.strings import escape, unescape

_CHART_TYPE = "application/vnd.openxmlformats-officedocument.drawingml.chart+xml"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'
# The children of <workbook> that come first, in the order that the format prescribes.
_WORKBOOK_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")
_COMPRESSION_LEVEL = 3  # three times as fast as the default, for files a tenth larger

_Parts = dict[str, bytes | None]  # None removes a part


def patch(
    package: Package,
    workbook: Workbook,
    changes: Mapping[str, SheetChanges],
    *,
    names: Iterable[str] = (),
    recalculate_on_opening: bool = False,
) -> bytes:
    """The file with the listed cells and defined names as they are in `workbook`, and its charts refreshed."""
    parts: _Parts = {}
    homes = sheet_parts(package)
    for name, change in changes.items():
        if change:
            parts[homes[name]] = _patched_sheet(package, homes[name], workbook.sheets[name], change)
    parts |= _charts(package, workbook, changes)
    parts |= _calculation_chain(package, workbook, changes)
    parts |= _workbook_part(package, {name: workbook.names[name] for name in names}, recalculate_on_opening)
    return zipped(package, parts)


def serialized(root: Element) -> bytes:
    """An XML part's bytes, with its declaration."""
    return _DECLARATION + etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=False)


def _patched_sheet(package: Package, part: str, sheet: Sheet, changes: SheetChanges) -> bytes:
    """A sheet's part with its changes made. It is not parsed if they only put numbers in the place of others."""
    results = changes.results - changes.typed
    numbers = {position: value for position in results if type(value := sheet.values.get(position)) is float}
    others = results - numbers.keys()
    data = with_numbers(package.read(part), numbers)
    if not (rest := replace(changes, results=others | numbers.keys())):
        return data
    root = package.parse(part, data)
    with package.reading(part):
        patch_sheet(root, sheet, rest)
    return serialized(root)


def _charts(package: Package, workbook: Workbook, changes: Mapping[str, SheetChanges]) -> _Parts:
    """The chart parts that show a changed cell, refreshed."""
    changed = {name: change.typed | change.results for name, change in changes.items()}
    parts: _Parts = {}
    scope = Scope(workbook)
    for item in package.parse(CONTENT_TYPES).iterfind(f"{{*}}Override[@ContentType='{_CHART_TYPE}']"):
        part = item.get("PartName", "")
        if part in package and patch_chart(root := package.parse(part), workbook, scope, changed):
            parts[part] = serialized(root)
    return parts


def _calculation_chain(package: Package, workbook: Workbook, changes: Mapping[str, SheetChanges]) -> _Parts:
    """The calculation chain without the cells that have become constants, if that changes it.

    Excel calls a file corrupt if its chain lists a cell without a formula. A formula left out does no harm.
    """
    part = next(iter(package.related(package.workbook_part, "calcChain")), None)
    constants = {name: change.typed - workbook.sheets[name].formulas.keys() for name, change in changes.items()}
    if part is None or not any(constants.values()):
        return {}
    tabs = package.parse(package.workbook_part).iterfind("{*}sheets/{*}sheet")
    by_id = {tab.get("sheetId"): constants.get(unescape(tab.get("name", ""))) for tab in tabs}
    chain = package.parse(part)
    sheet_id, length = "", len(chain)
    with package.reading(part):
        for link in list(chain.iterchildren("{*}c")):
            sheet_id = link.get("i") or sheet_id  # left out, it repeats the one before
            link.set("i", sheet_id)
            if (cells := by_id.get(sheet_id)) and parse_address(link.get("r", "")) in cells:
                chain.remove(link)
    if chain.find("{*}c") is None:
        return _without_chain(package, part)
    return {part: serialized(chain)} if len(chain) < length else {}


def _without_chain(package: Package, part: str) -> _Parts:
    """The changes that remove the calculation chain, since the format allows no empty one."""
    parts: _Parts = {part: None}
    for listing, attribute in ((CONTENT_TYPES, "ContentType"), (relationships_part(package.workbook_part), "Type")):
        root = package.parse(listing)
        root[:] = [item for item in root if "calcChain" not in item.get(attribute, "")]
        parts[listing] = serialized(root)
    return parts


def _workbook_part(package: Package, names: Mapping[str, str], recalculate_on_opening: bool) -> _Parts:
    """The workbook's own part with new defined names and the marks to recalculate on opening, if it needs either."""
    root = package.parse(package.workbook_part)
    # The second mark tells our reader that an empty cell which is marked "ca" was left so on purpose.
    marks = {"fullCalcOnLoad": "1", "calcCompleted": "0"} if recalculate_on_opening else {}
    to_mark = any(_section(root, "calcPr").get(mark) != value for mark, value in marks.items())
    for mark, value in marks.items():
        _section(root, "calcPr").set(mark, value)
    for name, definition in names.items():
        section = _section(root, "definedNames")
        same = (item for item in section if item.get("name") == name and item.get("localSheetId") is None)
        if (item := next(same, None)) is None:
            item = etree.SubElement(section, namespace(root) + "definedName", name=name)
        item.text = escape(definition)
    return {package.workbook_part: serialized(root)} if to_mark or names else {}


def _section(root: Element, tag: str) -> Element:
    """A child of <workbook>, created in its proper place if there is none."""
    earlier = [namespace(root) + name for name in _WORKBOOK_ORDER[: _WORKBOOK_ORDER.index(tag) + 1]]
    *_, last = root.iterchildren(*earlier)
    if last.tag == earlier[-1]:
        return last
    last.addnext(section := root.makeelement(earlier[-1]))
    return section


def zipped(package: Package, parts: Mapping[str, bytes | None]) -> bytes:
    """The file with these parts replaced, added or removed."""
    if not parts:
        return package.data
    replaced = {package.entry(part).filename if part in package else part: data for part, data in parts.items()}
    added = [zipfile.ZipInfo(part) for part in parts if part not in package]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for entry in (*package.entries, *added):
            data = replaced[entry.filename] if entry.filename in replaced else package.read(entry.filename)
            if data is not None:
                copy = zipfile.ZipInfo(entry.filename, entry.date_time)
                copy.create_system = 0  # the same bytes on every platform
                method = zipfile.ZIP_DEFLATED if entry in added else entry.compress_type
                archive.writestr(copy, data, method, _COMPRESSION_LEVEL)
    return buffer.getvalue()
