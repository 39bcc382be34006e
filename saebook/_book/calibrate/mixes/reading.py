"""A mix from a table."""

import math
import re
from array import array
from dataclasses import replace
from pathlib import Path

from saebook._book.calibrate.building_types import BLANK, DATA_CENTER, TypeMap
from saebook._book.calibrate.mix import Mix, normalised
from saebook._book.calibrate.mixes import accounts, headings
from saebook._book.calibrate.mixes.amounts import Amounts, amount_column, read_amounts, sample_weights, unit_factors
from saebook._book.calibrate.mixes.subtotals import Outline, label_columns
from saebook._book.calibrate.mixes.tally import Tally
from saebook._book.calibrate.mixes.type_column import groups_of, type_column, type_texts
from saebook._errors import SaebookError, silenced_warnings, warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._tables import Selection, Table, bind_chosen, chosen_rows, read_table, to_text
from saebook._tables.body import is_label
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.rows import fill_down, is_written_once
from saebook._wording import counted, percent

ROLES = ("amount", "type", "naics", "account")
_YEAR = re.compile(r"(?:[FC]Y ?)?(?:(?:19|20)\d\d)?")
_FOR_A_YEAR = re.compile(r"\b(?:annual\w*|yearly|12 ?mo\w*|ttm)\b")


def read_mix(path: Path, subject: Subject, types: TypeMap, *, basis: str | None, selection: Selection) -> Mix:
    """The mix in a summary table or a list of customers."""
    by_row = [heading.lower() for heading in selection.headings_of("account")] == [accounts.NO_ACCOUNT]
    if by_row:
        selection = replace(
            selection, columns={role: own for role, own in selection.columns.items() if role.lower() != "account"}
        )
    table = read_table(
        path, selection=selection, main="amount", is_heading=lambda text: headings.is_heading(text, subject)
    )
    bind_chosen(table, ROLES, summed=["amount"])
    types_at = type_column(table, types, subject)
    _refuse_missing_header(table, types_at, types)
    amounts = amount_column(table, types_at, basis, table.chosen("amount"), subject)
    if amounts.note:
        warn(f"{path}: {amounts.note}")
    rows = _Rows(table, types_at, types, subject, by_row=by_row)
    numbers = rows.amounts(amounts)
    tally = rows.tally(numbers, amounts)
    tally.report(table.grid.name, types, rows.place_of)
    sums, heading = tally.by_group(), amounts.heading(table)
    total, is_whole = sum(sums.values()), all(map(tally.in_sector, tally.counts)) and not selection.where
    if total and headings.is_share(heading) and is_whole and min(abs(total - 1), abs(total / 100 - 1)) > 0.005:
        warn(f"{path}: the shares under {heading} add up to {total:.4g}. They are rescaled to 100%.")
    where = "".join(f", {name} {' or '.join(values)}" for name, values in selection.where.items())
    sheet = f', sheet "{selection.sheet}"' if selection.sheet and table.grid.sheet else ""
    source = f"{path.name}{sheet} ({heading} by {quoted(table.headings[types_at])}{where})"
    mix = normalised(sums, amounts.basis, str(path), source, subject)
    if mix.data_center_share and mix.basis != names.SALES_BASIS:
        return replace(mix, data_center_sales_share=rows.data_centers_share_of_sales())
    return mix


