from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.changes import run_and_print
from saebook._cli.options import All, Case, FilingPage, Force, Repair, Workbooks, Workers


def command(
    books: Annotated[list[Path], typer.Argument(metavar="BOOK...", help="Workbooks or folders. None is changed.")],
    aeo: Annotated[str, typer.Option(metavar="YEAR|DIR", help="The new release's year, or a folder from import.")],
    output: Workbooks,
    case: Case = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="ENDUSE", help="Keep an end use as in the old release. Repeat for more.")
    ] = None,
    labels: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Says what the headers mean, in a workbook that saebook did not make."),
    ] = None,
    keep_history: Annotated[
        str | None,
        typer.Option(
            metavar="YEAR",
            help="Keep the indices through this year, and then grow them as the new release does. none undoes it.",
        ),
    ] = None,
    carry_effects: Annotated[
        bool,
        typer.Option(
            "--carry-effects",
            help="Rescale the shares and efficiencies that you typed, so that their effect stays the same.",
        ),
    ] = False,
    repair: Repair = False,
    html: FilingPage = None,
    everything: All = False,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Move workbooks to another AEO release. Your inputs, formulas and tabs stay.

    \b
    Example:
      saebook update Utility.xlsx --aeo 2026 --keep Vent -o Utility26.xlsx
    """
    from saebook._book.update.summary import overview, summary
    from saebook._jobs.update import update
    from saebook._parallel import usable_cores

    run_and_print(
        "Updating",
        lambda progress: update(
            books,
            aeo,
            output=output,
            case=case,
            keep=keep or (),
            labels=labels,
            keep_history=keep_history,
            carry_effects=carry_effects,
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
