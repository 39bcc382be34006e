"""From the names and NAICS codes that people use to EIA's building and house types.

`regions/building_types.csv` is model-labelled. It follows the categories of EIA's building survey, and EIA's commercial
model in counting outpatient care as office space. A name that spans several types lists them all, joined by " + ".
"""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

from saebook._book.calibrate import naics
from saebook._errors import SaebookError, did_you_mean
from saebook._regex import regex
from saebook._resources import REGIONS
from saebook._tables import is_blank, read_table
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._vocabulary import BUILDING_TYPE_NAMES, DATA_CENTER_TYPE, HOUSE_TYPE_NAMES, fold

Group = tuple[str, ...]  # the types that one name stands for; none for a name that belongs to no sector's buildings

DATA_CENTER = "Data Center"  # no type of EIA's, which counts it in Other

_LEFT_OUT = ("none", "exclude", "leaveout", "notcommercial")
_PADDING = regex(r"\(.*\)|\b(?:buildings?|bldgs?|facility|facilities|spaces?|property|properties)\b", re.IGNORECASE)
_LEVELS = regex(r"\s*[:>|]\s*|\s+[-–—]+\s*|[-–—]+\s+|[–—]")  # "Retail: Restaurant"
_ALTERNATIVES = [regex(gap, re.IGNORECASE) for gap in (r"\s*[/;]\s*", r"\s*(?:[,&+]|\b(?:and|or)\b)\s*")]
_SMALL_WORDS = {"and", "or", "the", "of"}
_LONGEST_NAME = 200  # characters
BLANK = "(blank)"  # the name by which a user's rule covers rows without a type


class TypeMap:
    """Looks up the building types for a name or a code. A user's own names and codes win over the shipped ones."""

    def __init__(self) -> None:
        self._shipped, spellings = _shipped()
        self._own: dict[str, Group] = {}
        self._own_codes: dict[str, Group] = {}
        self._spellings = dict(spellings)

    def add(self, name: str, kind: str, place: str) -> None:
        """Let `name` stand for `kind`: a known name, several joined by "+", or "none"."""
        if not kind.strip():
            raise SaebookError(f"{place}: {quoted(name)} has no type. Write one, or none to leave it out.")
        groups = [() if fold(part) in _LEFT_OUT else self.find(part, data_centers=True) for part in kind.split("+")]
        if None in groups:
            raise SaebookError(f"{place}: unknown building type {quoted(kind)}.{self.hint(kind)}")
        group = tuple(dict.fromkeys(each for group in groups for each in group or ()))
        self._own[fold(BLANK if is_blank(name) else name)] = self._spellings[name] = group
        self._own_codes |= dict.fromkeys(naics.codes_covered(name), group)

    def add_table(self, path: Path) -> None:
        """Add each row of a table with the columns Name and Type."""
        columns = {"name": ["code", "from", "naics", "naics code", "sic", "sic code"], "type": ["building type", "to"]}
        table = read_table(path, columns, required=["name", "type"])
        for index, (name, kind) in enumerate(zip(table.texts("name"), table.texts("type"), strict=True)):
            self.add(name, kind, table.place(index))

    def find(self, text: str, *, data_centers: bool = False, only_own: bool = False) -> Group | None:
        """The types that a name or a code stands for, or None if it is unknown.

        `data_centers` keeps data centers apart from Other. `only_own` uses only the user's names and codes.
        """
        group = self._own_group(text) if only_own else self._group(text)
        return group if group is None or (data_centers and group == (DATA_CENTER,)) else in_other(group)

    def _own_group(self, text: str) -> Group | None:
        if not self._own:
            return None
        code = naics.code_in(text)
        if (group := _first(self._own, [fold(text)] if code else _name_keys(text))) is not None:
            return group
        code = code or naics.code_of_title(text) or ""
        return _first(self._own_codes, (code[:length] for length in range(len(code), 0, -1)))

    def _group(self, text: str) -> Group | None:
        if len(text) > _LONGEST_NAME:
            return None
        if (own := self._own_group(text)) is not None:
            return own
        if code := naics.code_in(text):
            found = _first(self._shipped, _code_keys(code))
            return _first(self._shipped, _name_keys(text)) if found is None and not text.isdigit() else found
        exact, *loose = _name_keys(text)
        if exact not in self._shipped and (code := naics.code_of_title(text)):
            return _first(self._shipped, _code_keys(code))
        found = _first(self._shipped, [exact, *loose])
        return self._composed(text) if found is None else found

    def _composed(self, text: str) -> Group | None:
        """The types of a name made of known ones: the finest of several levels, or all of several alternatives."""
        if len(levels := _LEVELS.split(text)) > 1:
            return next(
                (group for level in reversed(levels) if level and (group := self._group(level)) is not None), None
            )
        if (rest := re.sub(r"^(?:all )?other\W+|\W+other$", "", text, flags=re.IGNORECASE)) != text:
            return self._group(rest)
        bare = re.sub(r"\(.*\)", "", text)
        splits = ([part for part in gap.split(bare) if fold(part) not in ("", "other")] for gap in _ALTERNATIVES)
        groups = next(([self._group(part) for part in parts] for parts in splits if len(parts) > 1), [None])
        return None if None in groups else tuple(dict.fromkeys(kind for group in groups for kind in group or ()))

    def is_own(self, text: str) -> bool:
        """Whether the user has mapped this very name."""
        return fold(text) in self._own

    def hint(self, text: str) -> str:
        """A suggestion for an unknown name, with a leading space; "" if there is none."""
        hint = "" if is_code(text) else did_you_mean(text[:100], self._spellings)
        name = hint.partition('"')[2].rpartition('"')[0]
        kinds = " and ".join(self._spellings.get(name, ()))
        return f"{hint[:-1]} ({kinds})?" if kinds and kinds != name else hint


