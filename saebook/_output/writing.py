"""Which files may be replaced, and writing them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import file_and_sheet
from saebook._output.replacing import replace_together, write_error
from saebook._output.seal import EDITED, FRESH, own_kind, sealed_files


def check_targets(
    targets: Iterable[Path], *, force: bool, inputs: Iterable[Path] = (), spare_edited: bool = False
) -> None:
    """Refuse, before any slow work, what `write_outputs` would refuse.

    With `spare_edited`, a file that saebook made from a user's workbook counts as the user's own.
    """
    sources = [file for file, _ in map(file_and_sheet, inputs) if file.exists()]
    for target in targets:
        try:
            _check_target(target, force, sources, spare_edited)
        except OSError as error:
            raise write_error(target, error) from error


def write_outputs(
    files: Mapping[Path, bytes],
    *,
    force: bool,
    inputs: Iterable[Path] = (),
    edited: bool = False,
    spare_edited: bool = False,
) -> None:
    """Seal the files and put them in place: all of them or, after an error, none.

    `edited` marks workbooks that carry a user's inputs, which a later `build` must not replace.
    """
    check_targets(files, force=force, inputs=inputs, spare_edited=spare_edited)
    with sealed_files(files, EDITED if edited else FRESH) as sealed:
        replace_together(sealed)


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
    if os.name == "nt":  # fails for a read-only file, and for a CSV that is open in Excel, which has no lock file
        target.open("r+b").close()
    kind = None if force else own_kind(target)
    if not force and (kind is None or (spare_edited and kind == EDITED)):
        cause = "holds your own inputs" if kind else "was changed since saebook wrote it, or is not saebook's"
        raise SaebookError(f"{target}: already exists and {cause}. Write elsewhere, or add --force to replace it.")
