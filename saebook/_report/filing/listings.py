"""The filing page's tables of inputs, overrides and sources."""

from collections.abc import Sequence

from saebook._book.calibrate.calibrator import Calibration
from saebook._book.editing import by_type, describe_years
from saebook._book.effects import effects
from saebook._book.inputs import base_year, named_cell
from saebook._book.reading import Tables, named_cells, named_rows, named_value
from saebook._book.stated import stated_inputs
from saebook._book.update.overrides import Override
from saebook._book.update.updater import Update
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._release.release import PV_INPUTS
from saebook._report.tables import Column, Table
from saebook._wording import capitalized
from saebook._xlsx.cells import Workbook


def inputs(tables: Tables, subject: Subject) -> Table:
    """Each input's value, its origin and its cell."""
    rows = [
        [
            capitalized(each.label),
            capitalized(each.text),
            each.default or "The utility",
            named_cell(tables.workbook, each.names[0]),
        ]
        for each in stated_inputs(tables, subject)
    ]
    for table, header in filter(None, (tables.column("PV", name) for name in PV_INPUTS)):
        if years := [year for year in table.rows if table.position(header, year) not in table.sheet.formulas]:
            rows.append(
                [f"PV: {header}", f"Typed for {describe_years(years)}", "The utility", table.cell(header, years[0])]
            )
    note = "The record of changes, at the end, names the file that each of the utility's inputs was read from."
    return Table("", list(map(Column, ("Input", "Value", "From", "Cell"))), rows, note)


def mix(tables: Tables, subject: Subject) -> Table:
    """Each type's share of size and of sales in the base year, for the utility and for its division."""
    size = subject.size_label
    columns = [
        Column(side, ".1%", f"Share of {of}") for of in (size.lower(), "sales") for side in ("Utility", "Division")
    ]
    named = names.SIZE_WEIGHTS, names.DIVISION_SIZE_SHARES, names.SALES_WEIGHTS, names.DIVISION_SALES_SHARES
    shares = [by_type(tables.workbook, name) for name in named]
    rows = [[kind, *(each.get(kind) for each in shares)] for kind in subject.types]
    removed = named_value(tables.workbook, names.DATA_CENTERS_REMOVED) == 1
    note = "Shares of sales are at EIA's intensities" + ", without stand-alone data centers" * removed + "."
    return Table("Mix in the base year", [Column(subject.type_label), *columns], rows, note)


def overrides(tables: Tables, subject: Subject, moved: Sequence[Override] | None) -> Table | None:
    """Each column that was typed over, with its effect; None if there is none. `moved` is an update's own list."""
    columns = [Column("Tab"), Column("Column"), Column("Years"), Column("Year", "d")]
    rows: list[Sequence[object]]
    if moved is None:
        columns.append(Column("Effect", "+.1%"))
        rows, note = [], "The year is that of the largest effect."
        for effect in (each for each in effects(tables, subject) if each.years):
            if changes := effect.since(base_year(tables.workbook) or 0):
                year = max(changes, key=lambda year: (round(abs(changes[year]), 3), year))
                rows.append([effect.table.sheet.name, effect.header, describe_years(effect.years), year, changes[year]])
    else:
        columns += [Column("Effect before", "+.1%"), Column("Effect after", "+.1%")]
        rows, note = list(moved), "The year is that in which the update changed the effect most."
    return (
        Table("", columns, rows, f"An effect is the change in that end use's intensity from its default. {note}")
        if rows
        else None
    )


def sources(workbook: Workbook) -> Table:
    rows = [[row[0], row[1], row[-1]] for row in named_rows(workbook, names.SOURCES) if row[0]]
    return Table("", list(map(Column, ("Series", "Origin", "Source"))), rows)


def log(workbook: Workbook) -> Table | None:
    """About's record of the changes made with saebook."""
    found = named_cells(workbook, names.CHANGES)
    if not found:
        return None
    sheet, (header, *_) = found
    below = sorted({row for row, _ in sheet.values if row > header[0][0]} - {row for row, _ in sheet.formulas})
    rows = [[sheet.values.get((row, column)) for _, column in (header[0], header[1], header[-1])] for row in below]
    return Table("", list(map(Column, ("Command", "Settings from", "What changed"))), [row for row in rows if row[-1]])


def kept_and_replaced(result: Update) -> Table:
    rows = [*(("Kept", line) for line in result.kept), *(("Replaced", line) for line in result.replaced)]
    return Table("", [Column(""), Column("What")], rows)


def foreign_changes(result: Calibration) -> list[Table]:
    """What `calibrate` changed in a workbook that saebook did not make."""
    figures = (
        (f"Share of {result.basis}", result.weights, ".1%"),
        (f"Intensity in {result.intensity_year}", result.intensities, ",.3f"),
    )
    return [
        Table("", [Column("What changed")], [[line] for line in result.changes]),
        *(
            Table(
                "",
                [Column(title), Column("Before", spec), Column("After", spec)],
                [[name, *each] for name, each in changes.items()],
            )
            for title, changes, spec in figures
            if changes
        ),
    ]
