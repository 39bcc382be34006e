"""The user's choice within a table file: a sheet, columns and rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from saebook._errors import SaebookError
from saebook._vocabulary import fold

MAIN = ""  # the role of a heading that is given alone: the sales, the load, the amounts or the temperature
EVERY = "all"  # as a value under `where`

Columns = str | Sequence[str] | Mapping[str, str | Sequence[str]]
Where = Mapping[str, Any]


@dataclass(frozen=True)
class Selection:
    """The options `--sheet`, `--column` and `--where`, or their settings in a TOML file.

    A role is what a column is used as, such as "sales" or "high".
    """

    sheet: str | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # headings by role; several are added up
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by heading, the values of the rows to keep
    in_toml: bool = False  # so that advice is spelled as the user can type it

    @classmethod
    def of(
        cls, sheet: str | None, column: Columns | None, where: Where | None, *, in_toml: bool = False
    ) -> "Selection":
        """A selection from the settings as Python or a TOML file gives them."""
        roles = column if isinstance(column, Mapping) else {MAIN: column} if column else {}
        if where is not None and not isinstance(where, Mapping):
            raise SaebookError('where takes values by heading. Write it as {"Rate Class": ["GS-1", "GS-2"]}.')
        return cls(sheet, _texts(roles), _texts(where or {}), in_toml)

    def headings_of(self, role: str) -> tuple[str, ...]:
        """The headings that the user chose for a role."""
        return next((headings for own, headings in self.columns.items() if fold(own) == fold(role)), ())

    def column_option(self, role: str, heading: str) -> str:
        """What to type to choose that column."""
        if not self.in_toml:
            return f'--column "{role}{"=" if role else ""}{heading}"'
        return f"column = {{ {_key(role)} = {_quoted(heading)} }}" if role else f"column = {_quoted(heading)}"

    def where_option(self, heading: str, value: str) -> str:
        """What to type to choose those rows."""
        return f"where = {{ {_key(heading)} = {_quoted(value)} }}" if self.in_toml else f'--where "{heading}={value}"'

    def option(self, name: str, value: str) -> str:
        """What to type for any other setting."""
        if self.in_toml:
            return f"{name} = {_quoted(value)}"
        return f"--{name.replace('_', '-')} {value if re.fullmatch(r'[A-Za-z0-9-]+', value) else _quoted(value)}"


def _texts(given: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    lists = {key: value if isinstance(value, list | tuple | set) else [value] for key, value in given.items()}
    if empty := [key for key, values in lists.items() if not values]:
        raise SaebookError(f'the list for "{empty[0] or "column"}" is empty. Name something in it, or take it out.')
    return {str(key): tuple(dict.fromkeys(str(value).strip() for value in values)) for key, values in lists.items()}


def _quoted(text: str) -> str:
    import json  # only a message needs it

    return json.dumps(text, ensure_ascii=False)


def _key(text: str) -> str:
    return text if re.fullmatch(r"\w+", text, re.ASCII) else _quoted(text)
