"""The bundled releases as earlier versions of saebook estimated them, which stored workbooks still hold."""

import tempfile
import zipfile
from pathlib import Path

from saebook._errors import SaebookError
from saebook._release.backcast import backcast
from saebook._release.catalog import choose_folder
from saebook._release.folder import read_release
from saebook._release.release import Release
from saebook._resources import REGIONS


def load_superseded(revision: int, year: int, case: str | None, sector: str) -> Release:
    """As `load_release`, for an earlier revision of the estimates."""
    path = REGIONS / "superseded" / f"revision{revision}.zip"
    if path.is_file():
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as scratch:
            archive.extractall(scratch, [name for name in archive.namelist() if name.startswith(f"aeo{year}")])
            if folder := choose_folder(year, case, Path(scratch)):
                return backcast(read_release(folder, (sector,)))
    raise SaebookError(f"AEO{year} was not bundled in revision {revision} of saebook's estimates.")
