from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import All, Divisions, Force, Json, Workers
from saebook._cli.printing import progress_bar, show, tell
from saebook._errors import SaebookError

_SIDE = "A workbook, a folder of them, a forecast's folder, or a release: 2023, 2026:CASE or a folder from import."


def command(
    old: Annotated[str, typer.Argument(metavar="A", help=f"The old side. {_SIDE}")],
    new: Annotated[str | None, typer.Argument(metavar="B", help="The new side, in any of the same forms.")] = None,
    division: Divisions = None,
    fuel: Annotated[str | None, typer.Option(metavar="electric|gas", help="For releases, electric by default.")] = None,
    sector: Annotated[
        str | None, typer.Option(metavar="commercial|residential", help="For releases, commercial by default.")
    ] = None,
    from_year: Annotated[
        int | None,
        typer.Option("--from", metavar="YEAR", help="Growth starts here. Default: the later release's year."),
    ] = None,
    to_year: Annotated[
        int | None, typer.Option("--to", metavar="YEAR", help="Levels and causes are for this year. Default: the last.")
    ] = None,
    rtol: Annotated[float, typer.Option(metavar="X", help="The relative tolerance for numbers.")] = 1e-9,
    atol: Annotated[float, typer.Option(metavar="X", help="The absolute tolerance for numbers.")] = 1e-12,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the report as one page.")] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", "--xlsx", metavar="FILE", help="Write the tables as a workbook.")
    ] = None,
    as_json: Json = False,
    everything: All = False,
    textconv: Annotated[bool, typer.Option("--textconv", help="Print the one workbook A as text, for git.")] = False,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Compare two workbooks, folders, releases or forecasts: what moved, why, and which cells changed.

    Exit status: 0 the same, 1 different, 2 could not compare.

    \b
    Examples:
      saebook diff 2025 2026 --division VT --html changes.html
      saebook diff out2025 out2026 --html changes.html
    """
    if textconv:
        if new is not None or html or output or as_json:
            raise SaebookError("--textconv prints one workbook as text. Give it one file and no other option.")
        from saebook._diff.textconv import workbook_lines

        print(*workbook_lines(Path(old)), sep="\n")
        return
    if new is None:
        raise SaebookError(f"there is nothing to compare {old} with. Name a second workbook, folder or release.")

    from saebook._diff.cells.changes import Tolerance
    from saebook._diff.comparison import PairComparer
    from saebook._diff.records import json_text
    from saebook._diff.sides import select
    from saebook._jobs.diff import run_diff
    from saebook._parallel import usable_cores
    from saebook._report.diff.text import diff_text

    with progress_bar("Comparing") as progress:
        comparison = run_diff(
            (old, new),
            select(division, sector, fuel),
            PairComparer((from_year, to_year), Tolerance(rtol, atol)),
            html=html,
            output=output,
            force=force,
            workers=usable_cores() if workers is None else workers,
            progress=progress,
        )
    if as_json:
        print(json_text(comparison))
    else:
        show(diff_text(comparison, everything=everything))
    for path in filter(None, (html, output)):
        tell(f"Wrote {path}")
    raise typer.Exit(int(comparison.differs))
