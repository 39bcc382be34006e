from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from saebook._cli import table_options
from saebook._cli.options import All, Force, Sheet, Where
from saebook._cli.printing import show, warnings_last


def command(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A monthly table, or a project's TOML file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the results.")],
    book: Annotated[Path | None, Option("--book", metavar="BOOK", help="The SAE workbook with the indices.")] = None,
    auto: Annotated[bool, Option("--auto", help="Choose the model by back-tests.")] = False,
    through: Annotated[int | None, Option(metavar="YEAR", help="Extend the forecast to this year's end.")] = None,
    holdout: Annotated[int | None, Option(metavar="N", min=0, help="Test on the last N months, held out.")] = None,
    weather: Annotated[Path | None, Option(metavar="FILE", help="Degree days by month, if the table has none.")] = None,
    sheet: Sheet = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="HEADING", help="The column of sales. Choose another column by its role, as in hdd=HEADING."),
    ] = None,
    where: Where = None,
    fiscal_start: Annotated[
        str | None, Option(metavar="YYYY-MM", help="The month in which the table's first fiscal year begins.")
    ] = None,
    everything: All = False,
    force: Force = False,
) -> None:
    """Fit and forecast monthly sales, with a report and a workpaper of live formulas.

    The table has year and month (or a date), sales, hdd and cdd, and optionally output, employment, population,
    price, days and customers. Rows with empty sales at the end are forecast. The summary has a few years, growth and
    the tested error. --all adds every year, the coefficients, the statistics and the assumptions.

    \b
    Examples:
      saebook forecast monthly.csv --book NewEnglandCom26.xlsx --auto -o out
      saebook forecast billing.xlsx --where "Rate=GS-1,GS-2" --book Utility.xlsx -o out
      saebook forecast project.toml --through 2040 --holdout 12 -o out
    """
    from saebook._jobs.forecast import Forecast, forecast
    from saebook._report.forecast.text import forecast_detail, growth_and_assumptions
    from saebook._report.system.text import system_detail

    with warnings_last():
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
        if not everything:
            show(
                [
                    *result._summary(),
                    "Add --all for every year, the model's statistics and the assumptions, or open report.html.",
                ]
            )
        else:
            if isinstance(result, Forecast):
                detail = forecast_detail(result.coefficients, result.statistics, result.annual)
            else:
                detail = system_detail(result.annual, result.models)
            show([*result._summary(), *detail, *growth_and_assumptions(result.growth, result.assumptions)])
    print("", *result.files, sep="\n")
