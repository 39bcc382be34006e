import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from saebook._cli.engine_options import Engine, TimeLimit
from saebook._cli.options import Json
from saebook._cli.printing import progress_bar
from saebook._errors import SaebookError, warn
from saebook._wording import counted

if TYPE_CHECKING:
    from saebook._jobs.check import Check


def command(
    books: Annotated[list[Path], typer.Argument(metavar="BOOK...", help="Workbooks, or folders of them.")],
    engine: Engine = "formualizer",
    time_limit: TimeLimit = None,
    as_json: Json = False,
) -> None:
    """Recompute workbooks and compare with their stored results; run the SAE checks. Exit status 1: faults.

    \b
    Example:
      saebook check workbooks/NewEnglandCom26.xlsx
    """
    import json

    from saebook._files import find_workbooks
    from saebook._jobs.check import check
    from saebook._xlsx.calc.engines import find_engine

    engine, paths = find_engine(engine), find_workbooks(books)
    checks, errors = [], {}
    with progress_bar("Checking") as progress:
        for done, path in enumerate(paths, 1):
            try:
                checks.append(check(path, engine=engine, time_limit_s=time_limit))
            except SaebookError as error:  # one unreadable file does not stop the others
                errors[path] = str(error)
            progress(done, len(paths))
    if as_json:
        failed = [{"path": str(path), "ok": False, "error": message} for path, message in errors.items()]
        print(json.dumps([*map(_as_json, checks), *failed], indent=2))
    else:
        for result in checks:
            _print(result)
    for message in errors.values():
        print(f"error: {message}", file=sys.stderr)
    if errors or not all(result.ok for result in checks):
        raise typer.Exit(2 if errors else 1)


def _as_json(result: "Check") -> dict[str, Any]:
    from dataclasses import asdict

    return asdict(result) | {"path": str(result.path), "ok": result.ok}


def _print(result: "Check") -> None:
    from saebook._book.sae_checks import REPAIRABLE
    from saebook._xlsx.findings import summarize

    done = f"{counted(result.formulas, 'formula')} recomputed{', SAE checks run' * result.is_sae}"
    print(f"{result.path}: {'OK' if result.ok else counted(len(result.faults), 'fault')}. {done}.")
    for line in summarize(result.faults):
        print(f"  {line}")
    for line in summarize(result.notes):
        print(f"  note: {line}")
    if result.is_sae and any(fault.kind in REPAIRABLE for fault in result.faults):
        print(
            "  In a workbook that saebook made, saebook calibrate --repair restores its formulas and keeps your inputs."
        )
    for slip in result.warnings:
        warn(f"{result.path}: {slip}")
