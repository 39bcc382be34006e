"""Cells' number formats, as far as a formula can see them: through CELL("format")."""

import re

from saebook._xlsx.cells import Position, parse_address
from saebook._xlsx.package import Package
from saebook._xlsx.references import TEXT

# The formats that the file refers to by number alone.
_BUILT_IN = {1: "F0", 2: "F2", 3: ",0", 4: ",2", 5: "C0", 6: "C0-", 7: "C2", 8: "C2-", 9: "P0", 10: "P2", 11: "S2"}
_BUILT_IN |= {14: "D4", 15: "D1", 16: "D2", 17: "D3", 18: "D7", 19: "D6", 20: "D9", 21: "D8", 22: "D4"}
_BUILT_IN |= {37: ",0", 38: ",0-", 39: ",2", 40: ",2-", 41: ",0", 42: "C0", 43: ",2", 44: "C2", 48: "S1"}
_DECORATION = re.compile(rf"{TEXT}|\[[^\]]*\]|[\\_*].")
_DATE_CODES = {"mdy": "D4", "dmy": "D1", "dm": "D2", "my": "D3", "md": "D5", "hm": "D9", "hms": "D8"}


def format_codes(package: Package, part: str) -> dict[Position, str]:
    """What CELL("format") gives for each cell of a worksheet that is not "G", for General."""
    codes: list[str] = []
    for styles in map(package.parse, package.related(package.workbook_part, "styles")):
        own = {
            int(item.get("numFmtId", "")): _code(item.get("formatCode", "")) for item in styles.iterfind("{*}numFmts/*")
        }
        known = _BUILT_IN | own
        codes = [known.get(int(style.get("numFmtId", "0")), "G") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return {
        parse_address(name): code
        for row in package.stream(part, package.read(part), "row")
        for cell in row
        if (name := cell.get("r")) and codes and (code := codes[int(cell.get("s", "0"))]) != "G"
    }


def _code(number_format: str) -> str:
    positive, _, negative = number_format.partition(";")
    bare = _DECORATION.sub("", positive).lower()
    if "0" not in bare and "#" not in bare:
        return _DATE_CODES.get("".join(dict.fromkeys(re.findall(r"[dmyhs]", bare))), "G")
    marks = (("P", "%" in bare), ("S", "e" in bare), ("C", "$" in positive), (",", "," in bare), ("F", True))
    decimals = len(re.findall(r"[0#]", bare.partition(".")[2].partition("e")[0]))
    coloured, bracketed = negative.startswith("["), "(" in re.sub(r"_.", "", positive)
    return f"{next(mark for mark, found in marks if found)}{decimals}{'-' * coloured}{'()' * bracketed}"
