from pathlib import Path
from typing import Annotated

import typer

from saebook._cli.options import Force
from saebook._cli.printing import print_table


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="EIA's tables or model output, or a tidy CSV.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The release folder to write.")],
    aeo: Annotated[int | None, typer.Option(metavar="YEAR", help="The AEO's year, if no file tells it.")] = None,
    case: Annotated[str | None, typer.Option(metavar="NAME", help="Which case, if a file holds several.")] = None,
    force: Force = False,
) -> None:
    """Turn EIA's files into a release folder for --aeo DIR. Table 5 alone is enough, and so is KDBOUT.

    \b
    Example:
      saebook import aeotab5.xlsx -o aeo2027
    """
    from saebook._cli.origins import print_origins
    from saebook._jobs.import_release import import_release
    from saebook._release.folder import read_manifest

    imported = import_release(files, output, aeo=aeo, case=case, force=force)
    print(f"AEO{imported.aeo} {imported.case}, written to {imported.folder}\n")
    rows = [
        [
            f"  {row.sector} {row.fuel}".rstrip() + f": {row.series}",
            str(row.unit),
            str(row.year),
            f"{row.eia:,.1f}",
            f"{row.saebook:,.1f}",
            f"{row.gap:+z.2%}",
        ]
        for row in imported.reconciliation.itertuples()
    ]
    if rows:
        print("Reconciliation with EIA's national totals, each in its worst year")
        print_table(["  Series", "Unit", "Year", "EIA", "saebook", "Gap"], rows, text_columns=2)
    else:
        print("No reconciliation: there is no national total to compare with. Add this release's Table 5 for one.")
    print("\nWhat is EIA's own, estimated or borrowed")
    print_origins(read_manifest(imported.folder).origins, sources=True)
