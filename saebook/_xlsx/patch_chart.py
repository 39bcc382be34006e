"""Refreshing the copies of cells that a chart keeps, and that previews and pasted charts draw from."""

from collections.abc import Mapping, Sequence

from lxml import etree

from saebook._xlsx.calc.coercion import to_text
from saebook._xlsx.calc.names import Scope
from saebook._xlsx.cells import ErrorValue, Position, Value, Workbook, positions
from saebook._xlsx.package import Element, namespace
from saebook._xlsx.references import Reference, split_references
from saebook._xlsx.strings import escape, number_text

_CACHES = {"numRef": "numCache", "strRef": "strCache", "multiLvlStrRef": "multiLvlStrCache"}
_POINT_LIMIT = 100_000  # a series over whole columns is left for Excel to refresh


def patch_chart(root: Element, workbook: Workbook, scope: Scope, changed: Mapping[str, set[Position]]) -> bool:
    """Refresh each series that shows a changed cell, and say whether there was one."""
    prefix, patched = namespace(root), False
    for source in list(root.iter(*(prefix + tag for tag in _CACHES))):
        areas = _areas(source.findtext(prefix + "f") or "", scope)
        if any(not changed.get(area.sheet or "", set()).isdisjoint(positions(area.area)) for area in areas):
            _refresh(source, prefix, areas, workbook)
            patched = True
    return patched


def _areas(formula: str, scope: Scope) -> list[Reference]:
    """The areas that a series refers to; none if any is unknown or too large."""
    found = [scope.area(text, "") for text in split_references(formula)[1::2] or [formula]]
    areas = [area for area in found if area and area.size <= _POINT_LIMIT]
    return areas if len(areas) == len(found) else []


def _refresh(source: Element, prefix: str, areas: list[Reference], workbook: Workbook) -> None:
    tag = _CACHES[etree.QName(source).localname]
    if (cache := source.find(prefix + tag)) is None:
        source.insert(1, cache := source.makeelement(prefix + tag))
    values = [workbook.sheets[area.sheet or ""].values.get(at) for area in areas for at in positions(area.area)]
    if tag == "numCache" and _renumbered(cache, prefix, values):
        return
    formats = {point.get("idx"): point.get("formatCode") for point in cache.iterchildren(prefix + "pt")}
    level_count = len(cache.findall(prefix + "lvl"))
    for old in list(cache.iterchildren(prefix + "ptCount", prefix + "pt", prefix + "lvl")):
        cache.remove(old)
    if tag == "multiLvlStrCache":
        levels = _levels(values, areas[0], level_count)
        content = [cache.makeelement(prefix + "lvl") for _ in levels]
        for element, level in zip(content, levels, strict=True):
            element.extend(_points(cache, level, {}))
        count = len(levels[0])
    else:
        if tag == "numCache":  # a chart plots text as zero
            values = [float(value is True) if isinstance(value, str | bool) else value for value in values]
        content, count = _points(cache, values, formats), len(values)
    start = int(cache.find(prefix + "formatCode") is not None)
    cache[start:start] = [cache.makeelement(prefix + "ptCount", val=str(count)), *content]


def _renumbered(cache: Element, prefix: str, values: list[Value]) -> bool:
    """Change only the points' values, if each cell is a number and has a point, as is usual. Returns whether it did."""
    numbers = [value for value in values if type(value) is float]
    stored = list(cache.iter(prefix + "v"))
    places = [point.get("idx") for point in cache.iterchildren(prefix + "pt")]
    count = cache.find(prefix + "ptCount")
    if count is None or count.get("val") != str(len(values)) or not len(values) == len(numbers) == len(stored):
        return False
    if places != list(map(str, range(len(values)))):
        return False
    for element, number in zip(stored, numbers, strict=True):
        element.text = number_text(number)
    return True


def _levels(values: list[Value], area: Reference, level_count: int) -> list[list[Value]]:
    """Category labels by level, the innermost first. Levels are columns, unless the chart has had them as rows."""
    height, width = area.bottom - area.top + 1, area.right - area.left + 1
    if level_count == height != width or (not level_count and height < width):
        return [values[start : start + width] for start in reversed(range(0, len(values), width))]
    return [values[column::width] for column in reversed(range(width))]


def _points(cache: Element, values: Sequence[Value], formats: Mapping[str | None, str | None]) -> list[Element]:
    prefix, points = namespace(cache), []
    for index, value in enumerate(values):
        if value is not None:
            point = cache.makeelement(prefix + "pt", idx=str(index))
            if number_format := formats.get(str(index)):
                point.set("formatCode", number_format)
            etree.SubElement(point, prefix + "v").text = _text(value)
            points.append(point)
    return points


def _text(value: float | str | bool | ErrorValue) -> str:
    if isinstance(value, ErrorValue):
        return value.code
    return number_text(value) if type(value) is float else escape(to_text(value))
