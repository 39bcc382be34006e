from pathlib import Path
from typing import Annotated

import typer

from saebook._cli import table_options
from saebook._cli.changes import run_and_print
from saebook._cli.options import All, FilingPage, Force, Repair, Sheet, Where, Workbooks, Workers


def command(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="The workbook to start from. It is not changed.")],
    output: Workbooks,
    mix: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of building types against floor space or sales.")
    ] = None,
    basis: Annotated[
        str | None,
        typer.Option(metavar="floor|households|sales", help="What the mix measures. Default: as its header says."),
    ] = None,
    sales: Annotated[str | None, typer.Option(metavar="N", help="Base-year sales in MWh; therms for gas.")] = None,
    base_year: Annotated[int | None, typer.Option(metavar="YEAR", help="The year of the mix and the sales.")] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The utility's name.")] = None,
    data_centers: Annotated[
        str | None,
        typer.Option(
            metavar="none|MWH|FILE",
            help="Stand-alone data centers: none; your own base-year MWh, which are a part of --sales; a table of MWh "
            "by year; or division, for the census division's share.",
        ),
    ] = None,
    end_uses: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of End use and Share of base-year sales.")
    ] = None,
    saturations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of End use and Saturation, or of Year and end uses.")
    ] = None,
    average_use: Annotated[
        str | None, typer.Option(metavar="KWH", help="Residential: kWh per household in the base year.")
    ] = None,
    utility: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="These settings and more, for one utility or many.")
    ] = None,
    sheet: Sheet = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING",
            help="The mix's column of amounts. Choose another column with type=HEADING, naics=HEADING or "
            "account=HEADING. A building's floor space counts once, however many rows repeat it: write account=none "
            "to count every row as a building of its own.",
        ),
    ] = None,
    where: Where = None,
    types: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of your own names or codes: Name, Type.")
    ] = None,
    weights: Annotated[
        str | None, typer.Option(metavar="RANGE", help="The weight cells of a workbook that saebook did not make.")
    ] = None,
    repair: Repair = False,
    html: FilingPage = None,
    everything: All = False,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Fit a workbook to a utility's building mix, sales, data centers, end uses and saturations.

    \b
    Example:
      saebook calibrate NewEnglandCom26.xlsx --mix mix.csv --sales 290000 --base-year 2023 -o Own.xlsx
    """
    from saebook._book.calibrate.summary import overview, summary
    from saebook._jobs.calibrate import calibrate
    from saebook._parallel import usable_cores

    run_and_print(
        "Calibrating",
        lambda progress: calibrate(
            book,
            output=output,
            mix=mix,
            basis=basis,
            sales=_number(sales, "--sales"),
            base_year=base_year,
            name=name,
            data_centers=data_centers,
            end_uses=end_uses,
            saturations=saturations,
            average_use=_number(average_use, "--average-use"),
            utility=utility,
            sheet=sheet,
            column=table_options.columns(column, "amount"),
            where=table_options.rows(where),
            types=types,
            weights=weights,
            repair=repair,
            html=html,
            force=force,
            workers=workers or usable_cores(),
            progress=progress,
        ),
        summary,
        overview,
        page=html,
        everything=everything,
    )


def _number(text: str | None, option: str) -> float | None:
    """An option's number, which may have been pasted with its thousands separators."""
    from saebook._errors import SaebookError
    from saebook._tables import to_number

    number = None if text is None or "%" in text else to_number(text)
    if text is not None and number is None:
        raise SaebookError(f'{option} "{text}" is not a number. Write it as 290000 or 290,000, without a unit.')
    return number
