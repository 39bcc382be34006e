"""The filing page's charts and tables of results."""

from saebook._book.data_centers import stand_alone_index
from saebook._book.effects import Series as ByYear
from saebook._book.inputs import has_weather_left_in
from saebook._book.reading import Tables
from saebook._book.update.history import MAIN_INDICES
from saebook._book.update.updater import Update
from saebook._compound import compound_growth
from saebook._layout.subject import Subject
from saebook._report.charts import GREY, NAVY, ORANGE, PALETTE, Chart, Series, line_chart, stacked_bars
from saebook._report.tables import Column, Table
from saebook._vocabulary import TBTU_PER_UNIT, YEARS

_LAST = YEARS[-1]
_SMALL_PX = 220


def yearly_growth(series: ByYear, year: int) -> float:
    """Compound growth from `year` to 2050, as a fraction a year. NaN where it has none."""
    return compound_growth(series.get(year, 0.0), series.get(_LAST, 0.0), _LAST - year)


def _groups(subject: Subject) -> dict[str, tuple[str, ...]]:
    return dict(zip(MAIN_INDICES, (subject.heating, subject.cooling, subject.others, subject.end_uses), strict=True))


def _division_intensity(tables: Tables, subject: Subject, uses: tuple[str, ...]) -> ByYear:
    """The whole division's intensity of `uses` by year: their energy over its floor space or households.

    It is in the Intensity tab's unit, and has the weather removed if that tab has.
    """
    by_type = [tables.series("EIAData", f"{subject.size_label}: {kind}") for kind in subject.types]
    tbtu_per_unit = TBTU_PER_UNIT[subject.sector, subject.fuel]
    sizes = {year: sum(each.get(year, 0.0) for each in by_type) * tbtu_per_unit for year in YEARS}
    found = dict.fromkeys(YEARS, 0.0)
    for use in uses:
        energy, response = tables.series("Workings", f"Division: {use}"), subject.weather.get(use)
        removed = response and not has_weather_left_in(tables.workbook)
        weather = tables.series("Workings", f"Weather factor: {response.name}") if response and removed else {}
        for year, size in sizes.items():
            found[year] += energy.get(year, 0.0) / size / weather.get(year, 1.0) if size else 0.0
    return found


def _line(name: str, series: ByYear, color: str, *, dashed: bool = False) -> Series:
    return Series(name, series, series.values(), "dash" if dashed else "solid", color)


def division_charts(tables: Tables, subject: Subject, year: int) -> list[Chart]:
    """The utility's main intensities against its division's. `year` is the base year, here and below."""
    return [
        line_chart(
            f"{name} intensity",
            [
                _line("Division", _division_intensity(tables, subject, uses), GREY, dashed=True),
                _line("Utility", tables.series("Intensity", name), NAVY),
            ],
            unit=subject.intensity_unit,
            marks={"Base year": year},
            from_zero=True,
            height_px=_SMALL_PX,
        )
        for name, uses in reversed(_groups(subject).items())
    ]


def against_division(tables: Tables, subject: Subject, year: int) -> Table:
    """Each end use's intensity and its growth, for the utility and for its division."""
    spec = ",.0f" if subject.is_residential else ".3f"
    groups = f"In {year}", f"In {_LAST}", "A year"
    specs = spec, spec, "+.2%"
    columns = [
        Column(side, each, group) for group, each in zip(groups, specs, strict=True) for side in ("Utility", "Division")
    ]
    rows = []
    for name, uses in ({use: (use,) for use in subject.end_uses} | {"Total": subject.end_uses}).items():
        sides = tables.series("Intensity", name), _division_intensity(tables, subject, uses)
        levels = [side.get(each) for each in (year, _LAST) for side in sides]
        rows.append([name, *levels, *(yearly_growth(side, year) for side in sides)])
    return Table(f"Intensity ({subject.intensity_unit})", [Column("End use"), *columns], rows, totals=[-1])


def end_use_chart(tables: Tables, subject: Subject) -> Chart:
    """The annual indices as stacked bars. If there are more end uses than colours, the smallest are summed."""
    series = {use: tables.series("AnnualIndices", use) for use in subject.end_uses}
    indices = {use: [index.get(year, 0.0) for year in YEARS] for use, index in series.items()}
    ranked = sorted((use for use in indices if any(indices[use])), key=lambda use: -sum(indices[use]))
    small = ranked[len(PALETTE) - 1 :] if len(ranked) > len(PALETTE) else []
    parts = {use: values for use, values in indices.items() if use in ranked and use not in small}
    if small:
        parts["The rest"] = [sum(values) for values in zip(*(indices[use] for use in small), strict=True)]
    note = f"The indices hold {subject.size_label.lower()} at the base year's, so they are not a forecast of sales."
    return stacked_bars("Annual indices", YEARS, parts, unit=subject.sales_unit, spec=",.0f", height_px=340, note=note)


def end_use_table(tables: Tables, subject: Subject, year: int) -> Table:
    years = sorted({year, *(each for each in (2030, 2040, _LAST) if each > year)})
    total = tables.series("AnnualIndices", "Total").get(year)
    columns = [
        Column(f"Share in {year}", ".1%"),
        *(Column(str(each), ",.0f") for each in years),
        Column("A year", "+.2%"),
    ]
    rows = []
    for name in (*subject.end_uses, "Total"):
        index = tables.series("AnnualIndices", name)
        rows.append(
            [name, index.get(year, 0.0) / total if total else None, *map(index.get, years), yearly_growth(index, year)]
        )
    return Table(f"Annual indices ({subject.sales_unit})", [Column("End use"), *columns], rows, totals=[-1])


def data_center_charts(tables: Tables, subject: Subject, year: int) -> list[Chart]:
    """The total index with and without stand-alone data centers, and their share. Nothing if there are none."""
    total, part = tables.series("AnnualIndices", "Total"), stand_alone_index(tables, subject)
    years = [each for each in total if each in part and total[each]]
    if not any(part.values()):
        return []
    without = {each: total[each] - part[each] for each in years}
    lines = [_line("With", total, NAVY), _line("Without", without, GREY, dashed=True)]
    share = [_line("Share", {each: part[each] / total[each] for each in years}, ORANGE)]
    marks = {"Base year": year}
    return [
        line_chart(
            "Total index and data centers",
            lines,
            unit=subject.sales_unit,
            spec=",.0f",
            marks=marks,
            from_zero=True,
            height_px=250,
        ),
        line_chart("Their share of the total index", share, spec=".1%", marks=marks, from_zero=True, height_px=250),
    ]


def update_charts(result: Update, unit: str) -> list[Chart]:
    """The main indices before and after an update."""
    return [
        line_chart(
            f"{name} index",
            [
                Series("Before", moves, [move.before for move in moves.values()], "dash", GREY),
                Series("After", moves, [move.after for move in moves.values()], color=NAVY),
            ],
            unit=unit,
            spec=",.0f",
            from_zero=True,
            height_px=_SMALL_PX,
        )
        for name in reversed(MAIN_INDICES)
        if (moves := result.indices.get(name))
    ]
