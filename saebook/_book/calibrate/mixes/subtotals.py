"""Rows that are the sum of the rows beside them, and the check against a total that the table states."""

import math
from array import array
from collections.abc import Mapping
from itertools import accumulate, filterfalse, islice, takewhile

from saebook._book.calibrate import naics
from saebook._book.calibrate.building_types import Group
from saebook._errors import warn
from saebook._tables import Table, to_number, to_text
from saebook._tables.body import is_label, is_total
from saebook._tables.column import quoted
from saebook._tables.numbers import loose_number
from saebook._vocabulary import BUILDING_TYPE_NAMES, HOUSE_TYPE_NAMES, fold
from saebook._wording import counted, first_few, percent

_LONGEST_SUMMARY = 5000  # rows; a longer table is a list, in which only a row without a type can be a total
_MOST_PARTS = 200
_ROUNDED = 0.01
_EXACT = 1e-6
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
_TOTALS = ("total", "totals", "subtotal", "all", "allrates")
_ALSO_UNDER = {"Health Care": {"Large Office", "Small Office", "Lodging"}, "Mercantile/Service": {"Food Sales"}}


class Outline:
    """A mix's rows in their order."""

    def __init__(
        self, table: Table, texts: list[str], groups: Mapping[str, Group | None], numbers: "array[float]"
    ) -> None:
        self._table, self._texts, self._groups, self._numbers = table, texts, groups, numbers
        self._dropped: dict[int, str] = {}  # with the row's label

    def count_each_once(self, amount_at: int | None, account_at: int | None, others: list[int]) -> None:
        """Zero either a subtotal or its parts. `others` are the positions of the table's other labels."""
        before, stated = self._sum(), None if amount_at is None else self._stated_total(amount_at)
        self._drop_named_totals(others)
        self._drop_unnamed_totals(account_at)
        if len(self._texts) <= _LONGEST_SUMMARY:
            accounts = self._table.texts(account_at) if account_at is not None else [""] * len(self._texts)
            blanks = [sum(row[at] == "" for at in others) for _, row in self._table.rows()]
            for _ in range(2):  # a lone part is told by the parts that the first round found
                if stated is None or not _agree(self._sum(), stated, _ROUNDED):
                    self._drop_nested(accounts, blanks, surely=False)
            if stated and not _agree(self._sum(), stated, _ROUNDED):
                self._drop_if_total_agrees(accounts, blanks, stated)
        if self._dropped:
            labels = first_few([quoted(label or "(blank)") for label in dict.fromkeys(self._dropped.values())], 4)
            warn(
                f"{self._table.place(min(self._dropped))}: left out {counted(len(self._dropped), 'row')} that "
                f"other rows already count, as subtotals or their parts: {labels}. That is "
                f"{percent(1 - self._sum() / before)} of the column's sum."
            )
        if stated and self._table.whole is self._table and not _agree(self._sum(), stated, _ROUNDED):
            cause = "some are parts of others" if self._sum() > stated else "some are missing"
            warn(
                f"{self._table.grid.name}: its rows add up to {self._sum():,.10g} beside a total of {stated:,.10g}. "
                f"If {cause}, correct that. The rows are used, not the total."
            )

    def _sum(self) -> float:
        return sum(filterfalse(math.isnan, self._numbers))

    def _stated_total(self, amount_at: int) -> float | None:
        """The grand total, if the table has one."""
        named = [text for text in self._groups if fold(text) in ("total", "grandtotal")]
        if named and self._texts.count(named[-1]) == 1 and self._numbers[self._texts.index(named[-1])] > 0:
            return self._numbers[self._texts.index(named[-1])]
        for row in reversed(self._table.left_out.values()):
            label = fold(next(to_text(cell) for cell in row if cell != ""))
            is_grand = label in ("total", "totals", "grandtotal", "sum") or label.startswith(("all", "totalall"))
            if is_grand and amount_at < len(row) and loose_number(row[amount_at]):
                alike = [other for other in self._table.left_out.values() if other[:1] == row[:1]]
                readings = [to_number(row[amount_at], mark) for mark in ".,"]  # "1.234" alone could be either
                nearest = min((each for each in readings if each), key=lambda each: abs(each - self._sum()))
                return nearest if len(alike) == 1 else None
        return None

    def _drop(self, index: int) -> None:
        if self._numbers[index] > 0:
            self._dropped[index], self._numbers[index] = self._texts[index], 0.0

    def _drop_named_totals(self, others: list[int]) -> None:
        """Such as "Hotel Total", or "Hotel" beside the rate "Total"."""
        totals = {text for text, group in self._groups.items() if group is None and is_total(text)}
        for index in (index for index, text in enumerate(self._texts) if text in totals) if totals else ():
            self._drop(index)
        for position in others:
            if any(fold(to_text(row[position])) in _TOTALS for row in self._table.sample):
                rows = [index for index, text in enumerate(self._table.texts(position)) if fold(text) in _TOTALS]
                for index in rows:
                    beside = self._texts[max(0, index - 1) : index] + self._texts[index + 1 : index + 2]
                    if self._texts[index] in (*beside, "") or "" in beside:
                        self._drop(index)

    def _drop_unnamed_totals(self, account_at: int | None) -> None:
        """A row with no known type that is the sum of the rows up to the next such row, or of the whole table."""
        untyped = {text for text, group in self._groups.items() if group is None}
        marks = [index for index, text in enumerate(self._texts) if text in untyped] if untyped else []
        if marks and account_at is not None:
            accounts = self._table.texts(account_at)
            marks = [index for index in marks if not accounts[index] or is_total(accounts[index])]
        marks = [index for index in marks if self._numbers[index] > 0]
        if not marks:
            return
        sums = array("d", accumulate((0.0 if math.isnan(number) else number for number in self._numbers), initial=0.0))
        edges = [-1, *marks, len(self._texts)]
        for before, index, after in zip(edges, edges[1:], edges[2:], strict=False):
            for first, last in ((before + 1, index), (index + 1, after)):
                if last - first > 1 and _agree(sums[last] - sums[first], self._numbers[index], _EXACT, last - first):
                    self._drop(index)
        for index in (marks[0], marks[-1]):
            rest = self._sum() - self._numbers[index]
            if (
                index in (0, len(self._texts) - 1)
                and len(self._texts) > 2
                and _agree(rest, self._numbers[index], _EXACT, len(self._texts))
            ):
                self._drop(index)

    def _drop_if_total_agrees(self, accounts: list[str], blanks: list[int], stated: float) -> None:
        """Arithmetic alone is trusted only where it brings the rows to the stated total."""
        numbers, dropped = self._numbers[:], dict(self._dropped)
        self._drop_nested(accounts, blanks, surely=True)
        if not _agree(self._sum(), stated, _ROUNDED):
            self._numbers[:], self._dropped = numbers, dropped

    def _drop_nested(self, accounts: list[str], blanks: list[int], *, surely: bool) -> None:
        """The innermost first. Known parts are kept, since they are finer. Otherwise their subtotal is."""
        for step in (1, -1):
            for index in range(len(self._texts))[::-step]:
                if accounts[index] or not self._numbers[index] > 0 or self._groups[self._texts[index]] is None:
                    continue
                parts = self._parts(index, step, None if surely else blanks)
                for count, total in enumerate(accumulate(self._numbers[at] for at in parts), 1):
                    known = [self._groups[self._texts[at]] is not None for at in parts[:count]]
                    alone = count == 1 and (surely or not self._is_lone_part(parts[0], index, blanks))
                    if not alone and _agree(total, self._numbers[index], _ROUNDED if any(known) else _EXACT, count):
                        for at in [index] if all(known) else parts[:count]:
                            self._drop(at)
                        break

    def _parts(self, whole: int, step: int, blanks: list[int] | None) -> list[int]:
        """The rows on one side that may be parts of a row: by their names or, without `blanks`, all of them."""
        beside = range(whole + step, len(self._texts) if step > 0 else -1, step)
        rows = islice((at for at in beside if self._numbers[at] > 0), _MOST_PARTS)
        return list(takewhile(lambda at: blanks is None or self._is_part(at, whole, blanks), rows))

    def _is_part(self, part: int, whole: int, blanks: list[int]) -> bool:
        own, above = self._texts[part], self._texts[whole]
        own_group, group = self._groups[own], self._groups[above]
        if own_group is None:
            return True
        if fold(own) == fold(above):
            return blanks[whole] > blanks[part]  # "School" with no rate, above "School" with each rate
        code, outer = (naics.code_in(text) or naics.code_of_title(text) for text in (own, above))
        if code and outer:
            covered = naics.codes_covered(above) or [outer]
            return code.rstrip("0") != outer.rstrip("0") and code.startswith(
                tuple(each.rstrip("0") for each in covered)
            )
        related = {*(group or ()), *(kind for each in group or () for kind in _ALSO_UNDER.get(each, ()))}
        return fold(above) in _CATEGORIES and (bool(related & set(own_group)) or own_group == group)

    def _is_lone_part(self, part: int, whole: int, blanks: list[int]) -> bool:
        """One row that equals its neighbour is chance, unless a code or a blank label shows the level, or others do."""
        same = self._numbers[part] == self._numbers[whole]
        by_code = (
            all(naics.code_in(self._texts[at]) for at in (part, whole)) and self._groups[self._texts[part]] is not None
        )
        return same and (by_code or blanks[whole] > blanks[part] or self._texts[part] in self._dropped.values())


def label_columns(table: Table, taken: list[int]) -> list[int]:
    return [
        at for at in range(len(table.headings)) if at not in taken and any(is_label(row[at]) for row in table.sample)
    ]


def _agree(one: float, other: float, tolerance: float, parts: int = 0) -> bool:
    """Within a share, or within the rounding of so many whole `parts` where that is under 1%."""
    return abs(one - other) <= max(tolerance * abs(other), min(parts / 2, _ROUNDED * abs(other)))
