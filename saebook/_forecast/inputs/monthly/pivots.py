"""Reshaping a pivot table into a row for each month and a column for each measure, such as sales or HDD."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._forecast.inputs.monthly.headings import has_numbers, measure_of, unit_in
from saebook._forecast.inputs.monthly.time_columns import time_columns
from saebook._forecast.inputs.monthly.years import year_label
from saebook._tables import Cell, Table, is_blank, to_month, to_text
from saebook._tables.body import Row, is_label
from saebook._tables.column import quoted
from saebook._tables.dates import are_months_in_a_run, month_number, named_month
from saebook._tables.rows import fill_down, is_written_once
from saebook._vocabulary import fold

_FEWEST_MONTHS = 6  # so many headings must name different months for the months to run across
_YEAR_WITHIN = re.compile(r"(?:\b[FC]Y ?\d\d(?:\d\d)?|(?<!\d)(?:19|20)\d\d)(?:[-/]\d\d(?:\d\d)?)?(?!\d)", re.IGNORECASE)


class _Across(NamedTuple):
    """The columns of a pivot table that each hold one month, or one year."""

    heading: str  # of the column that they become
    columns: dict[int, tuple[str, str]]  # by position: the month or the year, and the rest of its heading


def runs_across(headings: list[str]) -> bool:
    """Whether the headings are months or years, as a pivot table's are."""
    return _across(headings) is not None


def by_month(table: Table) -> Table:
    """The table with its months running down and its measures across. One that is already so is unchanged."""
    across, found = _across(table.headings), time_columns(table)
    if across is None or set(found.whole) - set(across.columns) or (found.years and found.has_months):
        return _measures_across(table)
    corner = _corner(table)
    if across.heading == "Year" and not found.has_months:
        first = [row[corner] for row in table.sample]
        if not all(month_number(cell) or is_label(cell) for cell in first) or not any(map(month_number, first)):
            return table
    labels = [
        at
        for at in range(len(table.headings))
        if at not in across.columns and _is_of_labels(table, at, [corner, *found.all])
    ]
    for position in reversed(labels):
        if position not in found.names + found.numbers and (
            position in found.years or is_written_once(table, position)
        ):
            fill_down(table, position)
    cells = list(_unpivoted(table, across, labels))
    if across.heading == "Year":  # so that the months stay in their order, which tells a fiscal year
        cells.sort(key=lambda each: each[0])
    headings = [*(_label_heading(table, at, across) for at in labels), across.heading, "Measure", "Value"]
    return _measures_across(table.reshaped(headings, [each[1:] for each in cells]), len(headings) - 2)


def _across(headings: list[str]) -> _Across | None:
    whole = {at: (text, "") for at, text in enumerate(headings) if to_month(text) and not year_label(text)}
    if are_months_in_a_run(text for text, _ in whole.values()):
        whole |= {at: (text, "") for at, text in enumerate(headings) if to_month(text)}  # 2011-12 is December here
        return _Across("Month", dict(sorted(whole.items())))
    months = {at: found for at, text in enumerate(headings) if (found := _month_within(text))}
    if len({month for month, _ in months.values()}) >= _FEWEST_MONTHS:
        return _Across("Month", months)
    numbered = {at: (text, "") for at, text in enumerate(headings) if month_number(text)}
    if [month_number(text) for text, _ in numbered.values()] == list(range(1, 13)) and len(headings) < 24:
        return _Across("Month", numbered)
    years = {
        at: (year[0], text.replace(year[0], "").replace("()", "").strip(" -_"))
        for at, text in enumerate(headings)
        if len(text) < 60
        and (year := _YEAR_WITHIN.search(text))
        and year_label(year[0])
        and (is_label(text) or year[0] == text)
    }
    numbers = sorted({label.year for year, _ in years.values() if (label := year_label(year))})
    in_a_run = len(numbers) > 1 and all(later == earlier + 1 for earlier, later in pairwise(numbers))
    return _Across("Year", years) if in_a_run else None


def _month_within(heading: str) -> tuple[str, str] | None:
    """The month in a heading such as "Jan", "kWh Jan" or "Jan 2021 kWh", and the rest."""
    for word in re.finditer(r"([A-Za-z]{3,9})\.?(?:[- ]'?(?:\d{4}|\d\d)\b)?", heading):
        if named_month(word[1]):
            return word[0], " ".join(heading.replace(word[0], " ").replace("_", " ").replace("( )", "").split())
    return None


def _corner(table: Table) -> int:
    """The first column that is not empty."""
    return min(next(at for at, cell in enumerate(row) if cell != "") for row in table.sample)


def _is_of_labels(table: Table, position: int, known: list[int]) -> bool:
    """Whether a column labels the rows, rather than holding their totals or averages."""
    cells = [row[position] for row in table.sample if not is_blank(row[position])]
    return bool(cells) and (position in known or all(map(is_label, cells)))


