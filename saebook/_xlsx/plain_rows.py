"""Reading and refreshing a tab's ordinary cells as text, which takes half the time that an XML tree does.

A cell is plain if it is spelled exactly as Excel, LibreOffice or XlsxWriter spell a number, a shared string or an
ordinary formula. A row with any other cell, and all around the rows, is left to the XML parser.
"""

from collections.abc import Callable, Iterable

from saebook._regex import regex
from saebook._xlsx.cells import Position, column_number
from saebook._xlsx.strings import number_text

# Its column's letters, its type, its shared formula's number, its formula and its value; None for what it lacks.
PlainCell = tuple[str, str | None, str | None, str | None, str | None]

# "(?:x|)" means "(?:x)?", and is faster.
_START = r'<c r="([A-Z]+)[0-9]+"(?: s="[0-9]+"|)'
_CHARACTERS = r"[^<>&\x00-\x08\x0b-\x1f]*"
_TEXT = rf"((?>{_CHARACTERS}(?:&(?:amp|lt|gt|quot);{_CHARACTERS})*))"
_FORMULA = rf'<f(?:| t="shared"(?: ref="[A-Z0-9:]+")? si="([0-9]+)"| aca="false")(?:>{_TEXT}</f>|/>)'
_CELL = regex(rf'{_START}(?:| t="([a-z]+)")(?:>(?:{_FORMULA}|)(?:<v>{_TEXT}</v>|)</c>|/>)')
_NUMBER = regex(rf'({_START}(?:| t="n")>(?:<f(?: [^<>]*|)>[^<]*(?:</f>|)|)<v>)([^<]*)(?=</v></c>)')
_ROW = regex(rb'<row r="([0-9]{1,7})"[^<>/]*>')
_ENTITIES = (("&lt;", "<"), ("&gt;", ">"), ("&quot;", '"'), ("&amp;", "&"))
_LONGEST_ROW = 1_000_000  # bytes


def take_plain_rows(part: bytes, take: Callable[[int, Iterable[PlainCell]], None]) -> bytes:
    """Hand over each row of plain cells with its number, and return the part with those rows emptied."""

    def emptied(row: int, cells: bytes) -> bytes:
        pieces = _CELL.split(cells.decode())
        step = _CELL.groups + 1
        if any(pieces[::step]):
            return cells
        take(row, zip(*(pieces[group::step] for group in range(1, step)), strict=True))
        return b""

    return _with_rows(part, emptied)


def decoded(text: str) -> str:
    """A plain cell's formula or value, without XML's entities."""
    for entity, character in _ENTITIES if "&" in text else ():
        text = text.replace(entity, character)
    return text


def with_numbers(part: bytes, numbers: dict[Position, float]) -> bytes:
    """The part with these in the place of plain cells' stored numbers. Each that finds its place leaves `numbers`."""
    rows = {row for row, _ in numbers}

    def refreshed(row: int, cells: bytes) -> bytes:
        if row not in rows:
            return cells
        pieces = _NUMBER.split(cells.decode())
        for at in range(2, len(pieces), _NUMBER.groups + 1):
            if (number := numbers.pop((row, column_number(pieces[at])), None)) is not None:
                pieces[at + 1] = number_text(number)
            pieces[at] = ""
        return "".join(pieces).encode()

    return _with_rows(part, refreshed) if rows else part


def _with_rows(part: bytes, change: Callable[[int, bytes], bytes]) -> bytes:
    """The part with the cells of each row, by its number, replaced by what `change` makes of them."""
    if b"<!" in part or part.find(b"<?", 4) >= 0:  # what looks like a row could be inside a comment, or the like
        return part
    pieces: list[bytes] = []
    done = 0
    while (row := _ROW.search(part, done)) and (end := part.find(b"</row>", row.end())) >= 0:
        cells = part[row.end() : end]
        pieces += part[done : row.end()], change(int(row[1]), cells) if len(cells) < _LONGEST_ROW else cells
        done = end
    return b"".join([*pieces, part[done:]]) if pieces else part
