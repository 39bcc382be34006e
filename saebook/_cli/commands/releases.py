from typing import Annotated

import typer

from saebook._cli.options import Case, Json
from saebook._cli.printing import show

_NEXT = (
    "To see where each series is from: saebook releases --aeo {year}",
    "To build a release's workbooks:   saebook build --aeo {year} --division VT",
)
_LEGEND = "Borrowed: from another release or case. Backcast: extended to the years before EIA's first."


def command(
    aeo: Annotated[
        str | None,
        typer.Option(metavar="YEAR|DIR", help="Say where each series of this bundled or imported release is from."),
    ] = None,
    case: Case = None,
    sources: Annotated[bool, typer.Option("--sources", help="Say the same of every release and case.")] = False,
    as_json: Json = False,
) -> None:
    """List the bundled AEO releases and cases, and say which are EIA's own figures or estimates.

    \b
    Examples:
      saebook releases
      saebook releases --aeo 2026 --case higheldmd
    """
    import json

    from saebook._release.catalog import ORIGIN_COLUMNS, bundled, find_folder, origin_rows
    from saebook._release.folder import read_manifest
    from saebook._report import releases

    is_one = aeo is not None or case is not None
    shelf = [read_manifest(find_folder(aeo, case))] if is_one else list(bundled().values())
    if as_json:
        rows = [dict(zip(ORIGIN_COLUMNS, row, strict=True)) for release in shelf for row in origin_rows(release)]
        print(json.dumps(rows, indent=2))
    elif sources or is_one:
        show([*(block for each in shelf for block in (each.title, *releases.sources(each.origins), "")), _LEGEND])
    else:
        show([*releases.release_list(shelf), *(line.format(year=shelf[-1].year) for line in _NEXT)])
