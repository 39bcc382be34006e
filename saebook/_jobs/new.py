"""Copying an example out of `templates/`."""

from pathlib import Path
from typing import NamedTuple

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._output.writing import write_outputs
from saebook._resources import TEMPLATES


class Example(NamedTuple):
    """One folder of `templates/`."""

    description: str
    settings: str  # its TOML file
    sectors: str


EXAMPLES = {
    "utility": Example(
        "A made-up utility's building mix and sales, to calibrate a workbook to", "utility.toml", "commercial"
    ),
    "forecast": Example(
        "A monthly model of Vermont's commercial sales, from public data", "project.toml", "commercial"
    ),
    "system": Example(
        "All of Vermont's sales and peaks, with scenarios; some assumptions are made up",
        "project.toml",
        "residential and commercial",
    ),
}


def find_example(kind: str) -> str:
    """The key of `EXAMPLES` that the user means."""
    if kind.lower() not in EXAMPLES:
        raise SaebookError(f'there is no example called "{kind}". Use one of: {", ".join(EXAMPLES)}.')
    return kind.lower()


def new(kind: str, folder: StrPath, *, force: bool = False) -> list[Path]:
    """Copy the example `kind` (utility, forecast or system) into `folder`, and return the files written."""
    source = TEMPLATES / find_example(kind)
    files = {Path(folder, path.name): path.read_bytes() for path in sorted(source.iterdir())}
    write_outputs(files, force=force)
    return list(files)
