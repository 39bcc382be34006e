"""Showing a result to a person: paragraphs and tables, as text in 100 columns or as HTML for a notebook.

A result is described once, as a list of blocks. The command line prints them, and the result's `repr` shows them.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Self

WIDTH = 100
ROWS_SHOWN = 20  # of a list of workbooks, without --all

_GAP = "  "
_NARROWEST_TEXT = 16  # to which a table's column of text is wrapped
_FILE = r"\S*\.(?:xls[xm]?|csv|toml|html)\b\S*"
_OPTION = r"--?[a-z][a-z-]*(?: \"[^\"]{0,60}\"\S*| [^\s-]\S*)?"
# What a reader may want to copy stays on one line: a command, an option, a quoted name, a path with spaces, a word.
_UNBROKEN = (
    rf"saebook [a-z]+(?: {_OPTION}| {_FILE})*(?!\S)|{_OPTION}(?!\S)|\(?\"[^\"]{{0,60}}\"\S*"
    rf"|(?=[^\s\\/]*[\\/])(?:\S+ ){{0,4}}?{_FILE}|\S+"
)


class TextTable(NamedTuple):
    """A table whose cells are already text."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: Collection[int] = (0,)  # the columns of words, which align left; those of numbers align right
    title: str = ""
    groups: Sequence[str] = ()  # a heading above each column's own; neighbours with the same one share it


Block = str | TextTable  # text is a paragraph, and "" an empty line


class Summarized:
    """A result whose `repr` is a short summary. A dataclass needs `repr=False` to inherit it."""

    __slots__ = ()

    def _headline(self) -> Sequence[Block]:
        """What `repr` shows."""
        return getattr(self, "_blocks", None) or [f"<saebook.{type(self).__name__}>"]

    def _summary(self) -> Sequence[Block]:
        """What a notebook shows, and the command line prints."""
        return self._headline()

    def _described(self, blocks: Iterable[Block]) -> Self:
        """Store a summary that needs more than the result's fields. It is no field, so equality ignores it."""
        object.__setattr__(self, "_blocks", list(blocks))
        return self

    def __repr__(self) -> str:
        return "\n".join(as_lines(self._headline()))

    def _repr_html_(self) -> str | None:
        blocks = self._summary()
        return as_html(blocks) if any(isinstance(block, TextTable) for block in blocks) else None


def figure(value: float | None, spec: str) -> str:
    """A number in the Python format `spec`, or a dash where there is none."""
    return "-" if value is None else format(value, spec)


def percent_change(before: float | None, after: float | None) -> str:
    """Such as "+2.3%", or a dash where there is nothing to compare with."""
    return f"{after / before - 1:+z.1%}" if before and after is not None else "-"


def wrapped(text: str, width: int = WIDTH, hang: int = 2) -> Iterator[str]:
    """The lines of a paragraph, the later ones indented by `hang` more. A path or a command is never broken."""
    for paragraph in text.split("\n"):
        if len(paragraph) <= width:
            yield paragraph
            continue
        indent = len(paragraph) - len(paragraph.lstrip())
        start, end, margin = 0, indent, ""
        for unit in re.finditer(_UNBROKEN, paragraph):
            if len(margin) + unit.end() - start > width and end > indent:
                yield margin + paragraph[start:end]
                start, margin = unit.start(), " " * (indent + hang)
            end = unit.end()
        yield margin + paragraph[start:end]


def as_lines(blocks: Iterable[Block]) -> list[str]:
    """Plain text, with one empty line before and after each table."""
    lines: list[str] = []
    for block in blocks:
        for line in wrapped(block) if isinstance(block, str) else ("", *table_lines(block), ""):
            if line or (lines and lines[-1]):
                lines.append(line)
    return lines[:-1] if lines and not lines[-1] else lines


def as_html(blocks: Iterable[Block]) -> str:
    """HTML in which all text is escaped."""
    from html import escape

    def row(table: TextTable, tag: str, cells: Sequence[str]) -> str:
        sides = ("left" if index in table.left else "right" for index in range(len(cells)))
        texts = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(texts)}</tr>"

    parts = []
    for block in filter(None, blocks):
        if isinstance(block, str):
            parts.append(f"<p>{escape(block)}</p>")
            continue
        caption = f"<caption>{escape(block.title)}</caption>" if block.title else ""
        head = "".join(row(block, "th", cells) for cells in (block.groups, block.header) if any(cells))
        body = "".join(row(block, "td", cells) for cells in block.rows)
        parts.append(f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>")
    # These classes keep Jupyter from reading text between two dollar signs as mathematics.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def table_lines(table: TextTable) -> Iterator[str]:
    """Aligned columns. Where they are too wide, words are wrapped; failing that, the last columns go below."""
    yield from wrapped(table.title) if table.title else ()
    waiting = list(range(1, len(table.header)))
    while True:
        count = len(waiting)
        while count > 1 and _span(_widths(table, [0, *waiting[:count]])) > WIDTH:
            count -= 1
        while table.groups and 1 < count < len(waiting) and _splits_a_group(table, waiting[:count], waiting[count]):
            count -= 1
        yield from _aligned(table, _widths(table, [0, *waiting[:count]]))
        if not (waiting := waiting[count:]):
            return
        yield ""


def _splits_a_group(table: TextTable, columns: Sequence[int], following: int) -> bool:
    """Whether the last of `columns` shares its heading with the next one, and could go below with it."""
    return table.groups[columns[0]] != table.groups[columns[-1]] == table.groups[following] != ""


def _span(widths: dict[int, int]) -> int:
    return sum(widths.values()) + len(_GAP) * (len(widths) - 1)


def _grouped(table: TextTable, columns: Iterable[int]) -> list[tuple[str, list[int]]]:
    return (
        [(name.strip(), list(run)) for name, run in groupby(columns, table.groups.__getitem__)] if table.groups else []
    )


def _widths(table: TextTable, columns: Sequence[int]) -> dict[int, int]:
    """By column. The widest columns of words give way until the table fits, or they can give no more."""
    widths = {at: max(len(row[at]) for row in (table.header, *table.rows)) for at in columns}
    for name, run in _grouped(table, columns):
        widths[run[0]] += max(0, len(name) - _span({at: widths[at] for at in run}))
    if _span(widths) > WIDTH:
        least = {at: _narrowest(table, at) for at in columns if at in table.left}
        while _span(widths) > WIDTH and (loose := [at for at in least if widths[at] > least[at]]):
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _narrowest(table: TextTable, column: int) -> int:
    units = (len(unit) + 1 for row in table.rows for unit in re.findall(_UNBROKEN, row[column]))
    return max(_NARROWEST_TEXT, len(table.header[column]), *units)


def _aligned(table: TextTable, widths: dict[int, int]) -> Iterator[str]:
    groups = (name.rjust(_span({at: widths[at] for at in run})) for name, run in _grouped(table, widths))
    if headings := _GAP.join(groups).rstrip():
        yield headings
    for row in (table.header, *table.rows):
        cells = {at: list(wrapped(row[at], width, hang=1)) for at, width in widths.items()}
        for line in range(max(map(len, cells.values()))):
            texts = {at: cell[line] if line < len(cell) else "" for at, cell in cells.items()}
            padded = (
                text.ljust(widths[at]) if at in table.left else text.rjust(widths[at]) for at, text in texts.items()
            )
            yield _GAP.join(padded).rstrip()
