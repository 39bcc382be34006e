"""Finding a mix table's two columns: the types by their contents, the amounts by their heading."""

import re
from collections import Counter
from typing import NamedTuple

from saebook._book.calibrate.building_types import TypeMap, is_code
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._tables import Cell, Table, to_number, to_text
from saebook._tables.column import quoted

_SIZE = {
    "commercial": re.compile(
        r"\b(?:floor(?:space|area)?|(?:sq|square) ?(?:ft|feet|foot|footage|m)|\w?sqft|[gkm]?sf|gfa|area|ft2|m2)\b"
    ),
    "residential": re.compile(
        r"\b(?:house(?:hold)?s|household|homes|housing|dwellings|customers|accounts|premises|units|count)\b"
    ),
}
_FUELS = {
    "electric": re.compile(r"\b(?:[kmg] ?wh|elec\w*)\b"),
    "gas": re.compile(r"\b(?:(?:deka)?therms?|gas|dth|m?[mc]cf)\b"),
}
_SALES = re.compile(r"\b(?:sales|energy|usage|use|consumption|load|deliveries|\w*btu)\b")
_NEUTRAL = re.compile(r"%|\b(?:shares?|weights?|percent\w*|pct|fraction|mix|amount|value)\b")
_NO_AMOUNT = re.compile(
    r"\$|/ ?(?:sq|sf|ft|m2|house|cust)|\bper (?!cent|year)"
    r"|\b(?:eui|intensity|average|avg|revenue|dollars|cost|price|score|peak|code|id|rate|parking|emissions)\b"
)
_TYPE = re.compile(r"\b(?:types?|category|class|segment|activity|naics|industry|buildings?)\b")
_OTHER_NUMBERS = re.compile(r"\b(?:id|no|num|number|account|acct|zip|postal|year|meter|premises?|rate|sic)\b")
_SAME_SHARE = 0.006  # shares rounded to whole percents still agree


class Amounts(NamedTuple):
    position: int
    basis: str  # as BaseYrInput spells it
    note: str = ""


def _words(heading: str) -> str:
    """In lower case, and split where the words were run together: "PropertyGFATotal" is "property gfa total"."""
    heading = re.sub(r"([kmg])wh", r" \1wh ", heading.replace("²", "2"), flags=re.IGNORECASE)
    return re.sub(r"(?<=[a-z])(?=[A-Z]|\d{4})|(?<=[A-Z])(?=[A-Z][a-z]{2})|[_.\s-]+", " ", heading).lower()


def is_heading(text: str, subject: Subject) -> bool:
    patterns = (_SIZE[subject.sector], *_FUELS.values(), _SALES, _NEUTRAL, _TYPE)
    return len(text) < 60 and any(pattern.search(_words(text)) for pattern in patterns)


def is_share(heading: str) -> bool:
    return re.search(r"%|\b(?:shares?|percent\w*|pct|fraction)\b", _words(heading)) is not None


def basis_of(heading: str, subject: Subject) -> str | None:
    """What a heading says its column is an amount of, if that can be a basis for this workbook."""
    words = _words(heading)
    fuels = {fuel for fuel, pattern in _FUELS.items() if pattern.search(words)}
    size, sales = _SIZE[subject.sector].search(words), fuels or _SALES.search(words)
    if _NO_AMOUNT.search(words) or (fuels and subject.fuel not in fuels):
        return None
    if size and sales:  # "Use area (sq ft)" is floor space and "Household kWh" is sales
        return names.SALES_BASIS if fuels or "sales" in words else subject.size_label
    return subject.size_label if size else names.SALES_BASIS if sales else None


def type_column(table: Table, types: TypeMap, subject: Subject) -> int:
    """The column in which most cells name a type. Names win a tie with codes."""

    def score(position: int) -> tuple[int, int, bool]:
        words = _words(table.headings[position])
        texts = Counter(to_text(row[position]) for row in table.sample)
        del texts[""]
        known = {text: group for text in texts if (group := types.find(text)) is not None}
        codes = [text for text in known if is_code(text) and not types.is_own(text)]
        if codes and not _may_hold_naics(words, sum(texts[code] for code in codes) / texts.total(), subject):
            known = {text: group for text, group in known.items() if text not in codes}
        in_sector = sum(texts[text] for text, group in known.items() if set(group) & set(subject.types))
        return in_sector, sum(texts[text] for text in known), not codes

    positions = range(len(table.headings))
    scores = [score(position) for position in positions]
    if max(scores)[1]:
        return scores.index(max(scores))
    if any(re.search(r"\bsic\b", _words(heading)) for heading in table.headings):
        raise SaebookError(f"{table.header_place}: SIC codes are not known. Use NAICS codes, or map them with --types.")
    for position in positions:  # its first unknown name will be reported, with a suggestion
        if _TYPE.search(_words(table.headings[position])):
            return position
    raise SaebookError(
        f"{table.header_place}: no column holds {subject.type_label.lower()}s such as {subject.types[1]}. "
        "List them down one column, under a header."
    )


