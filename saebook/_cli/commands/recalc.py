import re
from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Engine, Force, TimeLimit
from saebook._cli.printing import show
from saebook._errors import SaebookError

_SETTING = re.compile(r"((?:'(?:[^']|'')*'!)?[^=]+)=(.*)", re.DOTALL)


def command(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="Any xlsx or xlsm workbook. It is not changed.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help="The workbook to write.")],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="PLACE=VALUE",
            help="Type into a cell, a range or a defined name. PLACE==A1*2 types a formula. Repeat for more.",
        ),
    ] = None,
    engine: Engine = "formualizer",
    time_limit: TimeLimit = None,
    trust_engine: Annotated[
        bool, typer.Option("--trust-engine", help="Replace stored results that differ, if you know them to be stale.")
    ] = False,
    force: Force = False,
) -> None:
    """Type values into a copy of a workbook, and recompute every tab.

    All else in the workbook stays. The exit status is 1 if a result could not be confirmed.

    \b
    Example:
      saebook recalc Utility.xlsx --set "Efficiency!B32=2.1" --set BaseYear=2022 -o Edited.xlsx
    """
    from saebook._jobs.recalc import recalc

    edits = dict(map(_setting, settings or []))
    done = recalc(
        book, edits, output=output, engine=engine, time_limit_s=time_limit, trust_engine=trust_engine, force=force
    )
    show(done._summary())
    if not done.ok:
        raise typer.Exit(1)


def _setting(text: str) -> tuple[str, str]:
    if not (match := _SETTING.fullmatch(text)):
        raise SaebookError(f'--set "{text}" has no "=". Write it as "Sheet!A1=VALUE".')
    return match[1], match[2]
