"""Finding a table's header, which may lie below titles and take up several rows."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest

from saebook._errors import SaebookError
from saebook._regex import regex
from saebook._tables.body import Row, is_label, is_unit, is_units_row
from saebook._tables.dates import are_months_in_a_run, to_month
from saebook._tables.grid import Grid
from saebook._tables.headings import Headings
from saebook._tables.numbers import Cell, to_text

WITHIN_ROWS = 100
_SOUGHT_IN_ROWS = 5000  # to tell the user where a header is that lies too low
_MOST_ROWS_ABOVE = 2
_YEAR = regex(r"(?:19|20)\d\d")

Rank = tuple[int, int, int]  # of a row as the header: its required names, known names, and different words


@dataclass(frozen=True)
class Header:
    """A table's header: where it is in its grid, and a heading for each column. `row` is the index of its main row."""

    grid: Grid
    row: int
    start: int  # the first row below it
    headings: list[str]  # as the file has them, with any group in front and any unit in brackets
    lines: list[Row] = field(default_factory=list)  # its rows, which a long report repeats on every page
    groups: list[str] = field(default_factory=list)  # the merged cell above each column, if there is one
    other_forms: list[tuple[str, ...]] = field(default_factory=list)
    title: str = ""  # the nearest text above

    @cached_property
    def index(self) -> Headings:
        return Headings(self.headings, self.other_forms)


@dataclass(frozen=True)
class Wanted:
    """What a caller knows of the header that it looks for."""

    spellings: Mapping[str, Sequence[str]]  # folded, by name
    required: Sequence[str]
    is_heading: Callable[[str], bool] | None
    runs_across: Callable[[list[str]], bool] | None

    def rank(self, header: Header) -> Rank:
        """How well a row fits as the header. Higher is better."""
        texts = [text for text in header.headings if text]
        labels = set(filter(is_label, texts))
        found = {name: header.index.find(spellings) for name, spellings in self.spellings.items()}
        known = sum(bool(at) and header.headings[at[0]] in labels for at in found.values())
        if self.is_heading and all(text in labels or _YEAR.fullmatch(text) for text in texts):
            known += min(2, sum(map(self.is_heading, labels)))  # capped, or a wordy row of data could outdo the header
        if self.runs_across and self.runs_across(texts):
            known += 3
        return sum(bool(found[name]) for name in self.required), known, len(labels)


def likeliest_header(grid: Grid, wanted: Wanted) -> tuple[Header, Rank] | None:
    """The best-ranked header in the first `WITHIN_ROWS` rows, with its rank; None if they are empty."""
    head = list(islice(grid, WITHIN_ROWS + 2))
    widths = [len(_filled(row)) for row in head[:WITHIN_ROWS]]
    least = max(1, min(2, max(widths, default=0)))  # one cell alone is a title, unless no row has more
    headers = [_header_at(grid, head, index) for index, width in enumerate(widths) if width >= least]
    return max(((header, wanted.rank(header)) for header in headers), key=lambda each: each[1], default=None)


def refuse_lower_header(grid: Grid, wanted: Wanted, best: Rank) -> None:
    """Raise an error if a row below the first `WITHIN_ROWS` ranks higher as the header than the `best` of them."""
    for index, row in enumerate(islice(grid, WITHIN_ROWS, _SOUGHT_IN_ROWS), WITHIN_ROWS):
        header = Header(grid, index, index + 1, list(map(to_text, row)))
        if len(_filled(row)) > 1 and _is_wordy(row) and wanted.rank(header)[:2] > best[:2]:
            raise SaebookError(
                f"{grid.place(index)}: this header is past the first {WITHIN_ROWS} rows, which is as far as saebook "
                "looks for one. Delete the rows above it."
            )


