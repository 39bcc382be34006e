"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Force = Annotated[bool, Option("--force", help="Replace existing files, even ones that were edited.")]
All = Annotated[bool, Option("--all", help="Print every table in full, not only the summary.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Case = Annotated[
    str | None,
    Option("--case", metavar="NAME", help="A case's code or name, from saebook releases. Default: the main case."),
]
Divisions = Annotated[
    list[str] | None, Option(metavar="NAME", help="A census division or a state. Repeat for more. Default: all nine.")
]
Workers = Annotated[
    int | None, Option(metavar="N", min=1, help="How many workbooks to work on at once. Default: one per core.")
]
Repair = Annotated[bool, Option("--repair", help="First restore saebook's formulas. Your inputs stay.")]
FilingPage = Annotated[
    Path | None, Option("--html", metavar="FILE", help="Also write a page for the filing, which opens offline.")
]
Workbooks = Annotated[
    Path, Option("-o", "--output", metavar="OUT", help="The workbook to write, or a folder for several.")
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet that holds the table, if several could.")]
Where = Annotated[
    list[str] | None,
    Option(
        metavar="HEADING=VALUE",
        help="Use only the rows with this value. Put commas between several values, or write all for every row.",
    ),
]
Engine = Annotated[
    str, Option("--engine", metavar="NAME", help="Write formulas to add a slow second opinion from that package.")
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Stop computing after this. Default: 60; 600 with formulas."),
]
