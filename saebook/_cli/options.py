"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Force = Annotated[bool, typer.Option("--force", help="Replace existing files, even ones that were edited.")]
Case = Annotated[
    str | None,
    typer.Option("--case", metavar="NAME", help="A side case's name or EIA's code for it. Default: the main case."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="How many workbooks to work on at once. Default: one per core.")
]
Repair = Annotated[bool, typer.Option("--repair", help="First restore saebook's formulas. Your inputs stay.")]
FilingPage = Annotated[
    Path | None, typer.Option("--html", metavar="FILE", help="Also write a page for the filing, which opens offline.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The table's sheet, where several fit.")]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADING=VALUE", help="Use only these rows: one value, several with commas, or all."),
]
