from typing import Annotated

import typer

from saebook._cli.options import Json


def command(
    sources: Annotated[bool, typer.Option("--sources", help="Also say where each series is from.")] = False,
    as_json: Json = False,
) -> None:
    """List the bundled AEO releases, and what in each is EIA's own figure or an estimate.

    \b
    Example:
      saebook releases --sources
    """
    import json

    from saebook._cli.origins import print_origins
    from saebook._release.catalog import NO_AEO2024, ORIGIN_COLUMNS, bundled, origin_rows

    shelf = list(bundled().values())
    if as_json:
        rows = [dict(zip(ORIGIN_COLUMNS, row, strict=True)) for release in shelf for row in origin_rows(release)]
        print(json.dumps(rows, indent=2))
        return
    for release in shelf:
        case = "" if release.case.main else f" --case {release.case.code}"
        kind = "detailed: EIA's own" if release.is_detailed("commercial") else "estimated from EIA's national tables"
        print(f"{release.title} ({kind})\n  saebook build --aeo {release.year}{case}")
        if release.case.main or sources:
            print_origins(release.origins, sources=sources)
        else:
            gas = "" if "commercial.gas.Heat" in release.origins else "No gas. "
            floor = release.origins["commercial.size"][-1].kind
            print(f"  {gas}Floor space is {floor} from the main case. --sources lists every series.")
        print()
    print(f"Borrowed means from another release or case. {NO_AEO2024}")
