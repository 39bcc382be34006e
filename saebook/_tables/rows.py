"""Labels that are written once above blank cells, and the rows that the user chose by their labels."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from saebook._errors import SaebookError, did_you_mean
from saebook._tables.column import quoted
from saebook._tables.selection import EVERY
from saebook._tables.table import Table
from saebook._vocabulary import fold
from saebook._wording import first_few

_LISTED_VALUES = 12


def fill_down(table: Table, position: int) -> None:
    """Give each empty cell of a column the value above it."""
    cells = table.cells(position)
    for index in range(1, len(cells)):
        if cells[index] == "":
            cells[index] = cells[index - 1]
    table.rewrite(position, cells)


def is_written_once(table: Table, position: int, *, fewest: int = 2) -> bool:
    """Whether a column's empty cells mean "as above", as under a merged cell or in a pivot table.

    They do if at least `fewest` labels have an empty cell below them, and no label comes twice: in the whole column, or
    else within each group of a column further left.
    """
    if table.sample[0][position] == "" or all(row[position] != "" for row in table.sample):
        return False
    texts = table.texts(position)
    if sum(above != "" and text == "" for above, text in pairwise(texts)) < fewest:
        return False
    groups = [[0] * len(texts)]
    for outer in range(position):
        if all(row[position] != "" or row[outer] == "" for row in table.sample):
            groups.append(list(accumulate(int(cell != "") for cell in table.stream(outer))))
    labels = len(texts) - texts.count("")
    return any(len({pair for pair in zip(group, texts, strict=True) if pair[1]}) == labels for group in groups)


def chosen_rows(table: Table) -> Table:
    """The rows that the selection's `where` keeps."""
    where = {table.headed(heading): values for heading, values in table.selection.where.items()}
    for position in sorted(where, reverse=True):
        if is_written_once(table, position):
            fill_down(table, position)
    for position, values in where.items():
        texts = table.texts(position)
        present = Counter(texts)
        wanted = {text for value in values for text in _texts_meant(table, position, value, present)}
        if len(wanted) < len(present):
            table = table.only(text in wanted for text in texts)
    return table


def listed_values(texts: Sequence[str]) -> str:
    return first_few([quoted(text) for text in texts], _LISTED_VALUES)


def _texts_meant(table: Table, position: int, value: str, present: Counter[str]) -> list[str]:
    """The texts in a column that a value under `where` stands for: one, several parted by commas, or all."""
    if value == EVERY:
        return list(present)
    for key in (str.casefold, fold):
        if found := [text for text in present if key(text) == key(value)]:
            return found
    if "," in value:
        return [text for part in value.split(",") for text in _texts_meant(table, position, part.strip(), present)]
    if fold(value) == EVERY:
        return list(present)
    raise SaebookError(
        f"{table.header_place}: no row has {quoted(value)} under {quoted(table.headings[position])}."
        f"{did_you_mean(value, list(present)[:2000])} Use {listed_values(list(present))}, or {EVERY}."
    )
