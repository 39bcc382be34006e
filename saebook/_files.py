"""Finding input files, and reading them within a limit on their size."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path

from saebook._errors import SaebookError

StrPath = str | os.PathLike[str]

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm"}
# What zipfile raises for a damaged archive.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError, RuntimeError)


def file_and_sheet(path: Path) -> tuple[Path, str | None]:
    """The file and the sheet in a path such as "book.xlsx#Sales". If a file has that whole name, there is no sheet."""
    parts = re.fullmatch(r"(.+?\.xls[xm]?)#(.+)", path.name, re.IGNORECASE)
    return (path.with_name(parts[1]), parts[2]) if parts and not os.path.lexists(path) else (path, None)


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """The whole of an input file, or a clear error."""
    try:
        if path.is_dir():
            raise SaebookError(f"{path}: this is a folder. Name a file.")
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit_bytes else file.read(limit_bytes + 1)
        if max(path.stat().st_size, len(data)) > limit_bytes:
            raise SaebookError(
                f"{path}: larger than the limit of {limit_bytes // 2**20} MB. Remove what is not needed."
            )
    except FileNotFoundError:
        raise SaebookError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise SaebookError(f"{path}: cannot be read ({error.strerror}). Check its permissions, or close it.") from error
    return data


def find_workbooks(paths: Iterable[StrPath]) -> list[Path]:
    """The files named, and the workbooks in the folders named, without lock files and hidden ones."""
    found: list[Path] = []
    for path in map(Path, paths):
        inside = workbooks_in(path) if path.is_dir() else [path]
        if not inside:
            raise SaebookError(f"{path}: this folder holds no .xlsx or .xlsm workbook. Name the folder that does.")
        found += inside
    return list(dict.fromkeys(found))


def workbooks_in(folder: Path) -> list[Path]:
    """The xlsx and xlsm files directly in a folder, sorted, without Excel's lock files and hidden files."""
    return sorted(filter(_is_workbook, folder.glob("*")))


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES and not path.name.startswith(("~$", ".")) and path.is_file()