def in_other(group: Group) -> Group:
    """The group with data centers counted as the type Other, as EIA counts them."""
    return tuple(dict.fromkeys(DATA_CENTER_TYPE if kind == DATA_CENTER else kind for kind in group))


def is_code(text: str) -> bool:
    """Whether the text is an industry code, and not a name."""
    return naics.code_in(text) is not None


def _first(known: Mapping[str, Group], keys: Iterable[str]) -> Group | None:
    return next((known[key] for key in keys if key in known), None)


def _code_keys(code: str) -> Iterator[str]:
    """The code and the industries that it is part of. A whole sector matches only a code that says no more."""
    for length in range(len(code), naics.SECTOR_DIGITS, -1):
        yield code[:length]
    if not code[naics.SECTOR_DIGITS :].strip("0"):
        yield code[: naics.SECTOR_DIGITS]


def _name_keys(text: str) -> Iterator[str]:
    """The name as it is, and then without plurals, padding and the order of its words."""
    yield fold(text)
    for form in (text, _PADDING.sub("", text)):
        key = fold(form.replace("&", "and"))
        yield from (key, key.removesuffix("s"), key.removesuffix("es"), re.sub(r"ies$", "y", key), _unordered(form))


def _unordered(text: str) -> str:
    return " ".join(
        sorted(word.removesuffix("s") for word in re.findall(r"\w+", words(text)) if word not in _SMALL_WORDS)
    )


@cache
def _shipped() -> tuple[Mapping[str, Group], Iterable[tuple[str, Group]]]:
    """The groups by folded name, and by the names as they are spelled."""
    with (REGIONS / "building_types.csv").open(encoding="utf-8", newline="") as file:
        spelled = {
            row["name"]: () if row["type"] in _LEFT_OUT else tuple(row["type"].split(" + "))
            for row in csv.DictReader(file)
        }
    spelled |= {kind: (kind,) for group in spelled.values() for kind in group}
    names = [(name, group) for name, group in spelled.items() if not name.isdigit()]
    folded = {_unordered(name): group for name, group in names if ":" not in name}
    folded |= {fold(name): group for name, group in spelled.items()}
    folded |= {key: (kind,) for key, kind in (BUILDING_TYPE_NAMES | HOUSE_TYPE_NAMES).items()}
    return folded, names
