"""Finding inputs, and writing results safely: whole or not at all, never over an input, never over somebody's edits.

saebook knows its own unchanged output by a SHA-256 seal. A workbook carries the seal as its zip comment and a page as
its last line, so the seal travels with the file. Other files are listed in a `.saebook` file in their folder.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from saebook._errors import SaebookError

StrPath = str | os.PathLike[str]

LEDGER = ".saebook"
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm"}
_PAGES = {".html", ".htm"}
_ZIP_END = b"PK\x05\x06"
_ZIP_END_BYTES = 22  # the end-of-archive record; its last two bytes are the comment's length
_SEAL = re.compile(rb"saebook (fresh|edited) ([0-9a-f]{64})(?: -->\n)?\Z")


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
        inside = sorted(filter(_is_workbook, path.glob("*"))) if path.is_dir() else [path]
        if not inside:
            raise SaebookError(f"{path}: this folder holds no .xlsx or .xlsm workbook. Name the folder that does.")
        found += inside
    return list(dict.fromkeys(found))


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES and not path.name.startswith(("~$", ".")) and path.is_file()


def check_targets(
    targets: Iterable[Path], *, force: bool, inputs: Iterable[Path] = (), spare_edited: bool = False
) -> None:
    """Refuse, before any slow work, what `write_outputs` would refuse.

    With `spare_edited`, a file that saebook made from a user's workbook counts as the user's own.
    """
    sources = [path for path in inputs if path.exists()]
    for target in targets:
        try:
            _check_target(target, force, sources, spare_edited)
        except OSError as error:
            raise _write_error(target, error) from error


def write_outputs(
    files: Mapping[Path, bytes],
    *,
    force: bool,
    inputs: Iterable[Path] = (),
    edited: bool = False,
    spare_edited: bool = False,
) -> None:
    """Write every file beside its target, then rename them all into place.

    `edited` marks workbooks that carry a user's inputs, which a later `build` must not replace.
    """
    check_targets(files, force=force, inputs=inputs, spare_edited=spare_edited)
    sealed = {target: _sealed(target, data, edited) for target, data in files.items()}
    sealed |= _ledgers(files)
    new_folders = {folder for target in sealed for folder in target.parents if not folder.exists()}
    staged = {target: target.with_name(f".{os.urandom(6).hex()}.saebook-tmp") for target in sealed}
    target = Path()
    try:
        for target, temporary in staged.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("xb") as file:
                file.write(sealed[target])
                file.flush()
                os.fsync(file.fileno())
        for target, temporary in staged.items():
            temporary.replace(target)
    except BaseException as error:
        _clean_up(staged.values(), new_folders)
        if isinstance(error, OSError):
            raise _write_error(target, error) from error
        raise


def _check_target(target: Path, force: bool, sources: list[Path], spare_edited: bool) -> None:
    blocker = next((folder for folder in target.parents if folder.exists()), None)
    if blocker is not None and not blocker.is_dir():
        raise SaebookError(f"{blocker}: this is a file, so nothing can be written inside it. Choose another folder.")
    if not target.exists():
        return
    if target.is_dir():
        raise SaebookError(f"{target}: this is a folder. Name a file to write.")
    if any(target.samefile(source) for source in sources):
        raise SaebookError(f"{target}: this is also an input, and inputs are never changed. Choose another name.")
    for lock in (f"~${target.name}", f".~lock.{target.name}#"):
        if target.with_name(lock).exists():
            raise SaebookError(
                f"{target}: open in Excel or another program. Close it, or delete {lock} if it is not open."
            )
    kind = None if force else _own_kind(target)
    if not force and (kind is None or (spare_edited and kind == b"edited")):
        cause = "holds your own inputs" if kind else "was changed since saebook wrote it, or is not saebook's"
        raise SaebookError(f"{target}: already exists and {cause}. Write elsewhere, or add --force to replace it.")


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode("ascii")


def _carries_seal(target: Path) -> bool:
    return target.suffix.lower() in WORKBOOK_SUFFIXES | _PAGES


def _sealed(target: Path, data: bytes, edited: bool) -> bytes:
    label = b"saebook edited " if edited else b"saebook fresh "
    if target.suffix.lower() in _PAGES:
        body = data + b"<!-- "
        return body + label + _digest(body) + b" -->\n"
    if target.suffix.lower() in WORKBOOK_SUFFIXES and (end := data.rfind(_ZIP_END)) >= 0:
        body = data[: end + _ZIP_END_BYTES - 2] + (len(label) + 64).to_bytes(2, "little")
        return body + label + _digest(body)
    return data


def _own_kind(target: Path) -> bytes | None:
    """b"fresh" or b"edited" for saebook's unchanged output, else None."""
    data = target.read_bytes()
    if not _carries_seal(target):
        return b"fresh" if _read_ledger(target.parent).get(os.fsencode(target.name)) == _digest(data) else None
    seal = _SEAL.search(data, max(0, len(data) - 100))
    return seal[1] if seal and seal[2] == _digest(data[: seal.start()]) else None


def _read_ledger(folder: Path) -> dict[bytes, bytes]:
    try:
        lines = (folder / LEDGER).read_bytes().splitlines()
    except OSError:
        return {}
    return {name: digest for digest, _, name in (line.partition(b"  ") for line in lines)}


def _ledgers(files: Mapping[Path, bytes]) -> dict[Path, bytes]:
    entries: dict[Path, dict[bytes, bytes]] = {}
    for target, data in files.items():
        if not _carries_seal(target):
            ledger = entries.setdefault(target.parent, _read_ledger(target.parent))
            ledger[os.fsencode(target.name)] = _digest(data)
    return {
        folder / LEDGER: b"".join(digest + b"  " + name + b"\n" for name, digest in sorted(ledger.items()))
        for folder, ledger in entries.items()
    }


def _clean_up(temporaries: Iterable[Path], new_folders: set[Path]) -> None:
    for temporary in temporaries:
        with suppress(OSError):
            temporary.unlink()
    for folder in sorted(new_folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def _write_error(target: Path, error: OSError) -> SaebookError:
    if isinstance(error, PermissionError):
        fix = "Close it if it is open in Excel, or choose a folder that you may write to."
    else:
        fix = "Free some space, or choose another folder or name."
    return SaebookError(f"{target}: cannot be written ({error.strerror}). {fix}")
