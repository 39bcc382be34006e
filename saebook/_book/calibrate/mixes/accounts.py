"""A list with several rows for an account: floor space counts once, and a cancelled bill is netted."""

import math
import re
from array import array
from collections.abc import Iterable, Sequence
from itertools import compress, islice, repeat
from operator import lt, not_

from saebook._book.calibrate.mixes import headings
from saebook._book.calibrate.mixes.amounts import positive_sum
from saebook._errors import warn
from saebook._regex import regex
from saebook._tables import Table, is_blank, to_month, to_text
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._tables.rows import fill_down, is_written_once, listed_values
from saebook._vocabulary import fold
from saebook._wording import counted, percent

NO_ACCOUNT = "none"  # as the column chosen: every row counts
_NUMBERED = r" ?(?:id|identifier|no|num|number|nbr|key|code|#)"
_BUILDINGS = [  # the surest first
    regex(rf"\b(?:building|bldg|property|facility){_NUMBERED}$"),
    regex(rf"^(?:service )?(?:premises?|prem|site|location|point)(?:{_NUMBERED})?$|^(?:premise|site)id$"),
    regex(r"^(?:service |street |property |site |premises? )?address(?: ?1)?$"),
]
_ACCOUNTS = [
    regex(rf"^(?:(?:customer|contract|billing|service|utility) )?(?:account|acct|acc)(?:{_NUMBERED})?$"),
    regex(rf"^(?:customer|cust|member|service|sa|esi|cis){_NUMBERED}$"),
    regex(rf"^service (?:agreement|point)(?:{_NUMBERED})?$"),
]
# Two customers may share a name, so it takes a column of bills' dates too.
_NAMES = [
    regex(rf"^meter(?:{_NUMBERED})?$|^id$"),
    regex(r"^(?:customer|account|building|property|business)(?: name)?$|^name$"),
]
_FIGURES = (*headings.SIZE.values(), *headings.FUELS.values(), headings.SALES, headings.NEUTRAL)
_WHOLE = regex(r"\b(?:building|bldg|property|gross|gfa|rba)\b")
_FIRST_ROWS = 1000
_NOTABLE = 0.01  # repeats below this share of the amounts, or of the rows, are ignored


def period_column(table: Table, taken: Sequence[int]) -> int | None:
    """The position of the column with each row's month or year, if that varies. Of several, the finest."""
    counts = {
        position: len({row[position] for row in table.sample} - {""})
        for position, text in enumerate(map(words, table.headings))
        if position not in taken and headings.PERIOD.search(text) and not headings.NOT_A_BILLS_PERIOD.search(text)
    }
    return max((position for position, count in counts.items() if count > 1), key=counts.__getitem__, default=None)


def account_columns(table: Table, types_at: int, period_at: int | None) -> list[int]:
    """The column that tells one building from another, and the one that tells accounts apart, where there are any."""
    found = table.chosen("account") or [at for kind in (_BUILDINGS, _ACCOUNTS) for at in _headed(table, kind, types_at)]
    found = found or (name_columns(table, types_at) if period_at is not None else [])
    for position in found if period_at is not None else ():
        if is_written_once(table, position, fewest=1):
            fill_down(table, position)
    return found


def name_columns(table: Table, types_at: int) -> list[int]:
    """The position of a column of meters or customers' names, as a list of one or none."""
    return _headed(table, _NAMES, types_at)


def _headed(table: Table, patterns: list[re.Pattern[str]], types_at: int) -> list[int]:
    """The position of the first column that fits the earliest pattern, as a list of one or none."""
    texts = list(enumerate(map(words, table.headings)))
    return [at for pattern in patterns for at, text in texts if at != types_at and pattern.search(text)][:1]


def repeating_column(
    table: Table, numbers: "array[float]", texts: list[str], taken: Sequence[int | None]
) -> int | None:
    """The position of a column that seems to identify buildings, though its heading does not say so; or None.

    Its values repeat, and each always comes with the same type and amount.
    """
    rows = [(row, (texts[at], numbers[at])) for at, (_, row) in enumerate(islice(table.rows(), _FIRST_ROWS))]
    rows = [(row, building) for row, building in rows if building[1] > 0]
    counts = {}
    for position in set(range(len(table.headings))) - set(taken):
        pairs = [(row[position], building) for row, building in rows if row[position] != ""]
        values, text = {value for value, _ in pairs}, words(table.headings[position])
        is_figure = any(pattern.search(text) for pattern in _FIGURES)
        if not is_figure and 1 < len(values) == len(set(pairs)) < (1 - _NOTABLE) * len(pairs):
            counts[position] = len(values)
    return max(counts, key=counts.__getitem__, default=None)


