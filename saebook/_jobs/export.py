"""A workbook's tab as CSV."""

from pathlib import Path
from typing import TYPE_CHECKING

from saebook._book.reading import identify, require_sheet
from saebook._files import StrPath
from saebook._jobs.open_book import Book, tab_rows
from saebook._output.writing import write_outputs
from saebook._tables import csv_text
from saebook._xlsx.cells import Workbook
from saebook._xlsx.stored import read_with_results

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TAB = "AnnualIndices"


def export(
    book: StrPath, tab: str = DEFAULT_TAB, *, output: StrPath | None = None, force: bool = False
) -> "pd.DataFrame":
    """A tab as a table, as `Book.tab` gives it. With `output`, a file or a folder, it is also written as CSV."""
    workbook = read_with_results(book)
    if output is not None:
        write_csv(workbook, Path(book), tab, Path(output), force)
    return Book(Path(book), workbook).tab(tab)


def tab_csv(workbook: Workbook, path: Path, tab: str) -> str:
    identify(workbook, path)
    header, rows = tab_rows(workbook, tab, path)
    first, *rest = ([header] if header else []) + rows or [[]]
    return csv_text(first, rest)


def write_csv(workbook: Workbook, path: Path, tab: str, output: Path, force: bool) -> Path:
    if output.is_dir():
        name = "".join(letter if letter.isalnum() else "_" for letter in require_sheet(workbook, tab, path).name)
        output /= f"{path.stem}_{name}.csv"
    text = tab_csv(workbook, path, tab)
    # Excel needs the byte-order mark to read anything beyond ASCII.
    write_outputs({output: text.encode("ascii" if text.isascii() else "utf-8-sig")}, force=force, inputs=[path])
    return output
