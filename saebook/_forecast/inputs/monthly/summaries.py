"""Removing a monthly table's rows of yearly totals, and the rows that only head a year."""

from itertools import accumulate, takewhile

from saebook._forecast.inputs.monthly.time_columns import TimeColumns, is_summary
from saebook._forecast.inputs.monthly.years import year_label
from saebook._tables import Cell, Table, to_month, to_text
from saebook._tables.body import is_label, report_totals
from saebook._tables.numbers import loose_number
from saebook._tables.rows import fill_down


def without_summaries(table: Table, found: TimeColumns) -> tuple[Table, TimeColumns]:
    """The table without such rows, and with a year and a month in every row; and its time columns."""
    month_at = [*found.names, *found.numbers, *found.whole][0]
    if found.names and not found.years and not found.whole and any(map(year_label, table.stream(month_at))):
        rows = [(index, [*row, row[month_at] if year_label(row[month_at]) else ""]) for index, row in table.rows()]
        table = table.reshaped([*table.headings, "Year"], rows)  # a pivot table lists each year above its months
        found.years.append(len(table.headings) - 1)
    for position in found.years:
        fill_down(table, position)
    if sum(cell == "" for cell in table.stream(month_at)) >= len(table) / 2 and _repeats_for_classes(table, month_at):
        fill_down(table, month_at)
    rows_ = [row for _, row in table.rows()]
    is_heading = [row[month_at] == "" and not _figures(row, found.all) for row in rows_]
    are_summaries = [_is_summary_row(rows_, index, month_at, found) for index in range(len(rows_))]
    if totals := [
        index for index, summary in enumerate(are_summaries) if summary and _figures(rows_[index], found.all)
    ]:
        label = " ".join(filter(None, dict.fromkeys(to_text(rows_[totals[0]][at]) for at in found.all)))
        report_totals(table.place(totals[0]), label, len(totals))
    kept = [not (heading or summary) for heading, summary in zip(is_heading, are_summaries, strict=True)]
    return table if all(kept) or not any(kept) else table.only(kept), found


def _is_summary_row(rows: list[list[Cell]], index: int, month_at: int, found: TimeColumns) -> bool:
    row, month = rows[index], rows[index][month_at]
    if any(is_summary(row[at]) for at in found.all) or (month_at in found.names and year_label(month)):
        return True
    if month_at in found.whole and year_label(month) and to_month(month) is None:
        return True
    if month != "" and not (loose_number(month) in (0, 13) and month_at in found.numbers):
        return False
    for step in (-1, 1):  # with no label, it must be the sum of the rows on one side
        run = list(
            takewhile(lambda other: other[month_at] != month, rows[index + step :: step] if index + step >= 0 else [])
        )
        for at, total in _figures(row, found.all).items():
            sums = accumulate(loose_number(other[at]) or 0.0 for other in run)
            if total and any(count and abs(each - total) <= 1e-4 * abs(total) for count, each in enumerate(sums)):
                return True
    return False


def _figures(row: list[Cell], skipped: list[int]) -> dict[int, float]:
    """A row's numbers by position, apart from the `skipped` columns."""
    numbers = {at: loose_number(cell) for at, cell in enumerate(row) if at not in skipped}
    return {at: number for at, number in numbers.items() if number is not None}


def _repeats_for_classes(table: Table, position: int) -> bool:
    """Whether a blank month could mean "as above": the first row has one, and some column holds only labels."""
    return table.sample[0][position] != "" and any(
        all(is_label(row[at]) for row in table.sample) for at in range(len(table.headings))
    )
