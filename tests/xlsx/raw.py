"""The inside of an xlsx file, read and altered with no code of saebook's."""

import math
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from lxml import etree
from openpyxl.utils import rows_from_range

WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml")


class RawCell(NamedTuple):
    formula: tuple | None  # the text and the attributes of <f>
    value: object  # an error is a tuple of its code
    computed: bool  # a formula, or filled by an array formula


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return Path(path)


def rewrite(path, part, old, new):
    """Replace text that is sure to be in one part of the file."""
    contents = parts(path)
    assert old.encode() in contents[part], contents[part]
    return write_parts(path, contents | {part: contents[part].replace(old.encode(), new.encode())})


def changed_parts(before, after):
    old, new = parts(before), parts(after)
    return {name for name in old.keys() | new.keys() if old.get(name) != new.get(name)}


def without_results(source, target):
    """A copy in which no computed cell has a stored result, and all else is as it was."""
    contents = parts(source)
    for name in filter(WORKSHEET.fullmatch, list(contents)):
        root = etree.fromstring(contents[name])
        filled = _filled_by_arrays(root)
        for cell in root.iterfind("{*}sheetData/{*}row/{*}c"):
            if cell.get("r") in filled or cell.find("{*}f") is not None:
                cell[:] = cell.findall("{*}f")
                cell.attrib.pop("t", None)
        contents[name] = etree.tostring(root, encoding="UTF-8", standalone=True)
    return write_parts(target, contents)


def cells(path):
    """Every cell that holds anything, by its part and its address."""
    contents, found = parts(path), {}
    table = etree.fromstring(contents.get("xl/sharedStrings.xml", b"<sst/>"))
    strings = ["".join(item.itertext("{*}t")) for item in table]
    for name in filter(WORKSHEET.fullmatch, contents):
        root = etree.fromstring(contents[name])
        filled = _filled_by_arrays(root)
        for cell in root.iterfind("{*}sheetData/{*}row/{*}c"):
            if len(cell):
                element = cell.find("{*}f")
                formula = None if element is None else (element.text, dict(element.attrib))
                computed = bool(formula) or cell.get("r") in filled
                found[name, cell.get("r")] = RawCell(formula, _value(cell, strings), computed)
    return found


def same(first, second):
    """Numbers to 1e-9, relative or absolute, and all else exactly."""
    if type(first) is type(second) is float:
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)
    return type(first) is type(second) and first == second


def _filled_by_arrays(root):
    arrays = [formula.get("ref") for formula in root.iter("{*}f") if formula.get("t") in {"array", "dataTable"}]
    return {cell for area in arrays for row in rows_from_range(area) for cell in row}


def _value(cell, strings):
    kind, text = cell.get("t", "n"), cell.findtext("{*}v")
    if kind == "inlineStr":
        return "".join(cell.itertext("{*}t"))
    if kind == "str" or not text:
        return text if kind == "str" else None
    readers = {"n": float, "s": lambda index: strings[int(index)], "b": "1".__eq__, "e": lambda code: (code,)}
    return readers[kind](text)
