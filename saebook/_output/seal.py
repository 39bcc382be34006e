"""How saebook knows its own unchanged output: by a SHA-256 seal, such as "saebook fresh 9b53…".

A workbook that saebook laid out carries the seal as a custom document property, and a page as its last line, so the
seal travels with the file. Any other file is listed in a `.saebook` file in its folder. That includes a copy of
somebody else's workbook, to which nothing is added.
"""

import hashlib
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from pathlib import Path

from saebook._files import WORKBOOK_SUFFIXES, ZIP_ERRORS
from saebook._output.ledger import digest, is_listed, ledgers_listing
from saebook._regex import regex

FRESH, EDITED = b"fresh", b"edited"  # whether it holds a user's inputs
PROPERTY = "saebook seal"
_NO_DIGEST = b"0" * 64
BLANK_SEAL = f"saebook fresh {_NO_DIGEST.decode()}"  # the property's value until the workbook is sealed

_PAGES = {".html", ".htm"}
_PROPERTIES = "docProps/custom.xml"
_SEAL = regex(rb"saebook (fresh|edited) ([0-9a-f]{64})")
_LAST_SEAL = regex(_SEAL.pattern + rb"(?: -->\n)?\Z")
_LARGEST_BYTES = 2**28  # unpacked; a larger workbook is listed in the ledger


@contextmanager
def sealed_files(files: Mapping[Path, bytes], kind: bytes) -> Iterator[dict[Path, bytes]]:
    """The files as they are to be written inside the block, followed by the `.saebook` files that they need."""
    sealed, listed = dict(files), {}
    for target, data in files.items():
        is_workbook = target.suffix.lower() in WORKBOOK_SUFFIXES
        if target.suffix.lower() in _PAGES:
            body = data + b"<!-- "
            sealed[target] = body + _seal(kind, digest(body)) + b" -->\n"
        elif is_workbook and (properties := _sealed_properties(data, _read_properties(data), kind)):
            sealed[target] = _with_properties(data, properties)
        else:
            sealed[target] = listed[target] = _without_old_seal(data) if is_workbook else data
    with ledgers_listing(listed) as ledgers:
        yield sealed | ledgers


def own_kind(path: Path) -> bytes | None:
    """FRESH or EDITED for saebook's unchanged output, else None."""
    data, is_workbook = path.read_bytes(), path.suffix.lower() in WORKBOOK_SUFFIXES
    if (last := _last_seal(data)) and last[2] == digest(data[: last.start()]):
        return last[1]
    if is_workbook and (stored := _SEAL.search(properties := _read_properties(data))):
        return stored[1] if _sealed_properties(data, properties, stored[1]) == properties else None
    if is_listed(path, data):
        return EDITED if is_workbook else FRESH  # a listed workbook was made from a user's
    return None


def is_as_built(workbook: bytes) -> bool:
    """Whether saebook laid out every part of this file, and nobody has typed into it since, by any means."""
    properties = _read_properties(workbook)
    return _seal(FRESH, b"") in properties and _sealed_properties(workbook, properties, FRESH) == properties


def _seal(kind: bytes, content_digest: bytes) -> bytes:
    return b"saebook %b %b" % (kind, content_digest)


def _last_seal(data: bytes) -> re.Match[bytes] | None:
    """A page's last line, or the zip comment in which workbooks of saebook's first release have their seal."""
    return _LAST_SEAL.search(data, max(0, len(data) - 100))


def _without_old_seal(data: bytes) -> bytes:
    """The workbook without a seal in its zip comment. The two bytes before such a comment are its length."""
    last = _last_seal(data)
    return data[: last.start() - 2] + b"\0\0" if last and data[last.start() - 2] == len(last[0]) else data


def _read_properties(data: bytes) -> bytes:
    """A workbook's custom properties. Empty if it has none, or its zip is not one that `_with_properties` can copy."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
            names = "".join(entry.orig_filename for entry in entries)
            if not names.isascii() or "\\" in names or sum(entry.file_size for entry in entries) > _LARGEST_BYTES:
                return b""
            with archive.open(_PROPERTIES) as part:
                return part.read(archive.getinfo(_PROPERTIES).file_size)
    except (KeyError, *ZIP_ERRORS):
        return b""


def _sealed_properties(data: bytes, properties: bytes, kind: bytes) -> bytes | None:
    """The custom properties with the seal of every part's name and content. None if they have no seal to replace."""
    blank, found = _SEAL.subn(_seal(kind, _NO_DIGEST), properties, count=1)
    if not found:
        return None
    whole = hashlib.sha256(blank)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for entry in sorted(archive.infolist(), key=lambda each: each.filename):
                if entry.filename != _PROPERTIES:
                    with archive.open(entry) as part:
                        whole.update(entry.filename.encode() + b"\0" + digest(part.read(entry.file_size)))
    except ZIP_ERRORS:
        return None
    return _SEAL.sub(_seal(kind, whole.hexdigest().encode("ascii")), blank, count=1)


def _with_properties(data: bytes, properties: bytes) -> bytes:
    """The workbook with new custom properties. Other parts are copied still packed, which is much faster."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        entries = sorted(old.infolist(), key=lambda each: each.header_offset)
        ends = [*(entry.header_offset for entry in entries[1:]), old.start_dir]
        for entry, end in zip(entries, ends, strict=True):
            if entry.filename == _PROPERTIES:
                new.writestr(copy(entry), properties)
            else:
                new.filelist.append(moved := copy(entry))
                moved.header_offset = buffer.tell()
                buffer.write(data[entry.header_offset : end])
                new.start_dir = buffer.tell()
    return buffer.getvalue()
