from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Case, Divisions, Force
from saebook._cli.printing import pasteable, progress_bar, suggest, unused_name


def command(
    aeo: Annotated[
        str | None,
        typer.Option(metavar="YEAR|DIR", help="A release's year, or a folder from import. Default: the newest."),
    ] = None,
    division: Divisions = None,
    fuel: Annotated[str, typer.Option(metavar="electric|gas", help="The fuel.")] = "electric",
    sector: Annotated[str, typer.Option(metavar="commercial|residential", help="The sector.")] = "commercial",
    case: Case = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write to.")] = Path(
        "workbooks"
    ),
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
    print(*paths, sep="\n")
    _suggest_calibrating(paths, aeo, case, sector, fuel)


def _suggest_calibrating(paths: list[Path], aeo: str | None, case: str | None, sector: str, fuel: str) -> None:
    from saebook._errors import silenced_warnings
    from saebook._layout.subject import find_subject
    from saebook._release.catalog import find_folder
    from saebook._release.folder import read_manifest
    from saebook._report.releases import standing
    from saebook._vocabulary import YEARS
    from saebook._wording import counted

    with silenced_warnings():  # building has given them
        release, subject = read_manifest(find_folder(aeo, case)), find_subject(sector, fuel)
    built = f"Built {counted(len(paths), 'workbook')} from {release.title}, {subject.sector} {subject.fuel}."
    which = "it" if len(paths) == 1 else "your division's workbook"
    advice = f"Next, scale {which} to your utility, with your own year and sales in {subject.sales_unit}:"
    figures = f"--base-year {min(release.year - 1, YEARS[-1])} --sales 500000"
    command = f"calibrate {pasteable(paths[0])} {figures} -o {unused_name('Utility')}"
    suggest([built, standing(release, subject.sector), advice], command)
