"""Whether two formulas say the same, once moved cells and each program's spelling are allowed for."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from saebook._diff.cells.alignment import Alignment
from saebook._diff.cells.changes import Tolerance
from saebook._xlsx.cells import Position, Value, Workbook
from saebook._xlsx.references import TEXT, Reference, parse_reference, split_references

_SPELLING = re.compile(
    rf"({TEXT})|(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)(?![\w.])|\b(TRUE|FALSE)\(\)|_XL(?:FN|WS|UDF)\.|\s+",
    re.IGNORECASE,
)


class FormulaMatcher:
    """Compares an old workbook's formulas with a new one's.

    `tabs` gives, for each old tab that the new workbook still has, its new name and its alignment.
    """

    def __init__(self, old: Workbook, new: Workbook, tabs: Mapping[str, tuple[str, Alignment]]) -> None:
        self._links = old.links, new.links
        self._tabs = {left.casefold(): (right.casefold(), alignment) for left, (right, alignment) in tabs.items()}

    def same(self, old: str, new: str, sheet: str = "", drift: Position = (0, 0)) -> bool:
        """Whether two formulas say the same. `sheet` is the old one's tab, and `drift` how far its cell moved."""
        if old == new:
            return True
        old_pieces, new_pieces = split_references(old), split_references(new)
        old_rest, new_rest = old_pieces[::2], new_pieces[::2]
        if old_rest != new_rest and list(map(_spelled_plainly, old_rest)) != list(map(_spelled_plainly, new_rest)):
            return False
        pairs = list(zip(map(parse_reference, old_pieces[1::2]), map(parse_reference, new_pieces[1::2]), strict=True))
        return all(left == right for left, right in pairs) or all(
            self._same_cells(left, right, sheet.casefold(), drift) for left, right in pairs
        )

    def _same_cells(self, old: Reference, new: Reference, home: str, drift: Position) -> bool:
        """Whether two references point at the same cells, in a formula on the old tab `home`."""
        target = (old.sheet or home).casefold()
        if target.startswith("["):
            return old[1:] == new[1:] and self._same_link(old, new)
        new_target, (rows, columns) = self._tabs.get(target, (target, Alignment()))
        new_home = self._tabs[home][0] if home in self._tabs else home
        if (new.sheet or new_home).casefold() != new_target or old.fixed != new.fixed:
            return False
        if old.size == new.size == 1:
            same_row = rows.same_line(old.top, new.top, drift[0])
            return same_row and columns.same_line(old.left, new.left, drift[1])
        same_rows = rows.same_span((old.top, old.bottom), (new.top, new.bottom))
        return same_rows and columns.same_span((old.left, old.right), (new.left, new.right))

    def _same_link(self, old: Reference, new: Reference) -> bool:
        """Whether two references are to one linked workbook, judged by its tabs and value: links get renumbered."""
        old_source, new_source = _linked(self._links[0], old), _linked(self._links[1], new)
        if old_source is None or new_source is None:
            return old.sheet == new.sheet
        return old_source[:-1] == new_source[:-1] and Tolerance().same(old_source[-1], new_source[-1])


def _linked(links: Sequence[Workbook], reference: Reference) -> tuple[list[str], str, Value] | None:
    """The linked workbook's tabs, the tab referred to, and the value kept from the reference's first cell."""
    number, _, tab = (reference.sheet or "").removeprefix("[").partition("]")
    if not number.isdecimal() or not 1 <= int(number) <= len(links):
        return None
    sheets = links[int(number) - 1].sheets
    return list(sheets), tab, sheets[tab].values.get(reference.area[0]) if tab in sheets else None


@lru_cache(maxsize=1 << 14)
def _spelled_plainly(piece: str) -> str:
    """Part of a formula in one spelling: outside text, capitals, no spaces, plain numbers, and TRUE for TRUE()."""

    def respell(match: re.Match[str]) -> str:
        return match[1] or match[3] or (f"{float(match[2]):.15g}" if match[2] else "")

    parts = re.split(f"({TEXT})", piece)
    parts[::2] = [part.upper() for part in parts[::2]]
    return _SPELLING.sub(respell, "".join(parts))