def _header_at(grid: Grid, head: list[Row], index: int) -> Header:
    """The header whose main row is `head[index]`, with the rows above and below that belong to it."""
    row = head[index]
    if not _is_wordy(row):
        return Header(grid, index, index + 1, _joined([row]), [row])
    first, last = index, index + _continues(row, *[*head[index + 1 : index + 3], [], []][:2])
    while index - first < _MOST_ROWS_ABOVE and first and _is_completed_by(head[first - 1], head[first : last + 1]):
        first -= 1
    lines = head[first : last + 1]
    parts = _parts(lines)
    above = head[first - 1] if first and _has_groups(head[first - 1]) else []
    units = {to_text(cell) for cell in lines[-1] if last > index and is_units_row(lines[-1]) and is_unit(to_text(cell))}
    forms = [
        (*(set(own) - units), *(" ".join(order) for order in (own[:2], own[::-1], wider, wider[::-1])))
        for own, wider in zip(parts, _parts([above, *lines]), strict=False)
    ]
    title = next((" ".join(map(to_text, _filled(line))) for line in reversed(head[:first]) if _filled(line)), "")
    groups = [own[0] if len(own) > 1 else "" for own in parts]
    return Header(grid, index, last + 1, _joined(lines), lines, groups, forms, title)


def _continues(row: Row, below: Row, next_below: Row) -> bool:
    """Whether the row `below` is the header's second: its units, or the headings under merged cells."""
    if is_units_row(below):
        return True
    if len(_filled(row)) < 2 or not _filled(below) or not _is_wordy(below) or below == row:
        return False
    columns = list(zip_longest(row, below, next_below, fillvalue=""))
    top, bottom = next(column[:2] for column in columns if column[:2] != ("", ""))
    heads_data = any(is_label(lower) and data != "" and not is_label(data) for _, lower, data in columns)
    has_years = sum(bool(_YEAR.fullmatch(to_text(cell))) for cell in below) > 1 and "" in row
    return bottom in ("", top) and (heads_data or has_years)


def _is_completed_by(above: Row, lines: list[Row]) -> bool:
    """Whether the row `above` heads columns that `lines` leave unnamed, or tells apart those that they name alike."""
    if not _has_groups(above):
        return False
    own, whole = _joined(lines), _joined([above, *lines])
    gains_names = len(_filled(above)) > 1 and own[0] == "" and whole[0] != ""
    return gains_names or (_repeats(own) > 0 and _repeats(whole) <= _repeats(own))


def _has_groups(row: Row) -> bool:
    """Whether a row could hold merged cells that group the columns below it: words or years, past the first column."""
    return bool(_filled(row[1:])) and all(is_label(cell) or _YEAR.fullmatch(to_text(cell)) for cell in _filled(row))


def _repeats(headings: list[str]) -> int:
    return sum(count - 1 for heading, count in Counter(headings).items() if heading)


def _parts(lines: list[Row]) -> list[list[str]]:
    """Each column's texts from top to bottom. A merged cell is stored in its first column, and reaches the next one."""
    parts: list[list[str]] = []
    reaching = [""] * len(lines)
    for column in zip_longest(*lines, fillvalue=""):
        texts = [" ".join(to_text(cell).split()) for cell in column]
        top = next((level for level, text in enumerate(texts) if text), None)
        reaching = texts if top is None else [*reaching[:top], *texts[top:]]
        parts.append(list(dict.fromkeys(text for text in reaching if text not in ("", "-"))))
    return parts


def _joined(lines: list[Row]) -> list[str]:
    """One heading for each column from a header's rows, with any unit in brackets."""
    return [
        f"{' '.join(own[:-1])} ({own[-1].strip('()[]')})" if len(own) > 1 and _is_suffix(own[-1]) else " ".join(own)
        for own in _parts(lines)
    ]


def _is_suffix(text: str) -> bool:
    return is_unit(text) or text == "HE"


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def _is_wordy(row: Row) -> bool:
    """Whether a row holds no figures, other than years and months."""
    filled = _filled(row)
    others = [cell for cell in filled if not is_label(cell) and not _YEAR.fullmatch(to_text(cell))]
    return not others or (all(map(to_month, others)) and are_months_in_a_run(others))
