"""What is probably a slip in one of our workbooks, though it may be meant. About has live checks for the same."""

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
    limit = named_number(tables.workbook, names.STEP_LIMIT) or names.SMALLEST_STEP
    entered = (each for each in (*effects(tables, subject), *path_effects(tables, subject)) if each.years)
    steps = (step for effect in entered for step in _step(tables, effect, limit))
    return [*_sales(tables, subject), *_base_year(tables), *steps]


def _sales(tables: Tables, subject: Subject) -> Iterator[Finding]:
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
    """The largest change in one year that the years on both sides do not share, and that shows in the intensity."""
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
