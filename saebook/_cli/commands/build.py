from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Case, Force
from saebook._cli.printing import progress_bar


def command(
    aeo: Annotated[
        str | None, typer.Option(metavar="YEAR|DIR", help="A bundled release or an imported one. Default: the newest.")
    ] = None,
    division: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A census division or a state; repeatable. Default: all.")
    ] = None,
    fuel: Annotated[str, typer.Option(metavar="electric|gas", help="The fuel.")] = "electric",
    sector: Annotated[str, typer.Option(metavar="commercial|residential", help="The sector.")] = "commercial",
    case: Case = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder.")] = Path("workbooks"),
    force: Force = False,
) -> None:
    """Write the census-division workbooks of an AEO release.

    \b
    Example:
      saebook build --aeo 2023 --division VT -o workbooks
    """
    from saebook._jobs.build import build

    with progress_bar("Building") as progress:
        paths = build(
            aeo, divisions=division, fuel=fuel, sector=sector, case=case, output=output, force=force, progress=progress
        )
    for path in paths:
        print(path)
