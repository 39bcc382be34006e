from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from saebook._cli.changes import figure, percent_change, run_and_print
from saebook._cli.options import Case, Force, Workers
from saebook._cli.printing import print_table

if TYPE_CHECKING:
    from saebook._book.update.updater import Update

_YEARS_SHOWN = (2030, 2040, 2050)


def command(
    books: Annotated[list[Path], typer.Argument(metavar="BOOK...", help="Workbooks or folders. None is changed.")],
    aeo: Annotated[str, typer.Option(metavar="YEAR|DIR", help="The release to move to: bundled or imported.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="The workbook to write, or a folder for several.")
    ],
    case: Case = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="ENDUSE", help="Hold an end use at the old release's path; repeatable.")
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Maps the headers of a workbook that saebook did not make.")
    ] = None,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Move workbooks to another AEO release. Your inputs, formulas and tabs stay.

    \b
    Example:
      saebook update Utility.xlsx --aeo 2026 --keep Vent -o Utility26.xlsx
    """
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
            force=force,
            workers=workers or usable_cores(),
            progress=progress,
        ),
        _print,
    )


def _print(results: list["Update"], several: bool) -> None:
    for number, result in enumerate(results):
        print(
            "\n" * bool(number) + f"{result.source}: {result.old_release or 'unknown release'} to {result.new_release}"
        )
        print("Kept:", *(result.kept or ["There was nothing of yours in it"]), sep="\n  ")
        print("Replaced:", *result.replaced, sep="\n  ")
        _print_indices(result, ("Heat", "Cool", "Other", "Total") if several else tuple(result.indices))
        print(f"Wrote {result.output}")


def _print_indices(result: "Update", headers: tuple[str, ...]) -> None:
    columns = {header: result.indices[header] for header in headers if header in result.indices}
    if not columns:
        return
    known = next(iter(columns.values()))
    years = [year for year in _YEARS_SHOWN if year in known] or [max(known)]
    rows = [
        [header, *(text for year in years for text in (figure(moves[year].after, ",.0f"), percent_change(moves[year])))]
        for header, moves in columns.items()
    ]
    print_table(["AnnualIndices", *(text for year in years for text in (str(year), "Change"))], rows)
