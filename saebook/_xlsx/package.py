"""The zip of XML parts that an xlsx file is: opening it safely, and following its relationships."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from saebook._errors import SaebookError
from saebook._files import ZIP_ERRORS, StrPath, read_bytes

FILE_LIMIT_BYTES = 100 * 2**20
UNPACKED_LIMIT_BYTES = 250 * 2**20
PART_LIMIT = 20_000

CONTENT_TYPES = "[Content_Types].xml"

Element = etree._Element

_KEPT_BYTES = 8 * 2**20  # a file that unpacks to less keeps its parts, since an edit reads them again
_SAFE: dict[str, Any] = {"resolve_entities": False, "no_network": True, "load_dtd": False}
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


class Relationship(NamedTuple):
    kind: str  # the last word of its type, such as "worksheet"
    part: str


class Package:
    """An xlsx or xlsm file, held in memory."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.data = data
        _refuse_other_formats(path, data)
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except ZIP_ERRORS as error:
            raise SaebookError(f"{path}: the file is truncated or damaged. Copy or download it again.") from error
        self.entries = self._archive.infolist()
        self._by_name = {_key(entry.filename): entry for entry in self.entries}
        self._check_entries()
        self._is_small = sum(entry.file_size for entry in self.entries) < _KEPT_BYTES
        self._kept: dict[str, bytes] = {}
        self.workbook_part = self._find_workbook()

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._by_name

    def entry(self, part: str) -> zipfile.ZipInfo:
        if part not in self:
            raise self.damaged(part, "is missing")
        return self._by_name[_key(part)]

    def read(self, part: str) -> bytes:
        entry = self.entry(part)
        if entry.filename not in self._kept:
            data = self._unpacked(part, entry)
            if not self._is_small:
                return data
            self._kept[entry.filename] = data
        return self._kept[entry.filename]

    def _unpacked(self, part: str, entry: zipfile.ZipInfo) -> bytes:
        try:
            # Asking for the declared size keeps a part that lies about it from filling the memory.
            with self._archive.open(entry) as file:
                return file.read(entry.file_size + 1)
        except ZIP_ERRORS as error:
            raise self.damaged(part, "cannot be unpacked") from error

    def refuse_entities(self) -> None:
        """Refuse the file if any XML part declares entities. Call it before another library parses the file."""
        for entry in self.entries:
            if entry.filename.lower().endswith((".xml", ".rels")):
                self._encoding(entry.filename, self.read(entry.filename))

    def parse(self, part: str, data: bytes | None = None) -> Element:
        """The root element of an XML part, or of `data` in its place."""
        data = self.read(part) if data is None else data
        with self.reading(part):
            return etree.fromstring(data, etree.XMLParser(encoding=self._encoding(part, data), **_SAFE))

    def stream(self, part: str, data: bytes, *tags: str) -> Iterator[Element]:
        """The elements with these tags, each discarded after its turn, so that a large part takes little memory."""
        wanted = [f"{{*}}{tag}" for tag in tags]
        encoding = self._encoding(part, data)
        for _, element in etree.iterparse(io.BytesIO(data), tag=wanted, encoding=encoding, **_SAFE):
            yield element
            element.clear()
            if (previous := element.getprevious()) is not None:
                element.getparent().remove(previous)

    def relationships(self, part: str) -> dict[str, Relationship]:
        """The parts that `part` refers to, by relationship id."""
        if relationships_part(part) not in self:
            return {}
        folder = posixpath.join("/", posixpath.dirname(part))
        return {
            link.get("Id", ""): Relationship(
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))).lstrip("/"),
            )
            for link in self.parse(relationships_part(part)).iterfind("{*}Relationship")
            if link.get("TargetMode") != "External"
        }

    def related(self, part: str, kind: str) -> list[str]:
        """The parts of one kind that `part` refers to."""
        return [link.part for link in self.relationships(part).values() if link.kind == kind and link.part in self]

    def suffix(self) -> str:
        """What the file's name should end in."""
        main = " ".join(re.findall(r"[\w.]+\.main\+xml", self.read(CONTENT_TYPES).decode(errors="replace")))
        return f".xl{'t' if 'template' in main else 's'}{'m' if 'macroEnabled' in main else 'x'}"

    def damaged(self, part: str, cause: str) -> SaebookError:
        """The error to raise for a damaged part. `cause` continues a sentence that starts with the part."""
        return SaebookError(f"{self.path}: damaged: its part {part} {cause}. Restore a copy, or repair it in Excel.")

    @contextmanager
    def reading(self, part: str) -> Iterator[None]:
        """Turn what malformed content raises into an error that names the part."""
        try:
            yield
        except etree.XMLSyntaxError as error:
            raise self.damaged(part, "is not well-formed XML") from error
        except (ValueError, LookupError, OverflowError) as error:
            raise self.damaged(part, f"holds something invalid ({str(error)[:80]})") from error

    def _encoding(self, part: str, data: bytes) -> str:
        """A part's encoding, UTF-8 or UTF-16. A DOCTYPE is refused, and no other encoding is let in to hide one."""
        encoding = {b"\xff\xfe": "UTF-16LE", b"\xfe\xff": "UTF-16BE"}.get(data[:2], "UTF-8")
        if "<!DOCTYPE".encode(encoding) in data:
            raise SaebookError(
                f"{self.path}: its part {part} declares XML entities (a DOCTYPE), which no spreadsheet program "
                "writes and saebook never expands. Get a clean copy."
            )
        return encoding

    def _check_entries(self) -> None:
        if sum(entry.file_size for entry in self.entries) > UNPACKED_LIMIT_BYTES:
            raise SaebookError(
                f"{self.path}: unpacks to more than the limit of {UNPACKED_LIMIT_BYTES // 2**20} MB. "
                "Remove the tabs that are not needed."
            )
        if len(self.entries) > PART_LIMIT:
            raise SaebookError(f"{self.path}: has more than the limit of {PART_LIMIT:,} parts. Remove unneeded tabs.")
        if any(entry.flag_bits & 1 for entry in self.entries):
            raise SaebookError(f"{self.path}: an encrypted zip archive, not a workbook. Unpack it first.")
        for entry in self.entries:
            if self.entry(entry.filename) is not entry:
                raise self.damaged(entry.filename, "occurs twice")
            if entry.compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise self.damaged(entry.filename, "is compressed in a way that xlsx does not allow")

    def _find_workbook(self) -> str:
        main = next(iter(self.related("", "officeDocument")), "")
        if main.endswith(".bin"):
            raise SaebookError(f"{self.path}: a binary workbook (.xlsb), which saebook cannot read. {_SAVE_AS}")
        if "mimetype" in self:
            raise SaebookError(f"{self.path}: an OpenDocument file (.ods), not an xlsx workbook. {_SAVE_AS}")
        if not main or etree.QName(self.parse(main)).localname != "workbook":
            raise SaebookError(f"{self.path}: a zip archive or another kind of document, not a workbook. Name an xlsx.")
        return main


