"""Copying an example out of `templates/`."""

from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._output.writing import write_outputs
from saebook._resources import TEMPLATES

_KINDS = ("utility", "forecast", "system")


def new(kind: str, folder: StrPath, *, force: bool = False) -> list[Path]:
    """Copy the example `kind` (utility, forecast or system) into `folder`, and return the files written."""
    if kind.lower() not in _KINDS:
        raise SaebookError(f'there is no example called "{kind}". Use one of: {", ".join(_KINDS)}.')
    files = {Path(folder, path.name): path.read_bytes() for path in sorted((TEMPLATES / kind.lower()).iterdir())}
    write_outputs(files, force=force)
    return list(files)
