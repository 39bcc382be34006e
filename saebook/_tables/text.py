"""Bytes to text, in any encoding that Excel, Notepad or PowerShell saves."""

import codecs
import unicodedata
from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import StrPath, read_bytes
from saebook._regex import regex

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 4096
_INVISIBLE = regex("[\0\x1a\u00ad\u200b\u200e\u200f\u2060\ufeff]")  # \x1a ends a file from DOS
_ODD_SPACES = regex("[\u00a0\u2007\u2009\u202f]")
_CONTROL_CODES = regex(rb"[\x01-\x08\x0e-\x19]")
_ANOTHER_SCRIPT = regex("[\x80-\u00ff\u0152-\u2122\ufffd]{4}")  # no Western word has four accents in a row


def read_text(path: StrPath, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """A text file's contents, with "\\n" line ends, plain spaces and no invisible characters."""
    return decode(read_bytes(Path(path), limit_bytes), Path(path))


def decode(data: bytes, path: Path) -> str:
    """As `read_text`, for bytes that came from `path`."""
    return clean(_decode_wide(data, path) or _decode_narrow(data, path))


def clean(text: str) -> str:
    """Text with "\\n" line ends, plain spaces, no invisible characters, and each accent joined to its letter."""
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else _ODD_SPACES.sub(" ", unicodedata.normalize("NFC", text))


def _decode_wide(data: bytes, path: Path) -> str | None:
    """The text if it is UTF-16 or UTF-32; else None."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(encoding) if encoding else None
    except UnicodeDecodeError:
        raise SaebookError(f"{path}: damaged or cut short as {encoding} text. Save it again as CSV UTF-8.") from None


def _unmarked_utf16(data: bytes) -> str | None:
    """The encoding of UTF-16 without a byte-order mark, in which every other byte of Latin text is zero; else None."""
    head = data[:_SNIFFED_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("saebook-windows-1252", _as_windows_1252)


def _decode_narrow(data: bytes, path: Path) -> str:
    """The text as UTF-8, with Windows-1252 for bytes that are not. A binary file or another script is an error."""
    if data.startswith(b"%PDF") or len(_CONTROL_CODES.findall(data, 0, _SNIFFED_BYTES)) > _SNIFFED_BYTES / 200:
        raise SaebookError(f"{path}: this is not a text file or an Excel workbook. Save it as CSV or xlsx.")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Byte by byte, since a file edited in two programs may hold both encodings.
        text = data.decode("utf-8", errors="saebook-windows-1252")
    if garbled := _ANOTHER_SCRIPT.search(text):
        line = text.count("\n", 0, garbled.start()) + 1
        raise SaebookError(f"{path}, line {line}: the encoding is not UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return text
