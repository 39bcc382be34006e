"""Leaving out a mix's totals and subtotals, and the check against a total that the table states."""

import math
from array import array
from itertools import accumulate

from saebook._book.calibrate.mixes import headings
from saebook._book.calibrate.mixes.accounts import NO_ACCOUNT
from saebook._book.calibrate.mixes.amounts import Amounts, positive_sum
from saebook._book.calibrate.mixes.nesting import Nesting
from saebook._book.calibrate.mixes.outline import EXACT, ROUNDED, Outline, agree
from saebook._errors import warn
from saebook._tables import to_number, to_text
from saebook._tables.body import is_total, may_be_total
from saebook._tables.column import quoted
from saebook._tables.numbers import loose_number
from saebook._vocabulary import fold
from saebook._wording import counted, first_few, percent

_LONGEST_SUMMARY = 5000  # rows; a longer table is a list, in which only a row without a type can be a total
_TOTALS = ("total", "totals", "subtotal", "all", "allrates")


def count_each_once(rows: Outline, amounts: Amounts) -> None:
    """Zero each subtotal or its parts, with a warning. Warn too if the rest misses a total that the table states."""
    table = rows.table
    stated = _stated_total(rows, amounts.positions[0]) if len(amounts.positions) == 1 else None
    _drop_named_totals(rows)
    _drop_unnamed_totals(rows)
    are_whole_shares = headings.is_share(amounts.heading(table)) and any(agree(rows.sum(), n, 0.005) for n in (1, 100))
    if len(table) <= _LONGEST_SUMMARY and not are_whole_shares and not _adds_up(rows, stated):
        nesting = Nesting(rows)
        nesting.drop_indented()
        nesting.drop_by_names_and_sums()
        if stated and not _adds_up(rows, stated):
            nesting.drop_if_total_agrees(stated)
    if rows.dropped:
        labels = dict.fromkeys(quoted(rows.texts[index] or "(blank)") for index in sorted(rows.dropped))
        dropped = sum(rows.dropped.values())
        share = percent(dropped / (dropped + positive_sum(rows.numbers)))
        warn(
            f"{table.place(min(rows.dropped))}: left out {counted(len(rows.dropped), 'row')} that other rows already "
            f"count, as subtotals or their parts: {first_few(list(labels), 4)}. That is "
            f"{share} of the column's sum. If every row counts, add "
            f"{table.selection.column_option('account', NO_ACCOUNT)}."
        )
    if stated and table.whole is table and not _adds_up(rows, stated):
        cause = "some are parts of others" if rows.sum() > stated else "some are missing"
        warn(
            f"{table.grid.name}: its rows add up to {rows.sum():,.10g} beside a total of {stated:,.10g}. "
            f"If {cause}, correct that. The rows are used, not the total."
        )


def _adds_up(rows: Outline, stated: float | None) -> bool:
    return stated is not None and agree(rows.sum(), stated, ROUNDED)


def _stated_total(rows: Outline, amount_at: int) -> float | None:
    """The grand total, if the table has one."""
    named = [text for text in rows.groups if fold(text) in ("total", "grandtotal")]
    if named and rows.texts.count(named[-1]) == 1 and rows.numbers[rows.texts.index(named[-1])] > 0:
        return rows.numbers[rows.texts.index(named[-1])]
    for row in reversed(rows.table.left_out.values()):
        label = fold(next(to_text(cell) for cell in row if cell != ""))
        is_grand = label in ("total", "totals", "grandtotal", "sum") or label.startswith(("all", "totalall"))
        if is_grand and amount_at < len(row) and loose_number(row[amount_at]):
            alike = [other for other in rows.table.left_out.values() if other[:1] == row[:1]]
            readings = [to_number(row[amount_at], mark) for mark in ".,"]  # "1.234" alone could be either
            nearest = min((each for each in readings if each), key=lambda each: abs(each - rows.sum()))
            return nearest if len(alike) == 1 else None
    return None


def _drop_named_totals(rows: Outline) -> None:
    """Drop the rows that are labelled as totals, such as "Hotel Total", or "Hotel" beside the rate "Total"."""
    totals = {text for text, group in rows.groups.items() if group is None and is_total(text)}
    for index in (index for index, text in enumerate(rows.texts) if text in totals) if totals else ():
        rows.drop(index)
    for position in rows.labels_at:
        if position in rows.names_at and len(rows.texts) <= _LONGEST_SUMMARY:
            for index, name in enumerate(rows.table.texts(position)):
                if not rows.texts[index] and is_total(name):
                    rows.drop(index)
        if any(fold(to_text(row[position])) in _TOTALS for row in rows.table.sample):
            for index in [index for index, text in enumerate(rows.table.texts(position)) if fold(text) in _TOTALS]:
                beside = rows.texts[max(0, index - 1) : index] + rows.texts[index + 1 : index + 2]
                if rows.texts[index] in (*beside, "") or "" in beside:
                    rows.drop(index)


def _drop_unnamed_totals(rows: Outline) -> None:
    """Drop each row of no known type that is the sum of the rows up to the next such row, or of the whole table.

    A single match may be chance, so it is dropped only if its label is blank or hints at a total.
    """
    untyped = {text for text, group in rows.groups.items() if group is None}
    marks = [index for index, text in enumerate(rows.texts) if text in untyped] if untyped else []
    marks = [at for at in marks if rows.numbers[at] > 0 and not rows.is_named[at]]
    if not marks:
        return
    sums = array("d", accumulate((0.0 if math.isnan(number) else number for number in rows.numbers), initial=0.0))
    edges = [-1, *marks, len(rows.texts)]
    found = {
        index
        for before, index, after in zip(edges, edges[1:], edges[2:], strict=False)
        for first, last in ((before + 1, index), (index + 1, after))
        if last - first > 1 and agree(sums[last] - sums[first], rows.numbers[index], EXACT, last - first)
    }
    for index in found:
        if len(found) > 1 or may_be_total(rows.texts[index]):
            rows.drop(index)
    for index in {0, len(rows.texts) - 1} & set(marks) if len(rows.texts) > 2 else ():
        is_the_rest = agree(rows.sum() - rows.numbers[index], rows.numbers[index], EXACT, len(rows.texts))
        if is_the_rest and may_be_total(rows.texts[index]):
            rows.drop(index)
