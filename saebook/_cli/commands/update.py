from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from saebook._cli.changes import figure, percent_change, run_and_print
from saebook._cli.options import Case, FilingPage, Force, Repair, Workers
from saebook._cli.printing import print_table

if TYPE_CHECKING:
    from saebook._book.update.updater import Update

_YEARS_SHOWN = (2030, 2040, 2050)
_WIDTH = 100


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
    keep_history: Annotated[
        str | None,
        typer.Option(metavar="YEAR", help="Hold the indices through this year, then grow as the new release; or none."),
    ] = None,
    carry_effects: Annotated[
        bool,
        typer.Option("--carry-effects", help="Keep what your typed shares and efficiencies do, not their numbers."),
    ] = False,
    repair: Repair = False,
    html: FilingPage = None,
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
            keep_history=keep_history,
            carry_effects=carry_effects,
            repair=repair,
            html=html,
            force=force,
            workers=workers or usable_cores(),
            progress=progress,
        ),
        _print,
        html,
    )


def _print(results: list["Update"], several: bool) -> None:
    from saebook._book.update.history import MAIN_INDICES, history_sentence

    for number, result in enumerate(results):
        print(
            "\n" * bool(number) + f"{result.source}: {result.old_release or 'unknown release'} to {result.new_release}"
        )
        print("Kept:", *(result.kept or ["There was nothing of yours in it"]), sep="\n  ")
        print("Replaced:", *result.replaced, sep="\n  ")
        _print_indices(result, MAIN_INDICES if several else tuple(result.indices), "AnnualIndices", _YEARS_SHOWN)
        if (
            (servers := result.indices.get("DataCenter", {}).get(_YEARS_SHOWN[-1]))
            and any(servers)
            and not all(servers)
        ):
            print("Servers moved between Office and DataCenter, so compare the two together.")
        if result.history_end:
            _print_indices(result, MAIN_INDICES, "History", range(result.history_end - 20, result.history_end + 1, 10))
            print(fill(history_sentence(result.indices, result.history_end), _WIDTH))
        _print_overrides(result)
        if result.data_centers:
            print("", *result.data_centers.sentences(), sep="\n")
        print(f"Wrote {result.output}")


def _print_indices(result: "Update", headers: tuple[str, ...], title: str, shown: Sequence[int]) -> None:
    columns = {header: result.indices[header] for header in headers if header in result.indices}
    if not columns:
        return
    known = next(iter(columns.values()))
    years = [year for year in shown if year in known] or [max(known)]
    rows = [
        [header, *(text for year in years for text in (figure(moves[year].after, ",.0f"), percent_change(moves[year])))]
        for header, moves in columns.items()
    ]
    print()
    print_table([title, *(text for year in years for text in (str(year), "Change"))], rows)


def _print_overrides(result: "Update") -> None:
    rows = [
        [f"{each.tab}, {each.column}", each.years, str(each.year), f"{each.before:+z.1%}", f"{each.after:+z.1%}"]
        for each in result.overrides
    ]
    if rows:
        print()
        print_table(["Your overrides", "Years", "Effect in", "Before", "After"], rows, text_columns=2)
