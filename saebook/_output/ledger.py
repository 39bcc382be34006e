"""The `.saebook` file of a folder: a line of SHA-256 digest and name for each output that carries no seal itself."""

import hashlib
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_LEDGER = ".saebook"
_PATIENCE_S = 5  # a lock that is held for longer was left by a run that was killed


def digest(data: bytes) -> bytes:
    """The SHA-256 digest, in hexadecimal."""
    return hashlib.sha256(data).hexdigest().encode("ascii")


def is_listed(path: Path, data: bytes) -> bool:
    """Whether the folder's ledger has this content, under any name, since Windows ignores letter case."""
    return digest(data) in _read(path.parent).values()


@contextmanager
def ledgers_listing(files: Mapping[Path, bytes]) -> Iterator[dict[Path, bytes]]:
    """The ledgers with these files added, to be written inside the block. Other runs into these folders wait."""
    with ExitStack() as turns:
        ledgers = {}
        for folder in sorted({path.parent for path in files}):
            with suppress(FileNotFoundError):  # there is no temporary folder to keep a lock in
                turns.enter_context(_turn(folder))
            added = {os.fsencode(path.name): digest(data) for path, data in files.items() if path.parent == folder}
            lines = sorted((_read(folder) | added).items())
            ledgers[folder / _LEDGER] = b"".join(b"%b  %b\n" % (listed, name) for name, listed in lines)
        yield ledgers


def _read(folder: Path) -> dict[bytes, bytes]:
    """A folder's digests by file name; none if its ledger cannot be read."""
    try:
        lines = (folder / _LEDGER).read_bytes().splitlines()
    except OSError:
        return {}
    return {name: listed for listed, _, name in (line.partition(b"  ") for line in lines)}


@contextmanager
def _turn(folder: Path) -> Iterator[None]:
    """Hold a lock on the folder's ledger, so that runs side by side do not drop each other's lines.

    The lock is a file in the temporary folder, since the folder itself may not exist yet.
    """
    from tempfile import gettempdir

    key = digest(os.fsencode(os.path.normcase(os.path.realpath(folder))))[:16].decode()
    lock, deadline = Path(gettempdir(), f"saebook-{key}.lock"), time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        try:
            lock.touch(exist_ok=False)
            break
        except OSError:
            time.sleep(0.005)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