def count_once(
    table: Table, numbers: "array[float]", texts: list[str], ids_at: list[int], period_at: int | None, heading: str
) -> None:
    """Zero the rows that repeat a building's amount. Where it differs between bills, the latest bill's stands.

    Accounts at one address may be suites of one size, unless the amount's heading says that it is the building's.
    """
    may_be_suites = ids_at[1:] and "address" in words(table.headings[ids_at[0]]) and not _WHOLE.search(words(heading))
    if repeats := _repeats(table, numbers, texts, ids_at, period_at, by_account=bool(may_be_suites)):
        share, option = _share(numbers, repeats), table.selection.column_option("account", NO_ACCOUNT)
        for index in repeats:
            numbers[index] = 0.0
        owner = quoted(table.headings[ids_at[-1 if may_be_suites else 0]])
        warn(
            f"{table.place(repeats[0])}: {heading} counts once for each {owner}. "
            f"That leaves out {counted(len(repeats), 'row')} as repeats, {share} of the column's sum. "
            f"If they are other buildings, add {option}."
        )
    if may_be_suites:
        report_repeats(table, numbers, texts, ids_at[0], heading)


def report_repeats(table: Table, numbers: "array[float]", texts: list[str], position: int, heading: str) -> None:
    """Warn that rows with the same key, type and amount all count. They may be one building, or a chain's stores."""
    repeats, column = _repeats(table, numbers, texts, [position], None), table.headings[position]
    if not repeats or sum(map(numbers.__getitem__, repeats)) < _NOTABLE * positive_sum(numbers):
        return
    warn(
        f"{table.place(repeats[0])}: the {quoted(column)}, the type and {heading} are repeated in "
        f"{counted(len(repeats), 'row')}, {_share(numbers, repeats)} of the column's sum, and all count. If those are "
        f"the same buildings, add {table.selection.column_option('account', column)}."
    )


def _repeats(
    table: Table,
    numbers: "array[float]",
    texts: list[str],
    ids_at: list[int],
    period_at: int | None,
    *,
    by_account: bool = False,
) -> "array[int]":
    """The indices of the rows that repeat a building's amount: its earlier bills, and rows equal to one above."""
    repeats = array("q")
    if len(set(map(hash, table.stream(ids_at[0])))) == len(table):
        return repeats
    buildings = table.texts(ids_at[0])
    billed: Sequence[object] = buildings
    if ids_at[1:]:
        billed = array("q", map(hash, zip(buildings, table.stream(ids_at[1]), strict=True)))
        buildings = [own or to_text(other) for own, other in zip(buildings, table.stream(ids_at[1]), strict=True)]
    rows: Iterable[int] = range(len(table))
    unnumbered = set(filter(is_blank, set(buildings)))
    if period_at is not None:
        is_earlier = _are_earlier(billed, table.texts(period_at), numbers)
        repeats.extend(at for at in compress(rows, is_earlier) if numbers[at] > 0 and buildings[at] not in unnumbered)
        rows = compress(rows, map(not_, is_earlier))
    owners = billed if by_account else buildings
    seen: set[int] = set()
    for index in rows:
        if numbers[index] > 0 and buildings[index] not in unnumbered:
            if (key := hash((owners[index], texts[index], numbers[index]))) in seen:
                repeats.append(index)
            seen.add(key)
    return array("q", sorted(repeats))


def _are_earlier(accounts: Sequence[object], periods: list[str], numbers: "array[float]") -> bytes:
    """For each row, whether its account has a later bill with an amount."""
    order = {period: rank for rank, period in enumerate(sorted(dict.fromkeys(periods), key=_period_rank))}
    ranks = array("i", map(order.__getitem__, periods))
    latest: dict[object, int] = {}
    for account, rank, number in zip(accounts, ranks, numbers, strict=True):
        if number > 0 and rank > latest.get(account, -1):
            latest[account] = rank
    return bytes(map(lt, ranks, map(latest.get, accounts, repeat(-1))))


def _share(numbers: "array[float]", rows: "array[int]") -> str:
    return percent(sum(map(numbers.__getitem__, rows)) / positive_sum(numbers))


def net_reversals(table: Table, numbers: "array[float]", texts: list[str], account_at: int) -> set[int]:
    """The indices of the negative bills to count, since their account's other bills outweigh them. Warns of them."""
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
        share = percent(-sum(numbers[index] for index in netted) / positive_sum(numbers))
        warn(
            f"{table.place(min(netted))}: {counted(len(netted), 'negative bill')}, {share} of the sales, "
            f"{'is' if len(netted) == 1 else 'are'} netted against the same account's other bills."
        )
    return netted


def report_periods(table: Table, period_at: int, what: str) -> None:
    """Warn that the rows of several years, or floor space on several bills, are simply added up."""
    heading, values = table.headings[period_at], list(dict.fromkeys(filter(None, table.texts(period_at))))
    if fold(heading) not in map(fold, table.selection.where):
        option = table.selection.where_option(heading, max(values, key=_period_rank))
        warn(
            f"{table.header_place}: the {what} of every {quoted(heading)} is added up: {listed_values(values)}. "
            f"For one of them, add {option}."
        )


def _period_rank(text: str) -> float:
    """A number that sorts months and years in order of time."""
    month = to_month(text)
    return month.year + month.month / 13 if month else loose_number(text) or 0.0
