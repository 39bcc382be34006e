"""The rules of ECMA-376 that Excel enforces on the parts that saebook writes or patches."""

import math
import posixpath
import re

from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from tests.xlsx.raw import WORKSHEET, parts

# The order of each element's children.
_ORDER = {
    "workbook": """fileVersion fileSharing workbookPr workbookProtection bookViews sheets functionGroups
        externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches smartTagPr smartTagTypes
        webPublishing fileRecoveryPr webPublishObjects extLst""",
    "worksheet": """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection
        protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr
        conditionalFormatting dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks
        colBreaks customProperties cellWatches ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF drawingHF
        picture oleObjects controls webPublishItems tableParts extLst""",
    "row": "c extLst",
    "c": "f v is extLst",
    "numRef": "f numCache extLst",
    "strRef": "f strCache extLst",
    "numCache": "formatCode ptCount pt extLst",
    "strCache": "ptCount pt extLst",
    "multiLvlStrCache": "ptCount lvl extLst",
}
_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")


def assert_well_built(path):
    contents = parts(path)
    trees = {name: etree.fromstring(data) for name, data in contents.items() if name.endswith((".xml", ".rels"))}
    _package(contents, trees)
    for name, root in trees.items():
        if name.startswith(("xl/workbook.xml", "xl/worksheets/", "xl/charts/chart")):
            _element_order(root)
        if WORKSHEET.fullmatch(name):
            _grid(root)
            _values(root, len(trees["xl/styles.xml"].find("{*}cellXfs")), len(trees.get("xl/sharedStrings.xml", ())))
            _shared_formulas(root)
        for cache in root.iter("{*}numCache", "{*}strCache"):
            indexes = [int(point.get("idx")) for point in cache.iterfind("{*}pt")]
            assert indexes == sorted(set(indexes))
            assert all(index < int(cache.find("{*}ptCount").get("val")) for index in indexes)
    if "xl/calcChain.xml" in trees:
        _calculation_chain(trees)


def _package(contents, trees):
    types = trees["[Content_Types].xml"]
    overridden = {item.get("PartName").lstrip("/") for item in types.iterfind("{*}Override")}
    extensions = {item.get("Extension") for item in types.iterfind("{*}Default")}
    assert overridden <= contents.keys()
    assert all(name in overridden or name.rpartition(".")[2] in extensions for name in contents)
    for name, root in trees.items():
        for link in root.iterfind("{*}Relationship"):
            target = posixpath.join("/", name.partition("_rels/")[0], link.get("Target"))
            assert link.get("TargetMode") == "External" or posixpath.normpath(target)[1:] in contents, target


def _element_order(root):
    for element in root.iter(*(f"{{*}}{tag}" for tag in _ORDER)):
        tag = etree.QName(element)
        children = [etree.QName(child) for child in element]
        places = [_ORDER[tag.localname].split().index(c.localname) for c in children if c.namespace == tag.namespace]
        assert places == sorted(places), etree.tostring(element)[:300]
        assert tag.localname not in {"c", "workbook"} or len(places) == len(set(places))


def _grid(root):
    rows = root.findall("{*}sheetData/{*}row")
    numbers = [int(row.get("r")) for row in rows]
    assert numbers == sorted(set(numbers))
    left, top, right, bottom = range_boundaries(root.find("{*}dimension").get("ref"))
    for number, row in zip(numbers, rows, strict=True):
        places = [coordinate_to_tuple(cell.get("r")) for cell in row.iterfind("{*}c")]
        first, _, last = row.get("spans", f"{left}:{right}").partition(":")
        assert places == sorted(set(places))
        assert all(top <= at == number <= bottom for at, _ in places)
        assert all(max(left, int(first)) <= column <= min(right, int(last)) for _, column in places)


def _values(root, style_count, string_count):
    tests = {
        "n": lambda text: _NUMBER.fullmatch(text) and math.isfinite(float(text)),
        "b": lambda text: text in {"0", "1"},
        "e": lambda text: text in _ERRORS,
        "s": lambda text: int(text) < string_count,
        "str": lambda text: len(text) <= 32_767,
    }
    for cell in root.iterfind("{*}sheetData/{*}row/{*}c"):
        kind, text, formula = cell.get("t", "n"), cell.findtext("{*}v"), cell.findtext("{*}f")
        assert int(cell.get("s", "0")) < style_count
        assert (kind == "inlineStr") == (cell.find("{*}is") is not None)
        assert not text or tests[kind](text), etree.tostring(cell)
        assert formula is None or (kind not in {"s", "inlineStr"} and not formula.startswith("="))


def _shared_formulas(root):
    shared = [formula for formula in root.iter("{*}f") if formula.get("t") == "shared"]
    areas = {formula.get("si"): range_boundaries(formula.get("ref")) for formula in shared if formula.text}
    for formula in shared:
        left, top, right, bottom = areas[formula.get("si")]
        row, column = coordinate_to_tuple(formula.getparent().get("r"))
        assert top <= row <= bottom and left <= column <= right


def _calculation_chain(trees):
    targets = {link.get("Id"): link.get("Target") for link in trees["xl/_rels/workbook.xml.rels"]}
    formulas = set()
    for tab in trees["xl/workbook.xml"].iterfind("{*}sheets/{*}sheet"):
        (key,) = (value for attribute, value in tab.items() if attribute.endswith("}id"))
        cells = trees[f"xl/{targets[key]}"].iterfind("{*}sheetData/{*}row/{*}c[{*}f]")
        formulas |= {(tab.get("sheetId"), cell.get("r")) for cell in cells}
    sheet_id = None
    assert len(trees["xl/calcChain.xml"])
    for link in trees["xl/calcChain.xml"]:
        sheet_id = link.get("i", sheet_id)
        assert (sheet_id, link.get("r")) in formulas
