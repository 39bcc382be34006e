"""A utility's mix of building types, from a summary table or a list of customers."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

from saebook._book.calibrate.building_types import DATA_CENTER, Group, TypeMap, in_other
from saebook._book.calibrate.mix_columns import amount_column, basis_of, is_heading, is_share, type_column
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._tables import Table, is_blank, read_table
from saebook._tables.column import quoted
from saebook._vocabulary import fold
from saebook._wording import counted, first_few

_SIZE_WORDS = {"commercial": ("floor", "floorspace", "area"), "residential": ("households", "homes", "customers")}
_TOTALS = ("total", "totals", "grandtotal", "subtotal")


@dataclass(frozen=True)
class Mix:
    shares: dict[Group, float]  # they sum to 1
    basis: str  # as BaseYrInput spells it
    place: str  # for messages
    source: str  # for About: no folder, which is nobody else's business
    data_center_sales_share: float | None = None  # where the mix has data centers and says what they use

    @property
    def data_center_share(self) -> float:
        """On the mix's own basis."""
        return self.shares.get((DATA_CENTER,), 0.0)

    def with_data_centers_in_other(self) -> "Mix":
        shares: dict[Group, float] = {}
        for group, share in self.shares.items():
            shares[in_other(group)] = shares.get(in_other(group), 0.0) + share
        return replace(self, shares=shares)

    def without_data_centers(self) -> "Mix":
        others = {group: share for group, share in self.shares.items() if group != (DATA_CENTER,)}
        if not others:
            raise SaebookError(f"{self.place}: the mix has nothing but data centers. Add the other buildings.")
        return replace(self, shares={group: share / sum(others.values()) for group, share in others.items()})


def find_basis(word: str | None, subject: Subject) -> str | None:
    """What --basis asks for, as BaseYrInput spells it."""
    if word is None:
        return None
    if fold(word) in _SIZE_WORDS[subject.sector]:
        return subject.size_label
    if fold(word) != "sales":
        raise SaebookError(f"unknown basis {quoted(word)}. Use {_SIZE_WORDS[subject.sector][0]} or sales.")
    return names.SALES_BASIS


def read_mix(
    path: Path, subject: Subject, types: TypeMap, *, basis: str | None, column: str | None, types_in: str | None
) -> Mix:
    """The mix in a table. `column` and `types_in` are headings, for when the user has chosen them."""
    chosen = [heading for heading in (column, types_in) if heading]
    table = read_table(path, required=chosen, is_heading=lambda text: is_heading(text, subject))
    types_at = table.position(types_in) if types_in else type_column(table, types, subject)
    _refuse_missing_header(table, types_at, types)
    amounts = amount_column(table, types_at, basis, column, subject)
    if amounts.note:
        warn(f"{path}: {amounts.note}")
    texts = table.texts(types_at)
    groups = _groups(table, texts, types, subject)
    rows = [index for index, text in enumerate(texts) if groups[text]]
    numbers = table.numbers(amounts.position, rows=rows)
    sums: dict[Group, float] = {}
    for index, number in zip(rows, numbers, strict=True):
        if number < 0:
            raise table.column(amounts.position, [index]).error(0, "is negative. Correct it, or delete the row.")
        if number > 0:
            group = groups[texts[index]]
            sums[group] = sums.get(group, 0.0) + number
    _report_skipped(path, Counter(texts), groups, sum(map(math.isnan, numbers)), subject)
    heading, total = table.headings[amounts.position], sum(sums.values())
    if total and is_share(heading) and len(rows) == len(texts) and min(abs(total - 1), abs(total / 100 - 1)) > 0.005:
        warn(f"{path}: the shares under {quoted(heading)} add up to {total:.4g}. They are rescaled to 100%.")
    source = f"{path.name} ({quoted(heading)} by {quoted(table.headings[types_at])})"
    mix = _normalised(sums, amounts.basis, str(path), source, subject)
    if mix.data_center_share and mix.basis != names.SALES_BASIS:
        is_data_center = [groups[texts[index]] == (DATA_CENTER,) for index in rows]
        return replace(mix, data_center_sales_share=_sales_share(table, types_at, rows, is_data_center, subject))
    return mix


