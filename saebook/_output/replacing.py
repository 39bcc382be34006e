"""Putting several files in place as one step.

Windows will not rename or replace a file that another program has open. So the new files are written under temporary
names, the old ones step aside, and only then do the new ones take their names. Until the last has, all can be undone.
"""

import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from saebook._errors import SaebookError

# On Windows, virus scanners and indexers hold a new file for a moment.
_PAUSES_S = (0.02, 0.08, 0.3, 0.6) if os.name == "nt" else ()


class _Swap(NamedTuple):
    target: Path
    new: Path  # where the new file waits
    old: Path  # where the old one does


def replace_together(files: Mapping[Path, bytes]) -> None:
    """Write every file or, if one cannot be written, leave the folders as they were and name it in the error."""
    if not files:
        return
    swaps = [_Swap(target, _beside(target, "tmp"), _beside(target, "old")) for target in files]
    new_folders = {folder for target in files for folder in target.parents if not folder.exists()}
    swap, renaming = swaps[0], False
    try:
        for swap in swaps:
            _write(swap.new, files[swap.target])
        renaming = True
        for swap in swaps[:-1]:  # the last is never undone, so a lone file is never absent
            if os.path.lexists(swap.target):
                _rename(swap.target, swap.old)
        for swap in swaps:
            _rename(swap.new, swap.target)
    except BaseException as error:
        # The disk says how far it got, since Ctrl-C may come between any two lines.
        if renaming and not swaps[-1].new.exists():
            _remove(each.old for each in swaps)
            raise
        stranded = _undo(swaps) if renaming else []
        _remove((each.new for each in swaps), new_folders)
        if stranded:
            raise SaebookError(
                f"{swap.target}: writing stopped here, and could not be undone. {' '.join(stranded)}"
            ) from error
        if isinstance(error, OSError):
            raise write_error(swap.target, error) from error
        raise
    _remove(each.old for each in swaps)


def write_error(target: Path, error: OSError) -> SaebookError:
    """The error to raise for a file that cannot be written, with what to do about it."""
    if isinstance(error, PermissionError):
        fix = "Close it if it is open in Excel or another program, or choose a folder that you may write to."
    else:
        fix = "Free some space, or choose another folder or name."
    return SaebookError(f"{target}: cannot be written ({error.strerror}), so nothing was replaced. {fix}")


def _beside(target: Path, ending: str) -> Path:
    """A temporary path in the target's folder. Its name is short, since the target's may be near Windows' limit."""
    return target.with_name(f".{os.urandom(6).hex()}.saebook-{ending}")


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _rename(source: Path, target: Path) -> None:
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


def _undo(swaps: Iterable[_Swap]) -> list[str]:
    """Put the old files back, and take away new ones that had none. Returns what is left for the user to do."""
    stranded = []
    for target, new, old in swaps:
        had_old = os.path.lexists(old)
        try:
            if had_old:
                _rename(old, target)
            elif not new.exists():
                _rename(target, new)
        except OSError:
            stranded.append(f"Rename {old} to {target.name}." if had_old else f"Delete {target}.")
    return stranded


def _remove(files: Iterable[Path], folders: Iterable[Path] = ()) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()
