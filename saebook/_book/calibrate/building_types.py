"""From the names and NAICS codes that people use to EIA's building and house types.

`regions/building_types.csv` is model-labelled. It follows the categories of EIA's building survey, and EIA's commercial
model in counting outpatient care as office space. A name that spans several types lists them all, joined by " + ".
"""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

from saebook._errors import SaebookError, did_you_mean
from saebook._resources import REGIONS
from saebook._tables import read_table
from saebook._tables.column import quoted
from saebook._vocabulary import BUILDING_TYPE_NAMES, DATA_CENTER_TYPE, HOUSE_TYPE_NAMES, fold

Group = tuple[str, ...]  # the types that one name stands for; none for a name that belongs to no sector's buildings

DATA_CENTER = "Data Center"  # no type of EIA's, which counts it in Other

_LEFT_OUT = ("none", "exclude", "leaveout", "notcommercial")
_CODE = re.compile(r"(?:naics\W*)?(\d{2,6})(?:\.0)?(?:-\d\d)?(?:\s*[-–:]?\s+\D.*)?", re.IGNORECASE)
_SECTOR_DIGITS = 2
_PADDING = re.compile(r"\(.*\)|\b(?:buildings?|facility|facilities|spaces?)\b", re.IGNORECASE)


class TypeMap:
    """The shipped names and codes, and then a user's own, which win."""

    def __init__(self) -> None:
        self._shipped, spellings = _shipped()
        self._own: dict[str, Group] = {}
        self._spellings = dict(spellings)

    def add(self, name: str, kind: str, place: str) -> None:
        """Let `name` stand for `kind`: a known name, several joined by "+", or "none"."""
        groups = [() if fold(part) in _LEFT_OUT else self.find(part, data_centers=True) for part in kind.split("+")]
        if None in groups:
            raise SaebookError(f"{place}: unknown building type {quoted(kind)}.{self.hint(kind)}")
        self._own[fold(name)] = self._spellings[name] = tuple(dict.fromkeys(t for g in groups for t in g or ()))

    def add_table(self, path: Path) -> None:
        table = read_table(path, {"name": ["code", "from"], "type": ["building type", "to"]}, required=["name", "type"])
        for index, (name, kind) in enumerate(zip(table.texts("name"), table.texts("type"), strict=True)):
            self.add(name, kind, table.place(index))

    def find(self, text: str, *, data_centers: bool = False) -> Group | None:
        """The types that a name or a code stands for, or None if it is unknown. `data_centers` keeps those apart."""
        keys = list(_code_keys(code[1]) if (code := _CODE.fullmatch(text.strip())) else _name_keys(text))
        for known in (self._own, self._shipped):
            for key in (fold(text), *keys):
                if key in known:
                    return known[key] if data_centers and known[key] == (DATA_CENTER,) else in_other(known[key])
        return None

    def is_own(self, text: str) -> bool:
        return fold(text) in self._own

    def hint(self, text: str) -> str:
        """A suggestion for an unknown name, with a leading space; "" if there is none."""
        hint = "" if is_code(text) else did_you_mean(text[:100], self._spellings)
        name = hint.partition('"')[2].rpartition('"')[0]
        kinds = " and ".join(self._spellings.get(name, ()))
        return f"{hint[:-1]} ({kinds})?" if kinds and kinds != name else hint


def in_other(group: Group) -> Group:
    return tuple(dict.fromkeys(DATA_CENTER_TYPE if kind == DATA_CENTER else kind for kind in group))


def is_code(text: str) -> bool:
    return _CODE.fullmatch(text) is not None


def _code_keys(code: str) -> Iterator[str]:
    """The code and the industries that it is part of. A whole sector matches only a code that says no more."""
    for length in range(len(code), _SECTOR_DIGITS, -1):
        yield code[:length]
    if not code[_SECTOR_DIGITS:].strip("0"):
        yield code[:_SECTOR_DIGITS]


def _name_keys(text: str) -> Iterator[str]:
    for form in (text, _PADDING.sub("", text)):
        key = fold(form.replace("&", "and"))
        yield from (key, key.removesuffix("s"), key.removesuffix("es"), re.sub(r"ies$", "y", key))


@cache
def _shipped() -> tuple[Mapping[str, Group], Iterable[tuple[str, Group]]]:
    """The groups by folded name, and by the names as they are spelled."""
    with (REGIONS / "building_types.csv").open(encoding="utf-8", newline="") as file:
        spelled = {
            row["name"]: () if row["type"] in _LEFT_OUT else tuple(row["type"].split(" + "))
            for row in csv.DictReader(file)
        }
    spelled |= {kind: (kind,) for group in spelled.values() for kind in group}
    folded = {fold(name): group for name, group in spelled.items()}
    folded |= {key: (kind,) for key, kind in (BUILDING_TYPE_NAMES | HOUSE_TYPE_NAMES).items()}
    return folded, [(name, group) for name, group in spelled.items() if not name.isdigit()]