def open_package(path: StrPath) -> Package:
    """Open an xlsx or xlsm file, or say clearly why it cannot be."""
    return Package(Path(path), read_bytes(Path(path), FILE_LIMIT_BYTES))


def relationships_part(part: str) -> str:
    """The name of the .rels part that lists what `part` refers to."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def relationship_id(element: Element) -> str:
    """The r:id attribute, whose namespace differs between the transitional and the strict format."""
    return next((str(value) for key, value in element.items() if str(key).endswith("}id")), "")


def namespace(element: Element) -> str:
    """The "{...}" that the element's tag starts with."""
    return element.tag[: element.tag.find("}") + 1]


def is_set(element: Element, attribute: str) -> bool:
    """Whether a logical attribute is true."""
    return element.get(attribute) in {"1", "true"}


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def _refuse_other_formats(path: Path, data: bytes) -> None:
    if data.startswith(b"PK"):
        return
    if not data:
        raise SaebookError(f"{path}: the file is empty. Copy or download it again.")
    if path.name.startswith("~$"):
        raise SaebookError(f"{path}: Excel's lock file for an open workbook, not a workbook. Leave it out.")
    if not data.startswith(_COMPOUND_FILE):
        kind = "a PDF" if data.startswith(b"%PDF") else "a web page or XML" if b"<" in data[:8] else "perhaps a CSV"
        raise SaebookError(f"{path}: not an xlsx workbook, whatever its name says ({kind}). {_SAVE_AS}")
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise SaebookError(f"{path}: encrypted with a password. Open it in Excel and save a copy without the password.")
    raise SaebookError(f"{path}: an Excel 97-2003 workbook (.xls), which saebook cannot recompute. {_SAVE_AS}")
