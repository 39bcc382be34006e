"""An SAE workbook opened for reading: each tab as a table."""

from pathlib import Path
from typing import TYPE_CHECKING

from saebook._book.reading import identify, require_sheet, year_table
from saebook._display import Block, Summarized
from saebook._errors import warn
from saebook._files import StrPath
from saebook._xlsx.cells import ErrorValue, Value, Workbook, column_letters
from saebook._xlsx.stored import read_with_results

if TYPE_CHECKING:
    import pandas as pd


class Book(Summarized):
    """A workbook's stored results. Get one from `open_book`."""

    def __init__(self, path: Path, workbook: Workbook) -> None:
        self._workbook = workbook
        identity = identify(workbook, path)
        self.path = path
        self.tabs: list[str] = list(workbook.sheets)
        self.division: str | None = identity.division
        self.sector: str = identity.sector
        self.fuel: str = identity.fuel
        self.aeo: int | None = identity.aeo
        self.case: str | None = identity.case

    def _headline(self) -> list[Block]:
        release = " ".join(filter(None, [f"AEO{self.aeo}" if self.aeo else None, self.case]))
        about = ", ".join(filter(None, [self.division, f"{self.sector} {self.fuel}", release]))
        return [f"{self.path}: {about}", f"Tabs: {', '.join(self.tabs)}"]

    def __getitem__(self, name: str) -> "pd.DataFrame":
        return self.tab(name)

    def tab(self, name: str) -> "pd.DataFrame":
        """A year tab, indexed by Year with a column per header; any other tab by row number and column letter.

        A cell that holds an error gives its text, such as "#DIV/0!".
        """
        import pandas as pd

        header, rows = tab_rows(self._workbook, name, self.path)
        if header is None:
            letters = [column_letters(number) for number in range(1, len(rows[0]) + 1)] if rows else []
            return pd.DataFrame(rows, index=range(1, len(rows) + 1), columns=letters)
        frame = pd.DataFrame(rows, columns=header).set_index("Year")
        return frame.astype({column: float for column in frame if frame[column].isna().all()})


def open_book(path: StrPath) -> Book:
    """Open an xlsx or xlsm workbook. Formulas that were saved without their results are computed."""
    return Book(Path(path), read_with_results(path))


def tab_rows(workbook: Workbook, name: str, path: Path) -> tuple[list[str] | None, list[list[Value]]]:
    """A year tab's header and rows, or None and all the rows of any other tab."""
    sheet = require_sheet(workbook, name, path)
    table = year_table(sheet)
    if table and sheet.name != "Graphs":
        header: list[str] | None = ["Year", *table.columns]
        rows: list[list[Value]] = [
            [year, *(sheet.values.get((row, column)) for column in table.columns.values())]
            for year, row in table.rows.items()
        ]
    else:
        height, width = (max((cell[axis] for cell in sheet.values), default=0) for axis in (0, 1))
        header = None
        rows = [[sheet.values.get((row, column)) for column in range(1, width + 1)] for row in range(1, height + 1)]
    if errors := sum(isinstance(value, ErrorValue) for row in rows for value in row):
        warn(f"{path}: {errors} cells of {sheet.name} hold an error. Run saebook check to find the cause.")
    return header, [[str(value) if isinstance(value, ErrorValue) else value for value in row] for row in rows]
