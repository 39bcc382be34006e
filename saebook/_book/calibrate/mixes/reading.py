"""Reading a mix from a table: find its columns, count each building once, and add up the amounts by type."""

import math
from array import array
from dataclasses import replace
from operator import mul
from pathlib import Path

from saebook._book.calibrate.building_types import BLANK, DATA_CENTER, TypeMap
from saebook._book.calibrate.mix import Mix, normalised
from saebook._book.calibrate.mixes import accounts, headings
from saebook._book.calibrate.mixes.amounts import Amounts, amount_column, positive_sum, read_amounts, sample_weights
from saebook._book.calibrate.mixes.fuels import to_one_unit
from saebook._book.calibrate.mixes.outline import Outline
from saebook._book.calibrate.mixes.subtotals import count_each_once
from saebook._book.calibrate.mixes.tally import Tally, in_sector
from saebook._book.calibrate.mixes.type_column import groups_of, type_column, type_texts
from saebook._errors import SaebookError, silenced_warnings, warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._tables import Selection, Table, bind_chosen, chosen_rows, read_table, to_text
from saebook._tables.body import is_label
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.rows import fill_down, is_written_once
from saebook._wording import counted, percent

ROLES = ("amount", "type", "naics", "account")
_YEAR = regex(r"(?:[FC]Y ?)?(?:(?:19|20)\d\d)?")
_FOR_A_YEAR = regex(r"\b(?:annual\w*|yearly|12 ?mo\w*|ttm)\b")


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
    """The rows that the user chose, each with its type.

    With `by_row`, every row counts, even a repeat or a subtotal.
    """

    def __init__(self, table: Table, types_at: int, types: TypeMap, subject: Subject, *, by_row: bool) -> None:
        self._types_at, self._types, self._subject = types_at, types, subject
        self._period_at = accounts.period_column(table, [types_at])
        self._is_ditto = types.find(BLANK) is None and _is_ditto(table, types_at, self._period_at)
        if self._is_ditto and table.selection.where:
            fill_down(table, types_at)  # or the row with the type might not be kept
        self._table = table = chosen_rows(table)
        self._ids_at = accounts.account_columns(table, types_at, self._period_at)
        self._by_row = by_row
        self._texts = type_texts(table, types_at, types)
        self._groups = groups_of(table, types_at, self._texts, types)
        self._counts = {text: bool(in_sector(group, subject)) for text, group in self._groups.items()}
        self._netted: set[int] = set()

    def place_of(self, row: str | int) -> str:
        return self._table.place(self._texts.index(row) if isinstance(row, str) else row)

    def amounts(self, amounts: Amounts) -> "array[float]":
        """Each row's amount in one unit; 0 for a row that another row counts, or that is of another fuel."""
        table, is_sales = self._table, amounts.basis == names.SALES_BASIS
        numbers = read_amounts(table, amounts, [self._counts[text] for text in self._texts])
        if not self._by_row:
            names_at = self._ids_at[-1:] or accounts.name_columns(table, self._types_at)
            count_each_once(Outline(table, self._types_at, self._texts, self._groups, numbers, names_at), amounts)
        if "" in self._groups and (self._is_ditto or self._period_at is not None) and self._types.find(BLANK) is None:
            self._fill_types(numbers, amounts.basis)
        to_one_unit(table, numbers, amounts.basis, self._subject)
        if (weights_at := sample_weights(table, amounts)) is not None:
            numbers = array("d", map(mul, numbers, table.numbers(weights_at, required=True)))
            weights = quoted(table.headings[weights_at])
            warn(f"{table.grid.name}: each row is multiplied by {weights}, the number of buildings that it stands for.")
        if not self._by_row:
            self._count_accounts_once(numbers, amounts)
        if self._ids_at and is_sales and not self._by_row:
            self._netted = accounts.net_reversals(table, numbers, self._texts, self._ids_at[-1])
        return numbers

    def _count_accounts_once(self, numbers: "array[float]", amounts: Amounts) -> None:
        """Zero the rows that repeat floor space or a yearly figure, as on each bill. In doubt, only warn."""
        table, period_at, heading = self._table, self._period_at, amounts.heading(self._table)
        is_size = amounts.basis != names.SALES_BASIS
        by_year = period_at is not None and all(_YEAR.fullmatch(to_text(row[period_at])) for row in table.sample)
        repeats = is_size or (period_at is not None and not by_year and _FOR_A_YEAR.search(words(heading)))
        if repeats and self._ids_at:
            accounts.count_once(table, numbers, self._texts, self._ids_at, period_at, heading)
            return
        taken = [self._types_at, period_at, *amounts.positions]
        key_at = accounts.repeating_column(table, numbers, self._texts, taken) if repeats else None
        if key_at is not None and period_at is not None:
            accounts.count_once(table, numbers, self._texts, [key_at], period_at, heading)
        elif key_at is not None:
            accounts.report_repeats(table, numbers, self._texts, key_at, heading)
        elif period_at is not None and (by_year or is_size):
            accounts.report_periods(table, period_at, amounts.basis.lower())

    def tally(self, numbers: "array[float]", amounts: Amounts) -> Tally:
        """Add the amounts up by the text of each row's type, and note the negative and the blank ones."""
        tally = Tally(self._groups, self._subject, amounts.basis)
        counts, sums, rows = self._counts, tally.amounts, tally.counts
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
        """Data centers' share of the sales, in a table that is weighted by floor space; None if it has no sales."""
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
        """Give a blank type the one above it: in an outline, or on the same account's next bill."""
        filled: list[int] = []
        ids = self._table.texts(self._ids_at[-1]) if self._ids_at and self._period_at is not None else []
        for index in (index for index, text in enumerate(self._texts) if index and not text):
            if self._texts[index - 1] and (self._is_ditto or (ids and ids[index] and ids[index] == ids[index - 1])):
                self._texts[index] = self._texts[index - 1]
                if math.isnan(numbers[index - 1]) and self._is_ditto and filled[-1:] != [index - 1]:
                    numbers[index - 1] = 0.0  # a row that only heads the others
                filled.append(index)
        if counting := [index for index in filled if numbers[index] > 0]:
            share = sum(numbers[index] for index in counting) / positive_sum(numbers)
            warn(
                f"{self._table.place(counting[0])}: a blank type is read as the one above it, in "
                f"{counted(len(counting), 'row')} with {percent(share)} of the {basis.lower()}. To leave them out, "
                f'map "{BLANK}" to none with --types.'
            )


def _is_ditto(table: Table, types_at: int, period_at: int | None) -> bool:
    """Whether a blank type means "as above". In a list of accounts it is far more often a type that nobody knows."""
    texts = [row[types_at] for row in table.sample]
    blanks = texts.count("")
    if not blanks or texts[0] == "":
        return False
    if period_at is None and blanks < len(texts) / 2 and accounts.account_columns(table, types_at, None):
        return False
    written_once = is_written_once(table, types_at)  # before the accounts are filled in
    if written_once or accounts.account_columns(table, types_at, period_at):
        return written_once
    once_each = len(set(texts)) == len(texts) - blanks + 1
    untyped = [row for row in table.sample if row[types_at] == ""]
    has_own_labels = any(all(is_label(row[at]) for row in untyped) for at in range(types_at + 1, len(table.headings)))
    return once_each and has_own_labels


def _refuse_missing_header(table: Table, types_at: int, types: TypeMap) -> None:
    if types.find(table.headings[types_at]) is not None and any(each[:1].isdigit() for each in table.headings):
        raise SaebookError(f'{table.header_place}: there is no header. Add a row such as "Type,Floor space" above.')