def _may_hold_naics(words: str, known_share: float, subject: Subject) -> bool:
    """Account numbers, amounts and SIC codes can all pass for NAICS codes."""
    if "naics" in words:
        return True
    amounts = (_SIZE[subject.sector], *_FUELS.values(), _SALES, _NEUTRAL, _OTHER_NUMBERS)
    return not any(pattern.search(words) for pattern in amounts) and (known_share > 0.9 or bool(_TYPE.search(words)))


def amount_column(table: Table, types_at: int, basis: str | None, chosen: str | None, subject: Subject) -> Amounts:
    """The column to weigh by. `basis` and `chosen` are what the user asked for, if anything."""
    numeric = [table.position(chosen)] if chosen else _numeric_columns(table, types_at)
    by_basis = {
        each: [position for position in numeric if basis_of(table.headings[position], subject) == each]
        for each in (subject.size_label, names.SALES_BASIS, None)
    }
    used = basis or next((each for each, positions in by_basis.items() if positions), None)
    if used and by_basis[used]:
        both = not basis and used != names.SALES_BASIS and by_basis[names.SALES_BASIS]
        note = f"it has both {used.lower()} and sales; {used.lower()} is used. --basis sales chooses the other."
        return Amounts(_only_one(table, by_basis[used], subject), used, note if both else "")
    neutral = [position for position in by_basis[None] if chosen or _is_neutral(table.headings[position], numeric)]
    if basis and neutral:
        return Amounts(_only_one(table, neutral, subject), basis)
    either = f"{subject.size_label.lower()} or sales"
    if neutral:
        heading = quoted(table.headings[neutral[0]])
        raise SaebookError(
            f"{table.header_place}: {heading} does not say if it is {either}. Rename it, or add --basis."
        )
    found = ", ".join(quoted(heading) for heading in table.headings[:12] if heading)
    raise SaebookError(
        f"{table.header_place}: no column of {basis.lower() if basis else either} for {subject.fuel} "
        f"among {found}. Rename one, or choose it with --column and --basis."
    )


def _is_neutral(heading: str, numeric: list[int]) -> bool:
    """Whether a heading leaves the basis open: "Share" does, and so does "2019" over the only numbers."""
    words = _words(heading)
    taken = (*_SIZE.values(), *_FUELS.values(), _NO_AMOUNT, _OTHER_NUMBERS)
    return not any(each.search(words) for each in taken) and (bool(_NEUTRAL.search(words)) or len(numeric) == 1)


def _numeric_columns(table: Table, types_at: int) -> list[int]:
    return [
        position
        for position in range(len(table.headings))
        if position != types_at and any(_loose_number(row[position]) is not None for row in table.sample)
    ]


def _loose_number(cell: Cell) -> float | None:
    number = to_number(cell)
    return to_number(cell, ",") if number is None else number


def _only_one(table: Table, positions: list[int], subject: Subject) -> int:
    """Several columns will do only if they give the same shares, as amounts and their percentages do."""

    def shares(position: int) -> list[float]:
        numbers = [_loose_number(row[position]) or 0.0 for row in table.sample]
        total = sum(numbers) or 1.0
        return [number / total for number in numbers]

    by_fuel = [each for each in positions if _FUELS[subject.fuel].search(_words(table.headings[each]))]
    first, *others = sorted(by_fuel or positions, key=lambda position: is_share(table.headings[position]))
    for other in others:
        gaps = [abs(a - b) for a, b in zip(shares(first), shares(other), strict=True)]
        if not is_share(table.headings[other]) or max(gaps) > _SAME_SHARE or sum(gaps) > 10 * _SAME_SHARE:
            both = " and ".join(quoted(table.headings[position]) for position in (first, other))
            raise SaebookError(f"{table.header_place}: both {both} could be the mix. Choose one with --column.")
    return first
