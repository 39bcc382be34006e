"""Adding tabs to an existing file, and looks to its cells. The cells stay blank, for an `Editor` to type into.

XlsxWriter draws them in a file of its own. Its formats are appended to the existing file's, and renumbered.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import count
from posixpath import dirname, join

from lxml import etree

from saebook._xlsx.cells import parse_address
from saebook._xlsx.draft import Draft, SheetDraft
from saebook._xlsx.package import CONTENT_TYPES, Element, Package, namespace, relationships_part
from saebook._xlsx.patch import serialized, zipped
from saebook._xlsx.patch_sheet import XmlGrid
from saebook._xlsx.read import sheet_parts
from saebook._xlsx.strings import escape
from saebook._xlsx.write import write_workbook

_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_STYLE_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FIRST_OWN_FORMAT = 164  # lower numbers are Excel's built-in number formats


def graft(package: Package, drafts: Sequence[SheetDraft]) -> bytes:
    """The file with each draft's looks, as a new last tab or, if the file has a tab of that name, in that one."""
    blanks = [replace(draft, values=dict.fromkeys(draft.styles), formulas={}) for draft in drafts]
    donor = Package(package.path, write_workbook(Draft("", blanks), {}))
    book, homes = package.parse(package.workbook_part), sheet_parts(package)

    def drawn(part: str) -> Element:  # in the file's own dialect, which may be the strict one
        data, ours = donor.read(part), namespace(donor.parse(donor.workbook_part))
        return etree.fromstring(data.replace(ours[1:-1].encode(), namespace(book)[1:-1].encode()))

    styles_part = next(iter(package.related(package.workbook_part, "styles")), "xl/styles.xml")
    roots = {
        part: package.parse(part) for part in (styles_part, CONTENT_TYPES, relationships_part(package.workbook_part))
    }
    with package.reading(styles_part):
        offsets = _append_styles(roots[styles_part], drawn("xl/styles.xml"))
    for draft, part in zip(drafts, sheet_parts(donor).values(), strict=True):
        sheet = drawn(part)
        for tag, attribute, section in (("c", "s", "cellXfs"), ("cfRule", "dxfId", "dxfs")):
            for element in sheet.iter(namespace(sheet) + tag):
                element.set(attribute, str(int(element.get(attribute, "0")) + offsets[section]))
        if home := homes.get(draft.name):
            roots[home] = package.parse(home)
            with package.reading(home):
                _restyle(roots[home], sheet)
        else:
            _add_tab(package, book, roots, draft.name, sheet)
    roots[package.workbook_part] = book
    return zipped(package, {part: serialized(root) for part, root in roots.items()})


def _append_styles(styles: Element, donor: Element) -> dict[str, int]:
    """Append the donor's formats to the file's. Returns, for each list of them, the new number of the donor's first."""
    prefix = namespace(styles)
    taken = (int(item.get("numFmtId", "0")) for item in styles.iter(prefix + "numFmt"))
    shift = max(_FIRST_OWN_FORMAT - 1, *taken, 0) + 1 - _FIRST_OWN_FORMAT
    for item in donor.iter(prefix + "numFmt", prefix + "xf"):
        if (number := int(item.get("numFmtId", "0"))) >= _FIRST_OWN_FORMAT:
            item.set("numFmtId", str(number + shift))
    offsets = {}
    for tag in ("numFmts", "fonts", "fills", "borders", "cellXfs", "dxfs"):
        items = donor.findall(f"{prefix}{tag}/*")
        if not items:
            continue
        section = styles.find(prefix + tag)
        if section is None:
            earlier = list(
                styles.iterchildren(*(prefix + name for name in _STYLE_ORDER[: _STYLE_ORDER.index(tag) + 1]))
            )
            styles.insert(len(earlier), section := styles.makeelement(prefix + tag))
        offsets[tag] = len(section)
        for item in items if tag == "cellXfs" else ():
            for kind in ("font", "fill", "border"):
                item.set(f"{kind}Id", str(int(item.get(f"{kind}Id", "0")) + offsets[f"{kind}s"]))
        section.extend(items)
        section.set("count", str(len(section)))
    return offsets


def _add_tab(package: Package, book: Element, roots: dict[str, Element], name: str, sheet: Element) -> None:
    """Add a sheet to `roots` as the last tab, with its relationship and its content type."""
    links, types = roots[relationships_part(package.workbook_part)], roots[CONTENT_TYPES]
    folder = dirname(package.workbook_part)
    targets = (f"worksheets/sheet{number}.xml" for number in count(1))
    target = next(each for each in targets if join(folder, each) not in package and join(folder, each) not in roots)
    link_id = next(f"rId{n}" for n in count(1) if all(link.get("Id") != f"rId{n}" for link in links))
    kind = next(link.get("Type", "") for link in links if link.get("Type", "").endswith("/worksheet"))
    etree.SubElement(links, namespace(links) + "Relationship", Id=link_id, Type=kind, Target=target)
    etree.SubElement(types, namespace(types) + "Override", PartName=f"/{join(folder, target)}", ContentType=_SHEET_TYPE)
    tabs = book.findall("{*}sheets/{*}sheet")
    id_attribute = next(str(key) for key in tabs[-1].attrib if str(key).endswith("}id"))
    number = max(int(tab.get("sheetId", "0")) for tab in tabs) + 1
    tabs[-1].addnext(
        book.makeelement(tabs[-1].tag, {"name": escape(name), "sheetId": str(number), id_attribute: link_id})
    )
    for view in sheet.iter("{*}sheetView"):
        view.attrib.pop("tabSelected", "")
    roots[join(folder, target)] = sheet


def _restyle(root: Element, donor: Element) -> None:
    """Copy the donor's cell formats, row heights, column widths and highlights into an existing sheet."""
    grid = XmlGrid(root)
    for row in donor.iterfind("{*}sheetData/{*}row"):
        for cell in row:
            grid.cell(parse_address(cell.get("r", ""))).set("s", cell.get("s", "0"))
        if height := row.get("ht"):
            grid.rows[int(row.get("r", ""))].attrib.update({"ht": height, "customHeight": "1"})
    grid.update_dimension()
    if (spans := root.find("{*}cols")) is not None:
        for span in donor.iterfind("{*}cols/{*}col"):
            _set_width(spans, span)
    if rules := root.findall("{*}conditionalFormatting"):  # else their place in the part is not known
        priorities = count(1 + max(int(rule.get("priority", "0")) for rule in root.iter("{*}cfRule")))
        for block in donor.findall("{*}conditionalFormatting"):
            for rule in block:
                rule.set("priority", str(next(priorities)))
            rules[-1].addnext(block)


def _set_width(spans: Element, new: Element) -> None:
    """Add a span of columns with its width. The old spans are cut around it, since spans may not overlap."""
    first, last = int(new.get("min", "")), int(new.get("max", ""))
    kept = [deepcopy(new)]
    for old in spans:
        low, high = int(old.get("min", "")), int(old.get("max", ""))
        for start, end in ((low, min(high, first - 1)), (max(low, last + 1), high)):
            if start <= end:
                kept.append(deepcopy(old))
                kept[-1].attrib.update({"min": str(start), "max": str(end)})
    spans[:] = sorted(kept, key=lambda span: int(span.get("min", "")))
