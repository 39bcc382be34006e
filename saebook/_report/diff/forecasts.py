"""Two forecasts compared, as charts and tables."""

from typing import NamedTuple

from saebook._diff.forecasts.comparison import Compared, Forecasts
from saebook._report.charts import GREY, NAVY, Chart, Series, line_chart
from saebook._report.growth import bridge, labelled, milestones
from saebook._report.tables import Column, Table, figure_spec, number
from saebook._vocabulary import growth_label, growth_parts


class Section(NamedTuple):
    """One measure on the page."""

    label: str
    charts: list[Chart]
    table: Table


def headlines(forecasts: Forecasts) -> list[tuple[str, str, str]]:
    """The page's headline figures, each as its label, its value and a line of detail."""
    items = []
    for own in forecasts.leading:
        old, new, spec = own.old[forecasts.year], own.new[forecasts.year], figure_spec(own.new)
        detail = f"{number(old, spec)} to {number(new, spec)} {own.unit}"
        items.append((f"{own.label} in {forecasts.year}", number(new / old - 1 if old > 0 else None, "+.1%"), detail))
    return items


def sections(forecasts: Forecasts) -> list[Section]:
    found = []
    for own in forecasts.with_year:
        lines = [Series("Old", own.old.index, own.old, "dash", GREY), Series("New", own.new.index, own.new, color=NAVY)]
        marks = {"Last actual year": forecasts.base_year}
        charts = [line_chart("By year", lines, unit=own.unit, spec=figure_spec(own.new), marks=marks)]
        if (parts := own.parts.loc[: forecasts.year]).tail(1).any(axis=None):
            charts += bridge(f"From old to new, in {forecasts.year}", "Old", own.old[forecasts.year], parts, "New")
        found.append(Section(own.label, charts, parts_table(own, forecasts.year)))
    return found


def parts_table(own: Compared, year: int, *, brief: bool = False) -> Table:
    """In a few years up to `year`: the old forecast, each part of the difference, and the new one."""
    parts = own.parts.loc[:year]
    years = milestones(parts.index)
    years = [each for each in years if each in (years[0], years[-1]) or each % 10 == 0] if brief else years
    old, new = own.old[years], own.new[years]
    rows = {
        "Old": old,
        **dict(labelled(parts.loc[years], each_end_use=not brief).items()),
        "Change": new - old,
        "New": new,
    }
    base = old.iloc[-1] if old.iloc[-1] > 0 else float("nan")
    lines = [[label, *row, None if label in ("Old", "New") else row.iloc[-1] / base] for label, row in rows.items()]
    columns = [
        Column("Part"),
        *(Column(str(each), figure_spec(own.new / 10)) for each in years),
        Column("Of old", "+.1%"),
    ]
    return Table(own.label + (f", {own.unit}" if own.unit else ""), columns, lines, totals=[-2, -1])


def year_table(forecasts: Forecasts) -> Table:
    """Every measure, class and year with its parts, for the xlsx file."""
    table = forecasts.table()
    columns = [Column("Measure"), Column("Class"), Column("Year"), Column("Old", ",.1f"), Column("New", ",.1f")]
    columns += [Column("Change", "+,.1f"), Column("Of old", "+.1%")]
    columns += [Column(growth_label(part), "+,.1f") for part in growth_parts(table.columns)]
    return Table("", columns, table.astype({"year": str}).astype(object).where(table.notna(), None).to_numpy().tolist())


def change_table(forecasts: Forecasts) -> Table:
    """The differences in what the two forecasts were made from."""
    if any(change.model for change in forecasts.changes):
        rows = [[change.kind.title(), change.model, change.text] for change in forecasts.changes]
        return Table("", [Column("Change in"), Column("Model"), Column("What")], rows)
    return Table("", [Column("Change in"), Column("What")], [[own.kind.title(), own.text] for own in forecasts.changes])
