"""Reading a whole column at once, since one cell alone cannot say what 1,234 or 1/2/2018 means."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise

from saebook._errors import SaebookError
from saebook._tables.dates import Reading, month_number, read_date
from saebook._tables.numbers import Cell, decimal_mark, is_blank, to_number, to_text, usual_numbers

_LONGEST_QUOTE = 40  # characters
_HALF_A_CENTURY = 50
_BATCH = 100  # cells that are read at once, unless one of them is unusual


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: in quotes, on one line, and cut short."""
    text = "".join(letter if letter.isprintable() else " " for letter in to_text(cell)[: _LONGEST_QUOTE + 1])
    return f'"{text[:_LONGEST_QUOTE]}..."' if len(text) > _LONGEST_QUOTE else f'"{text}"'


@dataclass(frozen=True)
class Column:
    """One column's cells and heading, to be read as numbers, dates or months."""

    heading: str
    cells: Sequence[Cell]
    place: Callable[[int], str]  # from an index in `cells` to "mix.csv, row 7"

    def error(self, index: int, problem: str) -> SaebookError:
        """An error that names a cell and then says `problem`."""
        cell = self.cells[index]
        what = quoted(cell) if cell != "" else "the cell"
        return SaebookError(f"{self.place(index)}: {what} under {quoted(self.heading)} {problem}")

    def numbers(
        self, settle: Callable[["Column", int], str], *, required: bool, missing: re.Pattern[str] | None = None
    ) -> list[float]:
        """Each cell's number, or NaN for a blank and for text that matches `missing`.

        `settle` gives the decimal mark where the column leaves it in doubt.
        """
        mark = self._decimal_mark(settle)
        numbers: list[float] = []
        for start in range(0, len(self.cells), _BATCH):
            batch = self.cells[start : start + _BATCH]
            if mark == "." and (usual := usual_numbers(batch)):
                numbers += usual
                continue
            for cell in batch:
                number = to_number(cell, mark)
                if number is None and (required or not _is_missing(cell, missing)):
                    raise self._not_a_number(len(numbers))
                numbers.append(math.nan if number is None else number)
        self._check_percent_signs(numbers)
        return numbers

    def _decimal_mark(self, settle: Callable[["Column", int], str]) -> str:
        """The mark that the first telling cell proves. If all are like 1,234, `settle` decides."""
        doubtful = None
        for cell in (cell for cell in self.cells if isinstance(cell, str) and ("," in cell or "." in cell)):
            mark = decimal_mark(cell)
            if mark in (".", ","):
                return mark
            if mark and doubtful is None:
                doubtful = cell
        return "." if doubtful is None else settle(self, self.cells.index(doubtful))

    def _not_a_number(self, index: int) -> SaebookError:
        cell = self.cells[index]
        if is_blank(cell):
            return self.error(index, "is blank. Fill it in, or delete the row.")
        if decimal_mark(cell):
            other = next(each for each in self.cells if decimal_mark(each) in (".", ","))
            return self.error(index, f"has another decimal mark than {quoted(other)}. Write them alike.")
        if isinstance(cell, str) and cell.startswith("#"):
            return self.error(index, "is not a number. Recalculate or correct it in Excel, and save the file again.")
        return self.error(index, "is not a number. Correct it.")

    def _check_percent_signs(self, numbers: list[float]) -> None:
        """Refuse a column in which some numbers have a percent sign and others do not."""
        signed = next((cell for cell in self.cells if isinstance(cell, str) and "%" in cell), None)
        if signed is None:
            return
        for index, (cell, number) in enumerate(zip(self.cells, numbers, strict=True)):
            if isinstance(cell, str) and "%" not in cell and abs(number) > 0:
                raise self.error(index, f"has no percent sign, but {quoted(signed)} has. Write them alike.")

    def datetimes(self) -> list[datetime]:
        """Each cell's day and time."""
        readings = self._readings("a date. Write it as 2018-01-31.")
        for index, reading in enumerate(readings):
            if not reading.has_day:
                raise self.error(index, "has no day. Write it as 2018-01-31.")
        return self._in_one_order(readings, monthly=False)

    def months(self) -> list[date]:
        """The first day of each cell's month."""
        moments = self._in_one_order(self._readings("a month. Write it as 2018-01."), monthly=True)
        self._check_years_read_as_days(moments)
        return [date(moment.year, moment.month, 1) for moment in moments]

    def month_numbers(self) -> list[int]:
        """1 to 12, from numbers or names."""
        numbers = [month_number(cell) or 0 for cell in self.cells]
        if 0 in numbers:
            raise self.error(numbers.index(0), "is not a month. Write 1 to 12, or its name.")
        return numbers

    def _readings(self, kind: str) -> list[Reading]:
        readings = [read_date(cell) for cell in self.cells]
        for index, reading in enumerate(readings):
            if not (reading.month_first or reading.day_first):
                blank = is_blank(self.cells[index])
                raise self.error(index, "is blank. Fill it in, or delete the row." if blank else f"is not {kind}")
        return readings

    def _in_one_order(self, readings: list[Reading], *, monthly: bool) -> list[datetime]:
        """The dates, all read month first or all day first. A column that fits neither, or both, is an error."""
        month_first = [reading.month_first for reading in readings if reading.month_first]
        day_first = [reading.day_first for reading in readings if reading.day_first]
        whole = [moments for moments in (month_first, day_first) if len(moments) == len(readings)]
        if not whole:
            one = next(index for index, reading in enumerate(readings) if not reading.month_first)
            other = next(cell for cell, reading in zip(self.cells, readings, strict=True) if not reading.day_first)
            raise self.error(one, f"has the day first, but {quoted(other)} has the month. Write them as 2018-01-31.")
        if len(whole) == 2 and month_first != day_first:
            # A monthly table moves on by a month a row: 1/1, 2/1, 3/1 is not three days in January.
            counts = [len({(moment.year, moment.month) for moment in moments}) for moments in whole]
            if not monthly or counts[0] == counts[1]:
                index = next(index for index, reading in enumerate(readings) if reading[0] != reading[1])
                raise self.error(index, "could have the day or the month first. Write dates as 2018-01-31.")
            whole = [whole[counts.index(max(counts))]]
        self._check_centuries(readings, whole[0])
        return whole[0]

    def _check_centuries(self, readings: list[Reading], moments: list[datetime]) -> None:
        for index, (before, after) in enumerate(pairwise(moments), 1):
            if readings[index].short_year and abs(after.year - before.year) > _HALF_A_CENTURY:
                raise self.error(index, "could be in either century. Write years with four digits.")

    def _check_years_read_as_days(self, moments: list[datetime]) -> None:
        """Refuse months that Excel has garbled. It takes a typed Jan-18 for January 18 of this year.

        The sign is that December 18 is followed by January 19 of the same year.
        """
        if len({moment.year for moment in moments}) > 1:
            return
        for index, (before, after) in enumerate(pairwise(moments), 1):
            if (before.month, after.month, after.day - before.day) == (12, 1, 1):
                typed = f"Jan-{after.day:02}"
                raise self.error(index, f"looks like {typed} with its year taken for a day. Write months as 2018-01.")


def _is_missing(cell: Cell, missing: re.Pattern[str] | None) -> bool:
    return is_blank(cell) or bool(missing and missing.fullmatch(to_text(cell)))
