from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import All, Force
from saebook._cli.printing import pasteable, show, suggest


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="EIA's tables or model output, or a tidy CSV.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The release folder to write.")],
    aeo: Annotated[int | None, typer.Option(metavar="YEAR", help="The AEO's year, if no file tells it.")] = None,
    case: Annotated[str | None, typer.Option(metavar="NAME", help="Which case, if a file holds several.")] = None,
    everything: All = False,
    force: Force = False,
) -> None:
    """Turn EIA's files into a release folder for build, update and diff.

    The AEO's Table 5 alone is enough, and so is the model's output file KDBOUT.

    \b
    Example:
      saebook import aeotab5.xlsx -o aeo2027
    """
    from saebook._jobs.import_release import import_release
    from saebook._release.catalog import find_folder
    from saebook._release.folder import read_manifest
    from saebook._report.releases import import_summary, kinds_of

    imported = import_release(files, output, aeo=aeo, case=case, force=force)
    release = read_manifest(imported.folder)
    hint = [] if everything else ["", "Add --all for every national total, and the source of each series."]
    show([*import_summary(release, imported.folder, imported.reconciliation, everything=everything), *hint])
    for sector, fuel in kinds_of(release)[:1]:
        kind = f" --sector {sector}" * (sector != "commercial") + f" --fuel {fuel}" * (fuel != "electric")
        # A folder named like a bundled release, such as aeo2026, would be taken for that release.
        folder = output if find_folder(str(output), None) == output else output.absolute()
        suggest(["Next, build its workbooks:"], f"build --aeo {pasteable(folder)}{kind}")
