"""Text as the file format stores it, where _x000D_ stands for a character that XML cannot hold."""

from saebook._regex import regex
from saebook._xlsx.package import Element

_ESCAPED = regex(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = regex(r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def escape(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def number_text(value: float) -> str:
    """A number as the file stores it, with every digit and no ".0"."""
    return repr(value + 0.0).removesuffix(".0")  # adding zero turns -0.0 into 0.0


def rich_text(item: Element) -> str:
    """The text of a shared or inline string: its runs joined, without phonetic hints."""
    if len(item) == 1 and not len(only := item[0]):
        return unescape(only.text or "")
    return unescape("".join(run.text or "" for path in ("{*}t", "{*}r/{*}t") for run in item.iterfind(path)))
