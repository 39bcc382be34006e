"""Putting a whole division on the size of the utility that it is compared with."""

from dataclasses import replace
from pathlib import Path

from saebook._book.inputs import has_own_sales, named_cell
from saebook._book.reading import named_number
from saebook._diff.sae.figures import SaeBook, open_sae
from saebook._layout import names
from saebook._xlsx.compute import Calculator
from saebook._xlsx.entry import typed_in

_SIZE = (names.BASE_YEAR, names.BASE_SALES)


def on_one_size(
    old: SaeBook, new: SaeBook, are_releases: tuple[bool, bool], calculator: Calculator
) -> tuple[SaeBook, SaeBook]:
    """The two workbooks, with a whole division given the base year and sales of the utility on the other side.

    `are_releases` says which sides were built from a release. Between two files of one release, typing the sales is
    itself the change, so neither is resized.
    """
    books = [old, new]
    owners = [has_own_sales(book.workbook) for book in books]
    if owners[0] != owners[1] and all(book.identity.ours for book in books):
        whole, one_release = (
            owners.index(False),
            (old.identity.aeo, old.identity.case) == (new.identity.aeo, new.identity.case),
        )
        if are_releases[whole] or not one_release:
            books[whole] = _resized(books[whole], books[1 - whole], calculator)
    return books[0], books[1]


def _resized(book: SaeBook, utility: SaeBook, calculator: Calculator) -> SaeBook:
    """`book` recomputed with the utility's base year and sales, or unchanged if either lacks those inputs."""
    edits = {named_cell(book.workbook, name): named_number(utility.workbook, name) for name in _SIZE}
    if None in edits or None in edits.values():
        return book
    workbook, _ = typed_in(book.workbook, {cell: value for cell, value in edits.items() if cell})
    for name, results in calculator.compute(workbook).items():
        workbook.sheets[name].values |= results
    resized = open_sae(workbook, Path())
    return replace(resized, is_resized=True) if resized else book
