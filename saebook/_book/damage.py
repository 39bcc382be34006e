"""Damage that gives plausible wrong results in one of our workbooks: sorted tables, and stale years past 2050."""

from collections.abc import Iterator

from saebook._book.reading import YearTable, named_cells
from saebook._layout import eia_data, names
from saebook._layout.subject import Subject
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Cell, Workbook
from saebook._xlsx.findings import Finding

SORTED, STALE = "sorted table", "stale year"

_BREAK = 0.25  # no series of EIA's moves so much in its last years
_NOT_SERIES = ("Year", "Status", "Default base year")


def labelled_tables(workbook: Workbook, subject: Subject) -> Iterator[tuple[str, dict[str, Cell], tuple[str, ...]]]:
    """For each table of inputs: the name of its input column, its labels' cells from the top, and their right order."""
    for name, inputs, order in (
        (names.BUILDING_TYPES, names.WEIGHTS, subject.types),
        (names.SATURATION_END_USES, names.SATURATIONS, subject.end_uses),
        (names.SHARED_END_USES, names.END_USE_SHARES, subject.end_uses),
    ):
        if found := named_cells(workbook, name):
            cells = {found[0].values.get(at): Cell(found[0].name, at) for at, *_ in found[1]}
            yield inputs, {str(label): cell for label, cell in cells.items() if label in order}, order


def sorted_tables(workbook: Workbook, subject: Subject) -> Iterator[Finding]:
    for inputs, cells, order in labelled_tables(workbook, subject):
        for (label, cell), right in zip(cells.items(), (label for label in order if label in cells), strict=True):
            if label != right:
                message = f"is out of order, as after a sort, so {inputs} act on the wrong rows"
                yield Finding(str(cell), SORTED, message, f"{label} in the place of {right}")


def late_numbers(data: YearTable, subject: Subject) -> dict[str, dict[int, float]]:
    """By header of EIAData and year, the numbers that the user typed for years past the release's last."""
    late = sorted(year for year in data.rows if year > YEARS[-1])
    ours = (column.header for column in eia_data.tab(subject).columns if column.name not in _NOT_SERIES) if late else ()
    found = {
        header: {
            year: value
            for year in late
            if isinstance(value := data.sheet.values.get(data.position(header, year)), float)
            if data.position(header, year) not in data.sheet.formulas
        }
        for header in ours
        if header in data.columns and YEARS[-1] in data.rows
    }
    return {header: values for header, values in found.items() if values}


def is_stale(data: YearTable, late: dict[str, dict[int, float]]) -> bool:
    """Whether the first added year is too far from 2050 to have been made from it."""
    pairs = (
        (data.series(header)[YEARS[-1]], values.get(YEARS[-1] + 1)) for header, values in late.items() if ": " in header
    )
    numbers = [(last, first) for last, first in pairs if isinstance(last, float) and first is not None]
    return sum(abs(first - last) > _BREAK * abs(last) for last, first in numbers) > len(numbers) / 20


def stale_years(data: YearTable, late: dict[str, dict[int, float]]) -> Iterator[Finding]:
    for year in sorted({year for values in late.values() for year in values}):
        cell = Cell(data.sheet.name, (data.rows[year], data.year_column))
        yield Finding(
            str(cell), STALE, f"has numbers for a year past {YEARS[-1]} that do not follow this release", str(year)
        )
