import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from saebook._cli import table_options
from saebook._cli.options import Force, Sheet, Where
from saebook._errors import SaebookError

_STANDARD_BASES_F = [65.0]


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Daily temperatures or NOAA's state files; optionally EIA's sales file."
        ),
    ],
    station: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A station's id or part of its name. To weight several, repeat it as NAME=WEIGHT."),
    ] = None,
    unit: Annotated[str | None, Option(metavar="F|C|tenths-C", help="The unit, if the table does not say.")] = None,
    base: Annotated[list[float] | None, Option(metavar="F", help="A base in °F; repeat for more. Default: 65.")] = None,
    hdd_base: Annotated[list[float] | None, Option(metavar="F", help="A base for heating alone.")] = None,
    cdd_base: Annotated[list[float] | None, Option(metavar="F", help="A base for cooling alone.")] = None,
    cycles: Annotated[int | None, Option(metavar="N", help="Billing months, from N evenly spread read cycles.")] = None,
    schedule: Annotated[Path | None, Option(metavar="FILE", help="Billing months, from a table of read dates.")] = None,
    peak_days: Annotated[bool, Option("--peak-days", help="Add each month's coldest and hottest day.")] = False,
    start: Annotated[int | None, Option("--from", metavar="YEAR", help="The first year to use.")] = None,
    end: Annotated[int | None, Option("--to", metavar="YEAR", help="The last year to use.")] = None,
    normals: Annotated[bool, Option("--normals", help="Give normals in place of the history.")] = False,
    years: Annotated[int | None, Option(metavar="N", help="Normals over the last N years. Default: 20.")] = None,
    trend: Annotated[bool, Option("--trend", help="Normals that follow those years' trend.")] = False,
    percentile: Annotated[float | None, Option(metavar="P", help="Extreme normals: 90 is one year in ten.")] = None,
    through: Annotated[int | None, Option(metavar="YEAR", help="Normals for every month up to this year.")] = None,
    state: Annotated[str | None, Option(metavar="NAME", help="The state to take from NOAA's and EIA's files.")] = None,
    sector: Annotated[
        str,
        Option(metavar="NAME", help="Of EIA's sales: residential, commercial, industrial, transportation or total."),
    ] = "commercial",
    cpi: Annotated[
        Path | None, Option(metavar="FILE", help="A monthly price index, to make EIA's prices real.")
    ] = None,
    utility: Annotated[
        str | None, Option(metavar="NAME", help="A name or a number, to take from EIA-861M's files by utility.")
    ] = None,
    time_zone: Annotated[
        str | None, Option(metavar="ZONE", help="For hours in UTC: Eastern, Central and so on.")
    ] = None,
    sheet: Sheet = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="HEADING",
            help="The column of temperatures. Choose another column with high=, low= or date=HEADING.",
        ),
    ] = None,
    where: Where = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="CSV", help="Default: standard output.")] = None,
    force: Force = False,
) -> None:
    """Turn daily temperatures into degree days and normals, or public downloads into a monthly table.

    \b
    Examples:
      saebook weather USW00014742.dly --hdd-base 60 --cycles 21 -o weather.csv
      saebook weather USW00014742.dly --normals --trend --through 2050
      saebook weather climdiv-hddcst climdiv-cddcst sales_revenue.xlsx --state VT -o monthly.csv
      saebook weather climdiv-* sales_ult_cust_*.xlsx --utility "Green Mountain" -o monthly.csv
    """
    from saebook._jobs.weather import weather
    from saebook._tables import csv_text
    from saebook._weather.normals import NORMAL_YEARS

    if cycles is not None and schedule is not None:
        raise SaebookError("--cycles and --schedule both set the read dates. Keep one.")
    table = weather(
        files,
        stations=_weights(station or []),
        unit=unit,
        hdd_bases=[*(base or []), *(hdd_base or [])] or _STANDARD_BASES_F,
        cdd_bases=[*(base or []), *(cdd_base or [])] or _STANDARD_BASES_F,
        schedule=schedule or cycles,
        peak_days=peak_days,
        start=start,
        end=end,
        normals=normals or years is not None,
        years=NORMAL_YEARS if years is None else years,
        trend=trend,
        percentile=percentile,
        through=through,
        state=state,
        sector=sector,
        cpi=cpi,
        utility=utility,
        time_zone=time_zone,
        sheet=sheet,
        column=table_options.columns(column, "temperature"),
        where=table_options.rows(where),
        output=output,
        force=force,
    )
    sys.stdout.write(f"{output}\n" if output else csv_text(table.columns, table.itertuples(index=False)))


def _weights(stations: list[str]) -> dict[str, float]:
    from saebook._tables import to_number

    weights = {}
    for text in stations:
        name, equals, weight = text.partition("=")
        number = to_number(weight) if equals else 1.0
        if number is None or name in weights or ("=" in stations[0]) != bool(equals):
            raise SaebookError(
                f'--station "{text}": give each station once, all with a weight (BURLINGTON=0.7) or none.'
            )
        weights[name] = number
    return weights
