from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from saebook._cli.options import All, Engine, Json, TimeLimit
from saebook._cli.printing import complain, progress_bar, show
from saebook._display import Block
from saebook._errors import SaebookError, warn
from saebook._wording import counted

if TYPE_CHECKING:
    from saebook._jobs.check import Check

_SOUND_SHOWN = 5  # with more workbooks than this, only those with faults are listed


def command(
    books: Annotated[list[Path], typer.Argument(metavar="BOOK...", help="Workbooks, or folders of them.")],
    engine: Engine = "formualizer",
    time_limit: TimeLimit = None,
    as_json: Json = False,
    everything: All = False,
) -> None:
    """Look for faults in workbooks, without changing them.

    Each formula is recomputed and compared with its stored result, and an SAE workbook also gets the SAE checks. The
    exit status is 1 if there is a fault.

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
        if checks:
            show(_report(checks, len(errors), everything))
        for result in checks:
            for slip in result.warnings:
                warn(f"{result.path}: {slip}")
    for message in errors.values():
        complain("error", message)
    if errors or not all(result.ok for result in checks):
        raise typer.Exit(2 if errors else 1)


def _as_json(result: "Check") -> dict[str, Any]:
    from dataclasses import asdict

    return asdict(result) | {"path": str(result.path), "ok": result.ok}


def _report(checks: list["Check"], unreadable: int, everything: bool) -> Iterator[Block]:
    faulty = [result for result in checks if not result.ok]
    if (total := len(checks) + unreadable) > 1:
        counts = {"OK": len(checks) - len(faulty), "with faults": len(faulty), "not readable": unreadable}
        parts = (f"{count:,} {kind}" for kind, count in counts.items() if count)
        yield f"{counted(total, 'workbook')}: {', '.join(parts)}."
    shown = checks if everything or len(checks) <= _SOUND_SHOWN else faulty
    yield from (block for result in shown for block in result._summary())
    if len(shown) < len(checks):
        yield "Add --all to list those that are OK, with their notes."
