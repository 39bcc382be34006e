"""Adding up a mix by type, and saying what share of it was left out and why."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from saebook._book.calibrate.building_types import BLANK, Group, TypeMap, in_other
from saebook._errors import SaebookError, warn
from saebook._layout.subject import Subject
from saebook._tables import csv_text, is_blank
from saebook._tables.column import quoted
from saebook._wording import counted, first_few, percent

MOST_LEFT_OUT = 0.05  # of the amount, for unknown types and negative amounts together
_LISTED = 200


def in_sector(group: Group | None, subject: Subject) -> Group:
    """Those of a name's types that the workbook has."""
    return tuple(kind for kind in group or () if in_other((kind,))[0] in subject.types)


class Tally:
    """A mix's sums and counts of rows, by the text that names each row's type."""

    def __init__(self, groups: Mapping[str, Group | None], subject: Subject, basis: str) -> None:
        self._groups, self._subject, self._basis = groups, subject, basis.lower()
        self.amounts: dict[str, float] = defaultdict(float)
        self.counts: Counter[str] = Counter()
        self.without_amount = 0  # rows of a type that counts
        self.negative: dict[int, float] = {}  # by row

    def in_sector(self, text: str) -> Group:
        return in_sector(self._groups[text], self._subject)

    def by_group(self) -> dict[Group, float]:
        """The positive amounts, added up for each group of the workbook's types."""
        sums: dict[Group, float] = {}
        for text, amount in self.amounts.items():
            if (group := self.in_sector(text)) and amount > 0:
                sums[group] = sums.get(group, 0.0) + amount
        return sums

    def report(self, source: str, types: TypeMap, place_of: Callable[[str | int], str]) -> None:
        """Warn of the rows that are left out. Unknown types and negative amounts past `MOST_LEFT_OUT` are an error.

        `place_of` gives a row's place for a message, from its index or from its type's text.
        """
        texts = sorted(self.counts, key=lambda text: -self.amounts[text])
        blank = [text for text in texts if self._groups[text] is None and is_blank(text)]
        unknown = [text for text in texts if self._groups[text] is None and not is_blank(text)]
        outside = [text for text in texts if self._groups[text] is not None and not self.in_sector(text)]
        whole, negative = self._sum(texts), -sum(self.negative.values())
        if math.isinf(whole):
            raise SaebookError(f"{source}: the amounts are too large to add up. Correct them.")
        own = (whole - self._sum(outside) + negative) or 1.0  # what may be of this sector
        if self._sum(unknown) + negative > MOST_LEFT_OUT * own:
            raise self._too_much(unknown, negative, own, types, place_of)
        if outside:
            share = percent(self._sum(outside) / (whole or 1.0))
            by_rules = all(types.find(text, only_own=True) == () for text in outside)
            why = "by your rules" if by_rules else f"as not {self._subject.sector}"
            warn(
                f"{source}: left out {self._rows(outside)} {why}: {_some(outside)}. "
                f"That is {share} of the {self._basis}."
            )
        if unknown:
            warn(
                f"{place_of(unknown[0])}: left out {self._rows(unknown)} of unknown type, {self._share(unknown, own)}: "
                f"{_some(unknown)}.{types.hint(unknown[0])} To count them, map them with --types."
            )
        if blank:
            warn(
                f"{place_of(blank[0])}: left out {self._rows(blank)} with a blank type, {self._share(blank, own)}. "
                f'To count them, fill in the types, or map "{BLANK}" with --types.'
            )
        if self.negative:
            warn(
                f"{place_of(min(self.negative))}: left out {counted(len(self.negative), 'row')} with a negative "
                f"amount, {percent(negative / own)} of the {self._basis}."
            )
        if self.without_amount:
            rows = sum(count for text, count in self.counts.items() if self.in_sector(text)) + self.without_amount
            warn(
                f"{source}: skipped {counted(self.without_amount, 'row')} with a blank amount. If they are of the "
                f"usual size, that is {percent(self.without_amount / rows)} of the {self._basis}."
            )

    def _too_much(
        self, unknown: list[str], negative: float, own: float, types: TypeMap, place_of: Callable[[str | int], str]
    ) -> SaebookError:
        """The error for too much in unknown types or negative amounts. It names the larger of the two causes first."""
        limit = f"No more than {MOST_LEFT_OUT:.0%} can be left out."
        negatives = f"Negative amounts are {percent(negative / own)} of the {self._basis}"
        if negative > self._sum(unknown):
            rows = sorted(self.negative, key=self.negative.__getitem__)
            listed = first_few(
                [f"{place_of(row).rpartition(', ')[2]} ({self.negative[row]:,.10g})" for row in rows[:10]], 10
            )
            also = f", and unknown types {self._share(unknown, own)}" if unknown else ""
            return SaebookError(
                f"{place_of(rows[0])}: the amount is negative. {negatives}{also}. {limit} "
                f"They are in {counted(len(rows), 'row')}, the largest first: {listed}. Correct or delete them."
            )
        kind, subject = self._subject.type_label.lower(), self._subject
        fix = types.hint(unknown[0]) or f" Use one of {', '.join(subject.types)}."
        shares = first_few([f"{quoted(text)} {percent(self.amounts[text] / own)}" for text in unknown], 4)
        more = f" the largest {_LISTED} of {len(unknown):,}" if len(unknown) > _LISTED else " these"
        lines = csv_text(["Name", "Type"], [(text, "") for text in unknown[:_LISTED]]).rstrip()
        return SaebookError(
            f"{place_of(unknown[0])}: unknown {kind} {quoted(unknown[0])}.{fix}\n"
            f"Unknown types are {self._share(unknown, own)}: {shares}.{f' {negatives}.' if negative else ''} {limit}\n"
            f"Paste{more} into a file, write a type or none after each comma, and give it with --types:\n{lines}"
        )

    def _sum(self, texts: list[str]) -> float:
        return sum(self.amounts[text] for text in texts)

    def _rows(self, texts: list[str]) -> str:
        return counted(sum(self.counts[text] for text in texts), "row")

    def _share(self, texts: list[str], whole: float) -> str:
        return f"{percent(self._sum(texts) / whole)} of the {self._basis}"


def _some(texts: list[str]) -> str:
    return first_few([quoted(text or BLANK) for text in texts[:4]] + [""] * len(texts[4:]), 4)
