"""A list with several rows for an account: floor space counts once, and a cancelled bill is netted."""

import math
import re
from array import array
from collections.abc import Sequence

from saebook._book.calibrate.mixes import headings
from saebook._errors import warn
from saebook._tables import Selection, Table, is_blank, to_month
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._tables.rows import fill_down, is_written_once, listed_values
from saebook._vocabulary import fold
from saebook._wording import counted, percent

NO_ACCOUNT = "none"  # as the column chosen: every row counts
_NUMBERED = r" ?(?:id|identifier|no|num|number|nbr|key|code|#)"
_IDS = [  # the nearest to a building first
    re.compile(pattern)
    for pattern in (
        rf"\b(?:building|bldg|property|facility){_NUMBERED}$",
        rf"^(?:service )?(?:premises?|prem|site|location|point)(?:{_NUMBERED})?$|^(?:premise|site)id$",
        rf"^(?:(?:customer|contract|billing|service|utility) )?(?:account|acct|acc)(?:{_NUMBERED})?$",
        rf"^(?:customer|cust|member|service|sa){_NUMBERED}$|^(?:service |street |property )?address$",
        rf"^meter(?:{_NUMBERED})?$|^id$|^(?:customer|account|building|property|business)(?: name)?$|^name$",
    )
]
_WEAK = len(_IDS) - 1  # two customers may share a name, so it takes a column of bills' dates too


def period_column(table: Table, taken: Sequence[int]) -> int | None:
    """The column of each row's month or year, if it has more than one. Of several, the finest."""
    counts = {
        position: len({row[position] for row in table.sample} - {""})
        for position, text in enumerate(map(words, table.headings))
        if position not in taken and headings.PERIOD.search(text) and not headings.NOT_A_BILLS_PERIOD.search(text)
    }
    return max((position for position, count in counts.items() if count > 1), key=counts.__getitem__, default=None)


def account_column(table: Table, taken: Sequence[int], period_at: int | None) -> int | None:
    """The column that tells one building or account from another."""
    if chosen := table.chosen("account"):
        return chosen[0]
    for pattern in _IDS if period_at is not None else _IDS[:_WEAK]:
        for position, heading in enumerate(table.headings):
            if position not in taken and pattern.search(words(heading)):
                if period_at is not None and is_written_once(table, position):
                    fill_down(table, position)
                return position
    return None


def count_once(
    table: Table, numbers: "array[float]", texts: list[str], account_at: int, period_at: int | None, heading: str
) -> None:
    """Zero the rows that repeat an account's amount. Where it differs between bills, the latest bill's stands."""
    if len(set(map(hash, table.stream(account_at)))) == len(table):
        return
    before, accounts = _total(numbers), table.texts(account_at)
    periods = table.texts(period_at) if period_at is not None else [""] * len(table)
    ranks = {period: _period_rank(period) for period in set(periods)}
    latest: dict[str, str] = {}
    for account, period, number in zip(accounts, periods, numbers, strict=True):
        if number > 0 and ranks[period] > ranks[latest.setdefault(account, period)]:
            latest[account] = period
    unnumbered = set(filter(is_blank, latest))
    seen: set[int] = set()
    repeats = array("q")
    for index, (account, period, text, number) in enumerate(zip(accounts, periods, texts, numbers, strict=True)):
        if number > 0 and account not in unnumbered:
            if period != latest[account] or (key := hash((account, text, number))) in seen:
                numbers[index] = 0.0
                repeats.append(index)
            else:
                seen.add(key)
    if repeats:
        option = (table.selection or Selection()).column_option("account", NO_ACCOUNT)
        warn(
            f"{table.place(repeats[0])}: {heading} counts once for each {quoted(table.headings[account_at])}. "
            f"That leaves out {counted(len(repeats), 'row')} as repeats, {percent(1 - _total(numbers) / before)} of "
            f"the column's sum. If they are other buildings, add {option}."
        )


def net_reversals(table: Table, numbers: "array[float]", texts: list[str], account_at: int) -> set[int]:
    """The negative rows that stay in, since their account's other bills outweigh them."""
    negative = [index for index, number in enumerate(numbers) if number < 0]
    if not negative:
        return set()
    accounts = table.texts(account_at)
    sums = dict.fromkeys(((accounts[index], texts[index]) for index in negative), 0.0)
    for key, number in zip(zip(accounts, texts, strict=True), numbers, strict=True):
        if key in sums and not math.isnan(number):
            sums[key] += number
    netted = {index for index in negative if accounts[index] and sums[accounts[index], texts[index]] >= 0}
    if netted:
        share = percent(-sum(numbers[index] for index in netted) / _total(numbers))
        warn(
            f"{table.place(min(netted))}: {counted(len(netted), 'negative bill')}, {share} of the sales, "
            f"{'is' if len(netted) == 1 else 'are'} netted against the same account's other bills."
        )
    return netted


def report_periods(table: Table, period_at: int, what: str) -> None:
    """Rows of several years, or floor space on several bills, are simply added up. Say so."""
    heading, values = table.headings[period_at], list(dict.fromkeys(filter(None, table.texts(period_at))))
    if fold(heading) not in map(fold, (table.selection or Selection()).where):
        option = (table.selection or Selection()).where_option(heading, max(values, key=_period_rank))
        warn(
            f"{table.header_place}: the {what} of every {quoted(heading)} is added up: {listed_values(values)}. "
            f"For one of them, add {option}."
        )


def _period_rank(text: str) -> float:
    month = to_month(text)
    return month.year + month.month / 13 if month else loose_number(text) or 0.0


def _total(numbers: "array[float]") -> float:
    return sum(number for number in numbers if number > 0)
