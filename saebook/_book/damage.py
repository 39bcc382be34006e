"""Damage that gives plausible wrong results in one of our workbooks: sorted tables, and stale years past 2050."""

from collections.abc import Iterator
from typing import NamedTuple

from saebook._book.placement import row_labels
from saebook._book.reading import YearTable, find_sheet, named_cells
from saebook._layout import base_tables, names
from saebook._layout.subject import Subject
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Cell, Position, Sheet, Workbook
from saebook._xlsx.draft import SheetDraft
from saebook._xlsx.findings import Finding

SORTED, STALE = "sorted table", "stale year"

_BREAK = 0.25  # a one-year change, as a fraction; no series of EIA's moves so much in its last years
_TOO_MANY = 0.05  # of the series


class LabelledTable(NamedTuple):
    """A table of BaseYrInput or UtilityInputs, with a row for each building type or end use."""

    title: str
    cells: dict[str, Cell]  # its labels, from the top
    order: tuple[str, ...]  # as it should be
    inputs: str = ""  # the defined name of its column of inputs, if it has one

    @property
    def right_order(self) -> list[str]:
        """The labels that the table has, in the order that they should be in."""
        return [label for label in self.order if label in self.cells]


def labelled_tables(workbook: Workbook, subject: Subject) -> Iterator[LabelledTable]:
    """The workbook's tables of weights, saturations, end-use shares and base-year intensities."""
    for title, name, inputs, order in (
        ("weights", names.BUILDING_TYPES, names.WEIGHTS, subject.types),
        ("saturations", names.SATURATION_END_USES, names.SATURATIONS, subject.end_uses),
        ("end-use shares", names.SHARED_END_USES, names.END_USE_SHARES, subject.end_uses),
    ):
        if found := named_cells(workbook, name):
            yield LabelledTable(title, _labels(found[0], [at for at, *_ in found[1]], order), order, inputs)
    sheet = find_sheet(workbook, "BaseYrInput") or Sheet("")
    places = {label: at for (label, _), at in row_labels(sheet).items()}
    first, last = (places.get(label) for label in (base_tables.intensity_title(subject), base_tables.AT_THE_MIX))
    if first and last:
        rows = [(row, first[1]) for row in range(first[0], last[0])]
        yield LabelledTable("intensities", _labels(sheet, rows, subject.types), subject.types)


def _labels(sheet: Sheet, places: list[Position], order: tuple[str, ...]) -> dict[str, Cell]:
    return {str(sheet.values[at]): Cell(sheet.name, at) for at in places if sheet.values.get(at) in order}


def sorted_tables(workbook: Workbook, subject: Subject) -> Iterator[Finding]:
    """A finding for each label that is out of order in one of the `labelled_tables`."""
    for table in labelled_tables(workbook, subject):
        for (label, cell), right in zip(table.cells.items(), table.right_order, strict=True):
            if label != right:
                message = f"is out of order, as after a sort, so the {table.title} act on the wrong rows"
                yield Finding(str(cell), SORTED, message, f"{label} in the place of {right}")


def late_numbers(table: YearTable, draft: SheetDraft) -> dict[str, dict[int, float]]:
    """By header and year, the numbers that the user typed past the release's last year, outside the input columns."""
    late = sorted(year for year in table.rows if year > YEARS[-1] and YEARS[-1] in table.rows)
    found: dict[str, dict[int, float]] = {}
    for (row, column), header in draft.values.items() if late else ():
        is_input = row == 1 and draft.styles[2, column].is_input
        if row == 1 and header in table.columns and header not in names.NOT_SERIES and not is_input:
            for year, at in ((year, table.position(str(header), year)) for year in late):
                if isinstance(value := table.sheet.values.get(at), float) and at not in table.sheet.formulas:
                    found.setdefault(str(header), {})[year] = value
    return found


def is_stale(table: YearTable, late: dict[str, dict[int, float]]) -> bool:
    """Whether the numbers typed for 2051 seem to come from another release than 2050's.

    They do if |value(2051) − value(2050)| > 0.25 × |value(2050)| in more than 5% of the series. The rule is
    saebook's own.
    """
    pairs = ((table.series(header)[YEARS[-1]], values.get(YEARS[-1] + 1)) for header, values in late.items())
    numbers = [(last, first) for last, first in pairs if isinstance(last, float) and first is not None]
    return sum(abs(first - last) > _BREAK * abs(last) for last, first in numbers) > _TOO_MANY * len(numbers)


def stale_years(data: YearTable, late: dict[str, dict[int, float]]) -> Iterator[Finding]:
    """A finding for each year in `late`, at its row of EIAData."""
    for year in sorted({year for values in late.values() for year in values}):
        cell = Cell(data.sheet.name, (data.rows[year], data.year_column))
        yield Finding(
            str(cell), STALE, f"has numbers for a year past {YEARS[-1]} that do not follow this release", str(year)
        )
