"""What is probably a slip in one of our workbooks, though it may be meant. About has live checks much like these."""

from collections.abc import Iterator
from datetime import date

from saebook._book.effects import Effect, effects, path_effects
from saebook._book.inputs import base_year, named_cell
from saebook._book.reading import Tables, named_number
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._vocabulary import TBTU_PER_UNIT, YEARS
from saebook._wording import counted
from saebook._xlsx.findings import Finding

_SMALLER_UNITS = {"MWh": "kWh", "therms": "cubic feet or kBtu"}


def slips(tables: Tables, subject: Subject) -> list[Finding]:
    """The probable mistakes in sales, the base year and entries by year. See "Warnings" in docs/calibrate.md."""
    limit = named_number(tables.workbook, names.STEP_LIMIT) or names.SMALLEST_STEP
    entered = (each for each in (*effects(tables, subject), *path_effects(tables, subject)) if each.years)
    steps = (step for effect in entered for step in _step(tables, effect, limit))
    return [*_sales(tables, subject), *_base_year(tables), *steps]


def _sales(tables: Tables, subject: Subject) -> Iterator[Finding]:
    """A finding if base-year sales exceed the whole division's by more than 0.1%.

    the division's sales (MWh or therms) = its energy (trillion Btu) ÷ TBTU_PER_UNIT × sales per unit
    """
    year, sales = base_year(tables.workbook) or 0, named_number(tables.workbook, names.BASE_SALES)
    totals = (
        tables.series(*column).get(year, 0.0)
        for column in (("EIAData", "Division total"), ("Workings", "Division's buildings"))
    )
    division = max(totals) / TBTU_PER_UNIT[subject.sector, subject.fuel] * subject.sales_per_unit
    if sales and division and sales > division * 1.001:
        unit = subject.sales_unit
        yield Finding(
            str(named_cell(tables.workbook, names.BASE_SALES)),
            "sales",
            f"has sales of {sales:,.0f} {unit}, {sales / division:,.1f} times the whole division's {division:,.0f} in "
            f"{year}. If they are {_SMALLER_UNITS[unit]}, give them in {unit}.",
        )


def _base_year(tables: Tables) -> Iterator[Finding]:
    """A finding if the base year is in the future, or is a backcast year."""
    year, today = base_year(tables.workbook), date.today().year
    status = found[0].series(found[1]) if (found := tables.column("EIAData", "Status")) else {}
    cell = str(named_cell(tables.workbook, names.BASE_YEAR))
    if year and year > today:
        ahead = counted(year - today, "year")
        advice = "The sales count as that year's. Use the last full year of actual sales."
        yield Finding(cell, "base year", f"has the base year {year}, which is {ahead} in the future. {advice}")
    elif year and status.get(year) == "backcast":
        first = min((each for each, kind in status.items() if kind != "backcast"), default=year)
        advice = f"Its split by end use rests on a rule, not on EIA's figures. Use sales of {first} or later."
        before = counted(first - year, "year")
        yield Finding(cell, "base year", f"has the base year {year}, {before} into the backcast. {advice}")


def _step(tables: Tables, effect: Effect, limit: float) -> Iterator[Finding]:
    """A finding for the largest step that a column's entries make, preferring a year that is typed.

    With the unitless change(y) = factor(y) − factor(y − 1), a year has a step if all of these hold:

        |change(y)| > limit × factor(y − 1)
        |change(y) − change(y ± 1)| > STEP_EXCESS × |change(y)|, on both sides, so that a steep ramp is no step
        the intensity itself moves by more than limit ÷ 2 of the year before's

    `limit` is a fraction. The rule is saebook's own.
    """
    factors, intensity = effect.factors, tables.series("Intensity", effect.moves)
    changes = {year: factor - factors[year - 1] for year, factor in factors.items() if year - 1 in factors}
    sizes = {
        year: change / factors[year - 1]
        for year, change in changes.items()
        if abs(change) > limit * factors[year - 1] > 0
        if all(abs(change - changes.get(year + side, 0.0)) > names.STEP_EXCESS * abs(change) for side in (-1, 1))
        if abs(intensity.get(year, 0.0) - intensity.get(year - 1, 0.0)) > limit / 2 * intensity.get(year - 1, 0.0)
    }
    if not sizes:
        return
    entries = [year for year in sizes if year in effect.years]
    year = max(entries or sizes, key=lambda year: abs(sizes[year]))
    others = "".join(f", and one of {sizes[other]:+.0%} in {other}" for other in list(sizes)[:3] if other != year)
    typed = year if year in effect.years or year - 1 not in effect.years else year - 1
    message = f"makes a step of {sizes[year]:+.0%} in {effect.moves} in {year}{others}. {_advice(tables, effect, year)}"
    yield Finding(str(effect.cell(typed if typed in effect.table.rows else effect.years[0])), "step", message)


def _advice(tables: Tables, effect: Effect, year: int) -> str:
    if not effect.defaults:
        return "If that is not meant, give the saturation for every year of its path, along a line."
    if year not in effect.years:
        return f"There it returns to the default. If that is not meant, go on typing through {YEARS[-1]}."
    values = tables.series(effect.table.sheet.name, effect.header)
    before = f"{values[year - 1]:.3g} in {year - 1}"
    return f"It is {values[year]:.3g} after {before}. If that is not meant, check its unit, or ramp from {before}."