def _label_heading(table: Table, position: int, across: _Across) -> str:
    """The heading for a column of labels: "Year" or "Month" if it holds those, whatever the corner cell says."""
    heading, cells = table.headings[position], [row[position] for row in table.sample]
    is_year = sum(year_label(cell) is not None for cell in cells) > len(cells) / 2
    is_month = sum(month_number(cell) is not None for cell in cells) > len(cells) / 2
    if is_year and across.heading == "Month" and not re.search("fiscal|fy", heading, re.IGNORECASE):
        return "Year"
    return (
        "Month" if is_month and across.heading == "Year" and not re.search("period|fiscal", heading, re.I) else heading
    )


def _unpivoted(table: Table, across: _Across, labels: list[int]) -> Iterator[tuple[int, int, Row]]:
    """For each figure: its column's position, its row's index, and a new row of labels, time, measure and value."""
    blocks = _blocks(table, across, labels)
    measures = [_titled(title) for title, _ in blocks]
    of_sales = [measure for measure in measures if measure is None or measure.startswith(("Sales", "sales"))]
    by_class = len(of_sales) > 1 and not (of_sales[0] and not any(of_sales[1:])) and len(set(of_sales)) < len(of_sales)
    for number, ((title, rows), measure) in enumerate(zip(blocks, measures, strict=True)):
        if by_class and measure in of_sales:
            measure = title if measure else f"{title or 'First'} Sales"
        measure = measure or (title if number else "Sales")
        for index, row in rows:
            for position, (when, rest) in across.columns.items():
                own = rest if measure_of(rest) else f"{rest} {measure}".strip()
                yield position, index, [*(row[at] for at in labels), when, own, row[position]]


def _blocks(table: Table, across: _Across, labels: list[int]) -> list[tuple[str, list[tuple[int, Row]]]]:
    """The title and the rows of each block, where several tables of one layout follow each other."""
    titles = (table.headings[labels[0]] if labels else "", table.header.title, table.grid.sheet or "")
    title = next(filter(_titled, titles), table.header.title)
    blocks: list[tuple[str, list[tuple[int, Row]]]] = [(title, [])]
    for index, row in table.rows():
        repeats_header = all(fold(to_text(row[at])) == fold(table.headings[at]) for at in across.columns)
        if repeats_header or all(row[at] == "" for at in across.columns):
            texts = [to_text(row[at]) for at in labels if is_label(row[at]) and not year_label(row[at])]
            title = next((text for text in texts if not named_month(text)), "")
            if title and len(labels) == 1 and (_titled(title) or not repeats_header):
                blocks.append((title, []))
            if title or repeats_header:
                continue
        blocks[-1][1].append((index, row))
    return [block for block in blocks if block[1]]


def _titled(title: str) -> str | None:
    """The column heading that a block's title implies: "Sales (MWh)" for "Monthly sales in MWh". None if none."""
    measure = measure_of(title)
    if measure in ("hdd", "cdd") or measure is None:
        return title if measure and len(title) < 30 else measure
    unit = "$" if measure == "money" else unit_in(title) if measure == "sales" else ""
    return f"Sales ({unit})" if unit else measure


def _measures_across(table: Table, unpivoted_at: int | None = None) -> Table:
    """A column for each measure, where a column of labels such as "Sales", "HDD" and "CDD" says what a row holds."""
    times = time_columns(table).all
    others = [at for at in range(len(table.headings)) if at not in times]
    figures = [at for at in others if has_numbers(table, at)]
    value_at = len(table.headings) - 1 if unpivoted_at is not None else figures[0] if len(figures) == 1 else None
    naming = [at for at in others if at not in (value_at, unpivoted_at) and _names_measures(table, at)]
    name_at = naming[0] if naming else unpivoted_at
    if value_at is None or name_at is None:
        return table
    keys = [at for at in range(len(table.headings)) if at not in (value_at, unpivoted_at, *naming)]
    rows: dict[tuple[Cell, ...], tuple[int, dict[str, Cell]]] = {}
    for index, row in table.rows():
        name, values = to_text(row[name_at]), rows.setdefault(tuple(row[at] for at in keys), (index, {}))[1]
        if name in values:
            when = " ".join(to_text(row[at]) for at in times)
            raise SaebookError(
                f"{table.grid.place(index)}: a second figure of {quoted(name)} for {when}. Keep one, or put a title "
                "that says what it holds above each block."
            )
        values[name] = row[value_at]
    names = list(dict.fromkeys(name for _, values in rows.values() for name in values))
    spread = [(index, [*key, *(values.get(name, "") for name in names)]) for key, (index, values) in rows.items()]
    return table.reshaped([*(table.headings[at] for at in keys), *names], spread)


def _names_measures(table: Table, position: int) -> bool:
    measures = {measure_of(text) for text in {to_text(row[position]) for row in table.sample}} - {None}
    return len(measures) > 1
