from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from saebook._cli import table_options
from saebook._cli.changes import figure, percent_change, run_and_print
from saebook._cli.options import FilingPage, Force, Repair, Sheet, Where, Workers
from saebook._cli.printing import print_table

if TYPE_CHECKING:
    from saebook._book.calibrate.calibrator import Calibration


def command(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="The workbook to start from. It is not changed.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="The workbook to write, or a folder for several.")
    ],
    mix: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of building types against floor space or sales.")
    ] = None,
    basis: Annotated[
        str | None,
        typer.Option(metavar="floor|households|sales", help="What to weigh by. Default: as the mix's header says."),
    ] = None,
    sales: Annotated[str | None, typer.Option(metavar="N", help="Base-year sales in MWh; therms for gas.")] = None,
    base_year: Annotated[int | None, typer.Option(metavar="YEAR", help="The year of the mix and the sales.")] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The utility's name.")] = None,
    data_centers: Annotated[
        str | None,
        typer.Option(
            metavar="none|MWH|FILE",
            help="Stand-alone data centers: none, your own base-year MWh within --sales, a table by year, or division.",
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
        typer.Option(metavar="[NAME=]HEADING", help="The mix's column of amounts, or of type, naics or account."),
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
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Fit a workbook to a utility's building mix, sales, data centers, end uses and saturations.

    \b
    Example:
      saebook calibrate workbooks/NewEnglandCom26.xlsx --mix mix.csv --sales 290000 --base-year 2023 -o Utility.xlsx
    """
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
        lambda results, several: _print_several(results) if several else _print_one(results[0]),
        html,
    )


def _number(text: str | None, option: str) -> float | None:
    """Sales are often pasted with their thousands separators."""
    from saebook._errors import SaebookError
    from saebook._tables import to_number

    number = None if text is None or "%" in text else to_number(text)
    if text is not None and number is None:
        raise SaebookError(f'{option} "{text}" is not a number. Write it as 290000 or 290,000, without a unit.')
    return number


def _print_one(result: "Calibration") -> None:
    print(*result.changes, sep="\n")
    if result.weights:
        print()
        rows = [[kind, *(figure(share, ".1%") for share in change)] for kind, change in result.weights.items()]
        print_table([f"Share of {result.basis}", "Before", "After"], rows)
    if result.intensities:
        print()
        rows = [
            [use, *(figure(value, ",.3f") for value in change), percent_change(change)]
            for use, change in result.intensities.items()
        ]
        print_table([f"Intensity in {result.intensity_year}", "Before", "After", "Change"], rows)
    if result.data_centers:
        print("", *result.data_centers.sentences(), sep="\n")
    print(f"\nWrote {result.output}")


def _print_several(results: list["Calibration"]) -> None:
    rows = [
        [
            " ".join((result.name or "-").split()),
            str(result.output),
            figure(result.base_year.after, ".0f"),
            figure(result.sales.after, ",.0f"),
            *(figure(value, ",.3f") for value in result.intensities.get("Total", (None, None))),
        ]
        for result in results
    ]
    print_table(["Utility", "Workbook", "Base year", "Sales", "Intensity before", "After"], rows, text_columns=2)
    found = [(row[0], result.data_centers) for row, result in zip(rows, results, strict=True) if result.data_centers]
    if found:
        print("\nStand-alone data centers' share of the total index, and its change from the base year to 2050:")
        rows = [
            [
                name,
                "apart" if each.servers_are_apart else "in Office: the release cannot tell them apart",
                *(f"{share:.1%}" for share in (each.share, each.share_2050)),
                *(f"{growth:+z.1%}" for growth in (each.growth, each.growth_without)),
            ]
            for name, each in found
        ]
        print_table(["Utility", "Servers", "Base year", "2050", "With", "Without"], rows, text_columns=2)
