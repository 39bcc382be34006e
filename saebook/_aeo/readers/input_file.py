"""An input file of EIA's model, from github.com/EIAgov/NEMS. Each opens with its name and a page of notes."""

import re
from dataclasses import dataclass
from pathlib import Path

from saebook._aeo.evidence import Source
from saebook._errors import SaebookError

DATA_LINE = 100  # the commercial model skips this many lines
_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def plain(line: str) -> str:
    """A line with single spaces between its fields. Where tabs or semicolons part them, a comma is a decimal mark."""
    if re.search(r"\d[\t;]", line):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    return re.sub(r'[\s,;"]+', " ", line).strip()


@dataclass
class InputFile:
    """The lines of one input file, with ways to find its figures and its date."""

    path: Path
    name: str  # "kintens"
    lines: list[str]

    def numbers(self, start: int, width: int | None = None, count: int | None = None) -> list[list[float]]:
        """The leading numbers of each line that has any, from line `start` (counted from 0) on.

        With `width`, each line must have that many, and gives no more. With `count`, that many lines are read.
        """
        rows = []
        for number, line in enumerate(self.lines[start:], start=start + 1):
            words = plain(line).split()
            leading = next((i for i, word in enumerate(words) if not _NUMBER.fullmatch(word)), len(words))
            if words and width and leading < width:
                raise SaebookError(f"{self.path}, line {number}: expected {width} numbers. Download the file again.")
            if leading:
                rows.append([float(word) for word in words[: width or leading]])
            if len(rows) == count:
                return rows
        if count:
            raise SaebookError(f"{self.path}: {len(rows)} of {count} rows of data. It is cut short: download it again.")
        return rows

    def line_with(self, pattern: str) -> tuple[int, re.Match[str]]:
        """The index and the match of the first line that has the pattern. If none has, the file is refused."""
        for index, line in enumerate(self.lines):
            if match := re.search(pattern, line, re.IGNORECASE):
                return index, match
        raise SaebookError(f"{self.path}: not laid out as {self.name}.txt is, or cut short. Download it again.")

    def dated_source(self) -> Source:
        """The file's release, guessed from its date: EIA revises inputs in the autumn before a release."""
        _, date = self.line_with(r"DATE MODIFIED:\s*([a-z]{3}).*?(20\d\d)")
        year = int(date[2]) + (date[1].lower() not in ("jan", "feb", "mar", "apr", "may"))
        return Source(self.path, f"model input {self.name}.txt", year, year_is_guess=True)

    def survey(self, name: str = "CBECS") -> tuple[Source, int]:
        """The file's source, and the year of the survey that its notes name: CBECS for buildings, RECS for homes."""
        _, match = self.line_with(rf"(20\d\d) (?:{name}|Commercial\s*$)|{name} (20\d\d)")
        year = int(match[1] or match[2])
        return Source(self.path, f"{year} survey in {self.name}.txt"), year
