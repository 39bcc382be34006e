"""The month that each row of a monthly table stands for."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._forecast.inputs.monthly.time_columns import CALENDAR, MONTH_WORDS, TimeColumns, precedence
from saebook._forecast.inputs.monthly.years import FISCAL, Labelled, YearLabel, calendar_months, says_fiscal, year_label
from saebook._tables import Table, is_blank, to_text
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number


def read_months(table: Table, found: TimeColumns, fiscal_start: str | None) -> pd.PeriodIndex:
    """Each row's calendar month. `fiscal_start` is the month in which the table's first year begins, if stated."""
    parts = [*found.names, *found.numbers]
    if not (parts and found.years):
        if not found.whole:
            raise SaebookError(
                f"{table.header_place}: {quoted(table.headings[parts[0]])} has months, and no column has their years. "
                f"Add one, or {table.how_to_name('year')}."
            )
        return _from_one_column(table, found, fiscal_start)
    years, months = _year_labels(table, found.years[0]), table.column(parts[0]).month_numbers()
    if not fiscal_start and (dated := _calendar_beside_fiscal(table, found, years, months)) is not None:
        return dated
    periods = next((_month_numbers(table, at) for at in found.numbers if at != parts[0]), None)
    may_be_fiscal = _is_fiscal(table, found.years[0], years) or not _years_follow(years, months)
    lead = _lead(months, periods) if periods and may_be_fiscal and _years_follow(years, periods) else -1
    if lead == 0 and not fiscal_start:
        fiscal_start = f"{min(years).year}-01"  # period 1 is January
    text = words(table.headings[parts[0]])
    is_from_bls = to_text(table.sample[0][parts[0]]).upper().startswith("M")  # M01 is January
    are_periods: bool | None = None
    if parts[0] in found.names or parts[0] in table.chosen("month") or CALENDAR.search(text) or is_from_bls:
        are_periods = False
    elif parts[0] in table.chosen("period") or FISCAL.search(text) or not MONTH_WORDS.search(text):
        are_periods = True
    given = Labelled(years, months, found.years[0], parts[0], are_periods, lead + 1 if lead > 0 else None)
    return calendar_months(table, given, fiscal_start)


def _from_one_column(table: Table, found: TimeColumns, fiscal_start: str | None) -> pd.PeriodIndex:
    """Each row's month, from a column of dates or codes.

    A code such as 202201 is a fiscal year and its period if its heading, a month beside it or the user says so.
    """
    position = found.whole[0]
    whole = _periods(table.months(position))
    for other in found.whole[1:]:
        months = _whole_months(table, other)
        alike = precedence(table, other)[:2] == precedence(table, position)[:2]
        if alike and months is not None and not months.equals(whole) and months.nunique() >= whole.nunique():
            raise table.undecided([position, other], "the month, and they differ", "month")
    is_code = all(re.fullmatch(r"\d{4}\D?\d\d", to_text(row[position])) for row in table.sample)
    years, periods = [YearLabel(year, True, False) for year in whole.year], list(whole.month)
    names = _month_numbers(table, found.names[0]) if found.names else None
    if is_code and names and (lead := _lead(names, periods)) > 0:
        return calendar_months(table, Labelled(years, names, position, found.names[0], False, lead + 1), fiscal_start)
    if is_code and (fiscal_start or (says_fiscal(table, position) and not table.chosen("month"))):
        return calendar_months(table, Labelled(years, periods, position, position, True), fiscal_start)
    if fiscal_start:
        raise SaebookError(
            f"{table.header_place}: {quoted(table.headings[position])} has calendar months, so the start of a fiscal "
            "year has no use. Take it out."
        )
    return whole


def _calendar_beside_fiscal(
    table: Table, found: TimeColumns, years: list[YearLabel], months: list[int]
) -> pd.PeriodIndex | None:
    """The months in a column of dates, if it shows that the year and month columns are fiscal. Otherwise None."""
    if table.chosen("year"):
        return None
    for position in found.whole:
        whole = _whole_months(table, position)
        if whole is None or (lead := _lead(list(whole.month), months)) < 0:
            continue
        is_fiscal = _is_fiscal(table, found.years[0], years) or says_fiscal(table, found.all[1])
        # A bill that is read in the month before or after is no sign of a fiscal year.
        if is_fiscal or (lead not in (1, 11) and (lead or list(whole.year) != [label.year for label in years])):
            if not is_fiscal:
                pair = " and ".join(
                    quoted(table.headings[at]) for at in (found.years[0], [*found.names, *found.numbers][0])
                )
                used = quoted(table.headings[position])
                warn(f"{table.header_place}: {pair} count fiscal years, so the months are taken from {used}.")
            return whole
    return None


def _year_labels(table: Table, position: int) -> list[YearLabel]:
    column, is_fiscal = table.column(position), says_fiscal(table, position)
    labels = []
    for index, cell in enumerate(column.cells):
        number = loose_number(cell) or 0.0  # a year with a thousands separator is still that year
        label = year_label(cell) or (year_label(f"FY{to_text(cell)}") if is_fiscal else None) or year_label(number)
        if label is None:
            blank = "is blank. Fill it in, or delete the row."
            raise column.error(index, blank if is_blank(cell) else "is not a year. Write it with four digits.")
        labels.append(label)
    return labels


def _is_fiscal(table: Table, position: int, years: list[YearLabel]) -> bool:
    return years[0].is_fiscal or says_fiscal(table, position)


def _years_follow(years: list[YearLabel], periods: list[int]) -> bool:
    """Whether the years and the periods together count every month once, as a fiscal year's do."""
    counts = {label.year * 12 + period for label, period in zip(years, periods, strict=True)}
    return max(counts) - min(counts) + 1 == len(counts)


def _lead(months: Sequence[int], periods: Sequence[int]) -> int:
    """How many months, 0 to 11, `months` are ahead of `periods` in every row; -1 if that varies."""
    leads = {(month - period) % 12 for month, period in zip(months, periods, strict=True)}
    return leads.pop() if len(leads) == 1 else -1


def _month_numbers(table: Table, position: int) -> list[int] | None:
    with suppress(SaebookError):
        return table.column(position).month_numbers()
    return None


def _whole_months(table: Table, position: int) -> pd.PeriodIndex | None:
    with suppress(SaebookError):
        return _periods(table.months(position))
    return None


def _periods(days: Sequence[date]) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals([(day.year - 1970) * 12 + day.month - 1 for day in days], freq="M")
