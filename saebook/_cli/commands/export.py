from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Force


def command(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="An xlsx or xlsm workbook.")],
    tab: Annotated[str, typer.Option(metavar="NAME", help="The tab.")] = "AnnualIndices",
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="PATH", help="A file or folder. Default: standard output.")
    ] = None,
    force: Force = False,
) -> None:
    """Write a tab of a workbook as CSV.

    \b
    Example:
      saebook export workbooks/NewEnglandCom26.xlsx --tab Intensity -o intensity.csv
    """
    from saebook._jobs.export import tab_csv, write_csv
    from saebook._xlsx.stored import read_with_results

    workbook = read_with_results(book)
    if output is None:
        print(tab_csv(workbook, book, tab), end="")
    else:
        print(write_csv(workbook, book, tab, output, force))
