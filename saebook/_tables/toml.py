"""TOML files as people type them, with errors that show the line and the usual fix."""

import os
import re
from pathlib import Path
from typing import Any

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._tables.text import read_text
from saebook._vocabulary import fold

FORMAT_VERSION = 1
MAX_TOML_BYTES = 16 * 2**20

_FIXES = (  # by what the faulty line holds
    (r"^\s*```", "Delete the ``` lines."),
    ("[\u201c\u201d\u2018\u2019]", 'Replace the curly quotation marks with straight ones (").'),
    (r'"[^"]*\\', "Write a Windows path with / in place of \\, or in 'single quotes'."),
    (r"=\s*[-+]?\$?[\d.]+(,\d|\s*%)|=\s*\$", "Write a plain number, such as 1234.5 or 0.25."),
    (r"=\s*[-+]?\.\d", "Write a zero before the decimal point."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in lower case."),
    (r"=\s*(#.*)?$", "Give it a value, or delete the line."),
    (r"=\s*([A-Za-z]|\d{4}-\d\d\s*$)", 'Put text in "quotes".'),
    (r"^\s*\w+[ /]+\w[\w /]*=", 'Put a name that has spaces or a slash in "quotes".'),
    (r"^\s*\w+\s*:", "Write = in place of the colon."),
)


def read_toml(path: StrPath, newest: int = FORMAT_VERSION) -> dict[str, Any]:
    """A TOML file's contents, less `format_version`, which is checked here. A file without one counts as version 1."""
    import tomllib

    text = read_text(path, MAX_TOML_BYTES)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise SaebookError(_explain(path, text, str(error))) from None
    except (RecursionError, ValueError):
        raise SaebookError(f"{path}: a value is too long or too deeply nested. Simplify it.") from None
    if not data:
        raise SaebookError(f"{path}: the file holds no settings. `saebook new` writes an example.")
    for key in [key for key in data if fold(key) == "formatversion"]:
        _check_version(path, str(data.pop(key)), newest)
    return data


def _check_version(path: StrPath, version: str, newest: int) -> None:
    if not re.fullmatch(r"[1-9]\d{0,5}(\.0)?", version, re.ASCII):
        raise SaebookError(f"{path}: format_version is {version!r}. Write format_version = {newest}.")
    if float(version) > newest:
        raise SaebookError(
            f"{path}: format_version {version} is newer than this saebook reads ({newest}). Upgrade saebook."
        )


def _explain(path: StrPath, text: str, message: str) -> str:
    """tomllib's message, reworded with the faulty line and its likely fix."""
    cause, _, where = message.partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"line (\d+)", where)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:200]
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        fix = "It is given twice: keep one."
    else:
        fix = next((fix for pattern, fix in _FIXES if re.search(pattern, line)), "Correct the line.")
    return f"{path}, line {number}: not valid TOML ({cause[0].lower()}{cause[1:]}): {line[:60]}\n{fix}"


def path_beside(toml_path: StrPath, written: StrPath) -> Path:
    """A path written in a TOML file, which counts from that file's folder. Either kind of slash will do."""
    text = str(written)
    if not text.isprintable():  # "data\new.csv" holds a line break
        raise SaebookError(f"{toml_path}: a backslash has garbled the path {text!r}. Write / in place of \\.")
    return Path(toml_path).parent / text.replace("\\", "/")


def path_from(folder: Path, path: Path) -> str:
    """A path as a TOML file in `folder` should have it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
