"""What a heading says: its words, and whether it spells a name."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from saebook._regex import regex
from saebook._vocabulary import fold

_BRACKETS = regex(r"[(\[].*[)\]]")
_WATT_HOURS = regex(r"(?:([kmg])w|(k)ilo ?watt|(m)ega ?watt|(g)iga ?watt)[- ]?h(?:ours?|rs?|s(?![a-z]))?", re.I)
_MIXED_CASE_UNITS = regex(r"kW(?![a-z])|kVA[Rr]?|MM(?:Btu|BTU|cf)|k(?:Btu|BTU)|DTh")
_WORD_BREAK = regex(r"(?<=[a-z])(?=[A-Z]|\d{4})|(?<=[A-Z])(?=[A-Z][a-z]{2})|[_.\s\-–—]+")


@lru_cache(maxsize=4096)
def words(heading: str) -> str:
    """A heading in lower case, with spaces between its words: "PropertyGFATotal" is "property gfa total"."""
    heading = _WATT_HOURS.sub(lambda unit: f" {unit[0][0]}wh ".lower(), heading.replace("²", "2"))
    heading = _MIXED_CASE_UNITS.sub(lambda unit: f" {unit[0].lower()} ", heading)
    return _WORD_BREAK.sub(" ", heading).lower().strip()


class Headings:
    """An index from folded spellings to columns. A whole heading matches best, then one without its brackets.

    Last come the `other_forms` that a header of several rows gives.
    """

    def __init__(self, headings: Sequence[str], other_forms: Sequence[Iterable[str]] = ()) -> None:
        bare = [(_BRACKETS.sub("", heading),) for heading in headings]
        # "Demand (MW)" is a better "demand" than "Demand (MW) (Imputed)".
        simple = [form if heading.count("(") < 2 else () for heading, form in zip(headings, bare, strict=True)]
        self._tiers: list[dict[str, list[int]]] = []
        for tier in ([(heading,) for heading in headings], simple, bare, other_forms):
            self._tiers.append({})
            for position, forms in enumerate(tier):
                for form in set(map(fold, forms)) - {""}:
                    self._tiers[-1].setdefault(form, []).append(position)

    def find(self, spellings: Iterable[str]) -> list[int]:
        """The positions of the columns that match the first of these folded spellings to match any."""
        return next((tier[spelling] for spelling in spellings for tier in self._tiers if spelling in tier), [])
