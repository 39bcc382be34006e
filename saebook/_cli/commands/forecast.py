from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from saebook._cli import table_options
from saebook._cli.options import Force, Sheet, Where
from saebook._cli.printing import print_table


def command(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A monthly table, or a project's TOML file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the results.")],
    book: Annotated[Path | None, Option("--book", metavar="BOOK", help="The SAE workbook that drives it.")] = None,
    auto: Annotated[bool, Option("--auto", help="Choose the model; past three years, an anchored one.")] = False,
    through: Annotated[int | None, Option(metavar="YEAR", help="Extend the forecast to this year's end.")] = None,
    holdout: Annotated[int | None, Option(metavar="N", min=0, help="Also test on the last N months.")] = None,
    weather: Annotated[Path | None, Option(metavar="FILE", help="Degree days by month, if the table has none.")] = None,
    sheet: Sheet = None,
    column: Annotated[
        list[str] | None, Option(metavar="[NAME=]HEADING", help="The column of sales, or of month, hdd or any NAME.")
    ] = None,
    where: Where = None,
    fiscal_start: Annotated[
        str | None, Option(metavar="YYYY-MM", help="The month in which the table's first fiscal year begins.")
    ] = None,
    force: Force = False,
) -> None:
    """Fit and forecast monthly sales, with a report and a workpaper of live formulas.

    The table has year and month (or a date), sales, hdd and cdd, and optionally output, employment, population,
    price, days and customers. Rows with empty sales at the end are forecast.

    \b
    Examples:
      saebook forecast monthly.csv --book NewEnglandCom26.xlsx --auto -o out
      saebook forecast billing.xlsx --where "Rate Class=GS-1,GS-2" --book NewEnglandCom26.xlsx -o out
      saebook forecast project.toml --through 2040 --holdout 12 -o out
    """
    from saebook._jobs.forecast import Forecast, forecast
    from saebook._report.forecast.text import forecast_tables, growth_table
    from saebook._report.system.text import system_tables

    result = forecast(
        source,
        book=book,
        auto=auto,
        through=through,
        holdout=holdout,
        weather=weather,
        sheet=sheet,
        column=table_options.columns(column, "sales"),
        where=table_options.rows(where),
        fiscal_start=fiscal_start,
        output=output,
        force=force,
    )
    if isinstance(result, Forecast):
        tables = forecast_tables(result.coefficients, result.statistics, result.annual)
    else:
        tables = system_tables(result.annual, result.models)
    for header, rows in (*tables, *growth_table(result.growth)):
        print_table(header, rows)
        print()
    if result.assumptions:
        print("Assumptions", *result.assumptions, sep="\n- ", end="\n\n")
    print(*result.files, sep="\n")
