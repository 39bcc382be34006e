"""Rows that are parts of the row above or below them, as in a pivot table or a survey's outline."""

from collections import Counter
from functools import partial
from itertools import accumulate, islice, takewhile
from typing import NamedTuple

from saebook._book.calibrate import naics
from saebook._book.calibrate.mixes.outline import EXACT, ROUNDED, Outline, agree
from saebook._vocabulary import BUILDING_TYPE_NAMES, HOUSE_TYPE_NAMES, fold

_MOST_PARTS = 200
# Names that head others in EIA's survey, ENERGY STAR and CoStar, besides EIA's own types.
_CATEGORIES = {
    *("office", "offices", "retail", "service", "services", "publicassembly", "warehouseandstorage", "hospitality"),
    *(
        "publicorderandsafety",
        "outpatient",
        "enclosedandstripmalls",
        "retailotherthanmall",
        "industrial",
        "residential",
    ),
    *BUILDING_TYPE_NAMES,
    *HOUSE_TYPE_NAMES,
}
_ALSO_UNDER = {"Health Care": {"Large Office", "Small Office", "Lodging"}, "Mercantile/Service": {"Food Sales"}}


class _Match(NamedTuple):
    """A row that was found to be the sum of others, and the rows that were dropped for it."""

    whole: int
    dropped: list[int]
    has_known_parts: bool


