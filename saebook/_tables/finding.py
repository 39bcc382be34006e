"""Finding the table in a file: its sheet, its header and the columns that the user chose."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from saebook._errors import SaebookError, did_you_mean
from saebook._files import StrPath
from saebook._tables.body import Row, data_rows, report_totals
from saebook._tables.column import quoted
from saebook._tables.grid import Grid, only_sheet, read_grids
from saebook._tables.header import WITHIN_ROWS, Header, Wanted, likeliest_header, refuse_lower_header
from saebook._tables.selection import MAIN, Selection
from saebook._tables.table import Table
from saebook._vocabulary import fold
from saebook._wording import first_few

_LISTED_SHEETS = 12


def read_table(
    source: StrPath | Grid,
    columns: Mapping[str, Iterable[str]] | None = None,
    *,
    required: Sequence[str] = (),
    selection: Selection | None = None,
    main: str = "",
    is_heading: Callable[[str], bool] | None = None,
    runs_across: Callable[[list[str]], bool] | None = None,
    fits_sheet: Callable[[list[str]], bool] | None = None,
    opened: list[Grid] | None = None,
) -> Table:
    """Find the table in a CSV, xlsx or xls file, or in one grid of it.

    `columns` maps each name that the caller will use to its other spellings, best first. Case, spaces, punctuation and
    a unit in brackets never matter. The header is the row with the `required` names and the most known ones.
    `is_heading` recognises headings that no list could hold, and `runs_across` a header of months, years or hours.
    Of several sheets, those whose headings `fits_sheet` accepts come first. Columns that were not named can be read.

    The `selection`'s sheet is used here. `bind_chosen` applies its columns, and `chosen_rows` its rows.
    `opened` is `read_grids(source)`, where the caller has it already.
    """
    choice = selection or Selection()
    typed = [*(heading for headings in choice.columns.values() for heading in headings), *choice.where]
    names = dict.fromkeys([*required, *typed], ()) | dict(columns or {})
    spellings = {name: [fold(spelling) for spelling in (name, *others)] for name, others in names.items()}
    wanted = Wanted(spellings, [*required, *typed], is_heading, runs_across)
    grids = [source] if isinstance(source, Grid) else only_sheet(opened or read_grids(source), choice.sheet)
    header, rivals = _best_header([grid for grid in grids if not grid.hidden] or grids, wanted, source, fits_sheet)
    heading_alone = Table(header, [(header.row, [""])], spellings, selection)
    heading_alone.main = main
    for name in required:
        if name not in heading_alone and not heading_alone.chosen(name):
            heading_alone.position(name)
    if rivals:
        raise _undecided_sheets([header.grid, *rivals], selection)
    left_out: dict[int, Row] = {}
    table = Table(header, data_rows(header.grid, header.lines, header.start, left_out), spellings, selection)
    table.main, table.left_out = main, left_out
    if left_out:
        first = min(left_out)
        label = next(cell for cell in left_out[first] if cell != "")
        report_totals(table.grid.place(first), label, len(left_out))
    return table


def bind_chosen(table: Table, roles: Sequence[str] | None, *, summed: Sequence[str] = ()) -> None:
    """Make each role, such as "sales", stand for the columns that the user chose for it.

    `roles` are those that the table can have, or None for any. Only those in `summed` may then have several columns.
    """
    given = [role or table.main for role in table.selection.columns]
    for role in given:
        if role == MAIN or (roles is not None and fold(role) not in map(fold, roles)):
            fix = f" Use one of: {', '.join(roles)}." if roles else ' Write column = { NAME = "HEADING" }.'
            fix = did_you_mean(role, roles or ()) or fix
            raise SaebookError(f"{table.grid.name}: there is no use for a column as {quoted(role)}.{fix}")
        positions = list(dict.fromkeys(table.chosen(table.main if fold(role) == fold(table.main) else role)))
        if len(positions) > 1 and roles is not None and fold(role) not in map(fold, summed):
            raise SaebookError(f"{table.header_place}: several columns are chosen as {quoted(role)}. Keep one.")
        table.bind(role, positions)


def _best_header(
    grids: list[Grid], wanted: Wanted, source: StrPath | Grid, fits_sheet: Callable[[list[str]], bool] | None
) -> tuple[Header, list[Grid]]:
    """The best header in any of the grids, and the other sheets whose header fits equally well."""
    found = [each for grid in grids if (each := likeliest_header(grid, wanted))]
    found = [each for each in found if fits_sheet and each[1][1] > 1 and fits_sheet(each[0].headings)] or found
    header, rank = max(found, key=lambda each: each[1][:2], default=(None, (0, 0, 0)))
    if header is None or rank[0] < len(wanted.required) or rank[1] < 2:
        for grid in grids:
            refuse_lower_header(grid, wanted, rank)
    if header is None:
        name = source.name if isinstance(source, Grid) else source
        raise SaebookError(f"{name}: there is no table in the first {WITHIN_ROWS} rows. Move it up.")
    return header, [other.grid for other, own in found if own[:2] == rank[:2] and other is not header]


def _undecided_sheets(grids: list[Grid], selection: Selection | None) -> SaebookError:
    path, first = grids[0].path, grids[0].sheet or ""
    names = [quoted(grid.sheet or "") for grid in grids]
    more = f", and so could {first_few(names[2:], _LISTED_SHEETS)}" if names[2:] else ""
    option = selection.option("sheet", first) if selection else f'the file name "{path.name}#{first}"'
    return SaebookError(
        f"{path}: sheets {names[0]} and {names[1]} could both be the table{more}. Choose one, as with {option}."
    )