def _sales_share(table: Table, types_at: int, rows: list[int], chosen: list[bool], subject: Subject) -> float | None:
    """The `chosen` rows' share of the sales, in a table that is weighed by floor space; None if it has no sales."""
    try:
        column = amount_column(table, types_at, names.SALES_BASIS, None, subject).position
        sales = [number if number > 0 else 0.0 for number in table.numbers(column, rows=rows)]
    except SaebookError:
        return None
    if basis_of(table.headings[column], subject) != names.SALES_BASIS or not any(sales):
        return None
    return sum(compress(sales, chosen)) / sum(sales)


def typed_mix(amounts: Mapping[str, float], subject: Subject, types: TypeMap, *, basis: str | None, place: str) -> Mix:
    """A mix given as names and amounts, in a TOML file or from Python."""
    if basis is None:
        raise SaebookError(f'{place}: say what the mix is, with basis = "{_SIZE_WORDS[subject.sector][0]}" or "sales".')
    sums: dict[Group, float] = {}
    groups = {}
    for name, amount in amounts.items():
        group = types.find(name, data_centers=True)
        if group is None:
            raise SaebookError(f"{place}: {_unknown(name, types, subject)}")
        if amount < 0:
            raise SaebookError(f"{place}: the amount of {quoted(name)} is negative. Correct it.")
        group = groups[name] = _in_sector(group, subject)
        if group and amount:
            sums[group] = sums.get(group, 0.0) + amount
    _report_skipped(place, Counter(list(amounts)), groups, 0, subject)
    return _normalised(sums, basis, place, "the amounts given", subject)


def _refuse_missing_header(table: Table, types_at: int, types: TypeMap) -> None:
    if types.find(table.headings[types_at]) is not None and any(each[:1].isdigit() for each in table.headings):
        raise SaebookError(f'{table.header_place}: there is no header. Add a row such as "Type,Floor space" above.')


def _in_sector(group: Group, subject: Subject) -> Group:
    return tuple(kind for kind in group if in_other((kind,))[0] in subject.types)


def _groups(table: Table, texts: list[str], types: TypeMap, subject: Subject) -> dict[str, Group]:
    """For each different text, its types in this workbook; none for a row to skip."""
    found = {
        text: () if is_blank(text) or fold(text) in _TOTALS else types.find(text, data_centers=True)
        for text in dict.fromkeys(texts)
    }
    unknown = [text for text, group in found.items() if group is None]
    if unknown:
        more = f"\nAlso unknown: {_some(unknown[1:])}." if len(unknown) > 1 else ""
        raise SaebookError(f"{table.place(texts.index(unknown[0]))}: {_unknown(unknown[0], types, subject)}{more}")
    return {text: _in_sector(group or (), subject) for text, group in found.items()}


def _unknown(text: str, types: TypeMap, subject: Subject) -> str:
    fix = types.hint(text) or f" Use one of {', '.join(subject.types)}, or map it with --types."
    return f"unknown {subject.type_label.lower()} {quoted(text)}.{fix}"


def _report_skipped(
    place: Path | str, counts: Counter[str], groups: Mapping[str, Group], blank_amounts: int, subject: Subject
) -> None:
    skipped = [text for text, _ in counts.most_common() if not groups[text]]
    if outside := [text for text in skipped if not is_blank(text)]:
        count = sum(counts[text] for text in outside)
        warn(f"{place}: left out {counted(count, 'row')} as not {subject.sector}: {_some(outside)}.")
    if blanks := blank_amounts + sum(counts[text] for text in skipped if is_blank(text)):
        warn(f"{place}: skipped {counted(blanks, 'row')} with a blank type or amount.")


def _normalised(sums: dict[Group, float], basis: str, place: str, source: str, subject: Subject) -> Mix:
    total = sum(sums.values())
    if not total:
        raise SaebookError(f"{place}: the mix is all zero. Give at least one {subject.sector} type an amount.")
    if math.isinf(total):
        raise SaebookError(f"{place}: the amounts are too large to add up. Correct them.")
    shares = {group: amount / total for group, amount in sums.items()}
    return Mix(shares, basis, place, source, shares.get((DATA_CENTER,)) if basis == names.SALES_BASIS else None)


def _some(types: list[str]) -> str:
    return first_few(list(map(quoted, types)), 4)