class Nesting:
    """Finds subtotals and their parts, and drops one or the other so that nothing counts twice.

    Parts of known types are kept, since they are finer. Otherwise their subtotal is kept.
    """

    def __init__(self, outline: Outline) -> None:
        self._rows = outline
        self._blanks = [sum(row[at] == "" for at in outline.labels_at) for _, row in outline.table.rows()]
        self._matches: list[_Match] = []

    def drop_indented(self) -> None:
        """Drop subtotals or parts that an indent or "of which" shows, even if the parts are not all of the whole."""
        rows, spaces = self._rows, self._rows.table.grid.indents(self._rows.types_at)
        levels = [
            0
            if naics.code_in(text) or index >= len(spaces)
            else spaces[index] + 1000 * fold(text).startswith("ofwhich")
            for text, (index, _) in zip(rows.texts, rows.table.rows(), strict=True)
        ]
        for whole in reversed(range(len(levels)) if any(levels) else ()):
            if rows.numbers[whole] > 0 and rows.group(whole) is not None and not rows.is_named[whole]:
                end = next((at for at in range(whole + 1, len(levels)) if levels[at] <= levels[whole]), len(levels))
                parts = [at for at in range(whole + 1, end) if rows.numbers[at] > 0]
                total = sum(rows.numbers[at] for at in parts)
                if agree(total, rows.numbers[whole], ROUNDED, len(parts)):
                    self._drop_one_level(whole, parts)
                elif total < rows.numbers[whole]:
                    for at in parts:
                        rows.drop(at)

    def drop_by_names_and_sums(self) -> None:
        """Drop subtotals or parts where both the names and the sums fit, unless the match looks like chance."""
        rows, self._matches = self._rows, []
        for _ in range(2):  # a lone part is told by the parts that the first round found
            self._drop_sums(by_names=True)
        kinds = list(zip(rows.texts, self._blanks, strict=True))
        alike, matched = Counter(kinds), Counter(kinds[match.whole] for match in self._matches)
        for match in self._matches:
            is_rare = matched[kinds[match.whole]] < alike[kinds[match.whole]] / 2
            if is_rare or (len(self._matches) == 1 and not match.has_known_parts):
                for at in match.dropped:
                    rows.restore(at)

    def drop_if_total_agrees(self, stated: float) -> None:
        """Drop rows on their sums alone, or their names alone, only if the rest then add up to the `stated` total."""
        rows, before = self._rows, set(self._rows.dropped)
        for attempt in (partial(self._drop_sums, by_names=False), self._drop_known_parts):
            attempt()
            if agree(rows.sum(), stated, ROUNDED):
                return
            for at in set(rows.dropped) - before:
                rows.restore(at)

    def _drop_known_parts(self) -> None:
        """Drop the rows whose names make them parts of the row above, whether or not they add up to it."""
        rows = self._rows
        for whole in range(len(rows.texts)):
            if rows.numbers[whole] > 0 and rows.group(whole) is not None and not rows.is_named[whole]:
                for at in takewhile(lambda at: rows.group(at) is not None, self._parts(whole, 1, by_names=True)):
                    rows.drop(at)

    def _drop_sums(self, *, by_names: bool) -> None:
        """Find each row that equals the sum of the rows below or above it, the innermost first, and drop one side."""
        rows = self._rows
        for step in (1, -1):
            for whole in range(len(rows.texts))[::-step]:
                if rows.is_named[whole] or not rows.numbers[whole] > 0 or rows.group(whole) is None:
                    continue
                parts = self._parts(whole, step, by_names=by_names)
                for count, total in enumerate(accumulate(rows.numbers[at] for at in parts), 1):
                    any_known = any(rows.group(at) is not None for at in parts[:count])
                    is_chance = count == 1 and not self._is_lone_part(parts[0], whole, by_names=by_names)
                    if not is_chance and agree(total, rows.numbers[whole], ROUNDED if any_known else EXACT, count):
                        self._drop_one_level(whole, parts[:count])
                        break

    def _drop_one_level(self, whole: int, parts: list[int]) -> None:
        """Drop the subtotal if all its parts are of known types, and otherwise drop the parts."""
        rows = self._rows
        # Below a name, numbers that are no codes of its kind are accounts.
        is_named = not _code(rows.texts[whole]) and bool(rows.group(whole))
        known = [
            rows.group(at) is not None and not (is_named and rows.texts[at].isdigit() and not self._is_kin(at, whole))
            for at in parts
        ]
        dropped = [whole] if all(known) else parts
        self._matches.append(_Match(whole, dropped, any(known) or any(not rows.texts[at] for at in parts)))
        for at in dropped:
            rows.drop(at)

    def _parts(self, whole: int, step: int, *, by_names: bool) -> list[int]:
        """The rows on one side that may be parts of a row."""
        beside = range(whole + step, len(self._rows.texts) if step > 0 else -1, step)
        rows = islice((at for at in beside if self._rows.numbers[at] > 0), _MOST_PARTS)
        return list(takewhile(lambda at: not by_names or self._is_part(at, whole), rows))

    def _is_part(self, part: int, whole: int) -> bool:
        """Whether a row's name or NAICS code allows it to be a part of the row `whole`."""
        own, above = self._rows.texts[part], self._rows.texts[whole]
        if self._rows.group(part) is None:
            return True
        if fold(own) == fold(above):
            return self._blanks[whole] > self._blanks[part]  # "School" with no rate, above "School" with each rate
        code, outer = _code(own), _code(above)
        if code and outer:
            covered = tuple(each.rstrip("0") for each in naics.codes_covered(above) or [outer])
            return code.rstrip("0") != outer.rstrip("0") and code.startswith(covered)
        return fold(above) in _CATEGORIES and self._is_kin(part, whole)

    def _is_kin(self, part: int, whole: int) -> bool:
        """Whether a row's building type is that of the row `whole`, or is often listed under it."""
        own, group = self._rows.group(part) or (), self._rows.group(whole) or ()
        related = {*group, *(kind for each in group for kind in _ALSO_UNDER.get(each, ()))}
        return own == group or bool(related & set(own))

    def _is_lone_part(self, part: int, whole: int, *, by_names: bool) -> bool:
        """Whether a row is the only part of an equal row beside it, and not equal by chance.

        It takes a sign: three or more significant digits, NAICS codes, a blank label, or other subtotals in the table.
        """
        rows = self._rows
        by_code = rows.group(part) is not None and all(naics.code_in(rows.texts[at]) for at in (part, whole))
        by_digits = len(f"{rows.numbers[whole]:.12g}".replace(".", "").strip("0")) > 2
        is_shown = by_code or by_digits or self._blanks[whole] > self._blanks[part] or bool(self._matches)
        return by_names and is_shown and rows.numbers[part] == rows.numbers[whole]


def _code(text: str) -> str | None:
    return naics.code_in(text) or naics.code_of_title(text)