class _Rows:
    """A mix's rows, each with its type."""

    def __init__(self, table: Table, types_at: int, types: TypeMap, subject: Subject, *, by_row: bool) -> None:
        self._types_at, self._types, self._subject = types_at, types, subject
        self._period_at = accounts.period_column(table, [types_at])
        self._is_ditto = types.find(BLANK) is None and _is_ditto(table, types_at, self._period_at)
        if self._is_ditto and table.selection and table.selection.where:
            fill_down(table, types_at)  # or the row with the type might not be kept
        self._table = table = chosen_rows(table)
        self._account_at = accounts.account_column(table, [types_at], self._period_at)
        self._by_row = by_row
        self._texts = type_texts(table, types_at, types)
        self._groups = groups_of(table, types_at, self._texts, types)
        self._netted: set[int] = set()

    def place_of(self, row: str | int) -> str:
        return self._table.place(self._texts.index(row) if isinstance(row, str) else row)

    def amounts(self, amounts: Amounts) -> "array[float]":
        """Each row's amount in one unit; 0 for a row that another row counts, or that is of another fuel."""
        table, is_sales = self._table, amounts.basis == names.SALES_BASIS
        tally = Tally(self._groups, self._subject, amounts.basis)
        counts = {text: bool(tally.in_sector(text)) for text in self._groups}
        numbers = read_amounts(table, amounts, [counts[text] for text in self._texts])
        others = label_columns(table, [self._types_at, *amounts.positions])
        outline = Outline(table, self._texts, self._groups, numbers)
        outline.count_each_once(amounts.positions[0] if len(amounts.positions) == 1 else None, self._account_at, others)
        if self._is_ditto and "" in self._groups:
            self._fill_types(numbers, amounts.basis)
        self._scale(numbers, unit_factors(table, amounts.basis, self._subject))
        if (weights_at := sample_weights(table, amounts)) is not None:
            self._scale(numbers, array("d", table.numbers(weights_at, required=True)))
            weights = quoted(table.headings[weights_at])
            warn(f"{table.grid.name}: each row is multiplied by {weights}, the number of buildings that it stands for.")
        account_at, heading = None if self._by_row else self._account_at, amounts.heading(table)
        is_yearly = bool(_FOR_A_YEAR.search(words(heading)))
        by_year = self._period_at is not None and all(
            _YEAR.fullmatch(to_text(row[self._period_at])) for row in table.sample
        )
        on_every_bill = is_yearly and self._period_at is not None and not by_year
        if account_at is not None and (on_every_bill or not is_sales):
            accounts.count_once(table, numbers, self._texts, account_at, self._period_at, heading)
        elif self._period_at is not None and (by_year or not is_sales) and not self._by_row:
            accounts.report_periods(table, self._period_at, amounts.basis.lower())
        if account_at is not None and is_sales:
            self._netted = accounts.net_reversals(table, numbers, self._texts, account_at)
        return numbers

    def tally(self, numbers: "array[float]", amounts: Amounts) -> Tally:
        tally = Tally(self._groups, self._subject, amounts.basis)
        counts = {text: bool(tally.in_sector(text)) for text in self._groups}
        sums, rows = tally.amounts, tally.counts
        for index, (text, number) in enumerate(zip(self._texts, numbers, strict=True)):
            if number > 0 or index in self._netted:
                sums[text] += number
                rows[text] += 1
            elif counts[text] and number < 0:
                tally.negative[index] = number
            elif counts[text] and math.isnan(number):
                tally.without_amount += 1
            elif number != 0 and text:
                rows[text] += 1
        return tally

    def data_centers_share_of_sales(self) -> float | None:
        """In a table that is weighed by floor space; None if it has no sales."""
        try:
            amounts = amount_column(self._table, self._types_at, names.SALES_BASIS, [], self._subject)
            if headings.basis_of(self._table.headings[amounts.positions[0]], self._subject) != names.SALES_BASIS:
                return None
            with silenced_warnings():
                sums = self.tally(self.amounts(amounts), amounts).by_group()
        except SaebookError:
            return None
        return sums.get((DATA_CENTER,), 0.0) / sum(sums.values()) if sums else None

    def _fill_types(self, numbers: "array[float]", basis: str) -> None:
        filled = [index for index, text in enumerate(self._texts) if index and not text]
        for index in filled:
            self._texts[index] = self._texts[index - 1]
        if counting := [index for index in filled if numbers[index] > 0]:
            share = sum(numbers[index] for index in counting) / sum(number for number in numbers if number > 0)
            warn(
                f"{self._table.place(counting[0])}: a blank type is read as the one above it, in "
                f"{counted(len(counting), 'row')} with {percent(share)} of the {basis.lower()}. To leave them out, "
                f'map "{BLANK}" to none with --types.'
            )

    @staticmethod
    def _scale(numbers: "array[float]", factors: "array[float] | None") -> None:
        for index, factor in enumerate(factors or ()):
            numbers[index] = numbers[index] * factor if factor else 0.0


def _is_ditto(table: Table, types_at: int, period_at: int | None) -> bool:
    """Whether a blank type means "as above". In a list of accounts it is far more often a type that nobody knows."""
    texts = [row[types_at] for row in table.sample]
    blanks = texts.count("")
    if not blanks or texts[0] == "":
        return False
    written_once = is_written_once(table, types_at)  # before the accounts are filled in
    is_list = accounts.account_column(table, [types_at], period_at) is not None
    if written_once:
        return not is_list or blanks >= len(texts) / 2 or period_at is not None
    once_each = len(set(texts)) == len(texts) - blanks + 1
    untyped = [row for row in table.sample if row[types_at] == ""]
    has_own_labels = any(all(is_label(row[at]) for row in untyped) for at in range(types_at + 1, len(table.headings)))
    return once_each and not is_list and has_own_labels


def _refuse_missing_header(table: Table, types_at: int, types: TypeMap) -> None:
    if types.find(table.headings[types_at]) is not None and any(each[:1].isdigit() for each in table.headings):
        raise SaebookError(f'{table.header_place}: there is no header. Add a row such as "Type,Floor space" above.')
