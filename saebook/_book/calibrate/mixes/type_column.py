"""Finding a mix's column of types by its contents, and reading it."""

from collections import Counter
from typing import NamedTuple

from saebook._book.calibrate import naics
from saebook._book.calibrate.building_types import BLANK, Group, TypeMap, is_code
from saebook._book.calibrate.mixes import headings
from saebook._errors import SaebookError, warn
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._tables import Table, is_blank, to_text
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._wording import first_few

_COARSE = regex(
    r"\b(?:revenue|rev|rate|tariff|customer|cust|service|billing) (?:class|code|group|category|schedule)|^class$"
)
_FINER_LEVEL = regex(r"\b(?:secondary|sub ?(?:type|category))\b")
_NOT_THE_MAIN_USE = regex(r"\b(?:2nd|3rd|second|third|list|all|name|owner|tenant|address)\b")
_TITLE = regex(r"\b(?:desc\w*|title)\b")
_ENOUGH = 0.5  # a rival column gives a type for at least this share of the rows that the best one does
_MOST_DISAGREEMENT = 0.1  # two columns that differ in a larger share of the rows conflict


class _Candidate(NamedTuple):
    """A column that may hold the types, with what its sampled cells name."""

    position: int
    groups: list[Group | None]  # of the sample's rows
    in_sector: int
    has_codes: bool

    @property
    def known(self) -> int:
        """The number of sampled rows that name a type."""
        return len(self.groups) - self.groups.count(None)

    @property
    def kinds(self) -> int:
        """The number of different groups that they name."""
        return len(set(self.groups) - {None})


def type_column(table: Table, types: TypeMap, subject: Subject) -> int:
    """The position of the column in which most cells name a type, unless another tells the types apart more finely."""
    if chosen := table.chosen("type") or table.chosen("naics"):
        return chosen[0]
    candidates = [_candidate(table, position, types, subject) for position in range(len(table.headings))]
    best = max(candidates, key=lambda each: (each.in_sector, each.known, not each.has_codes))
    if not best.known:
        return _by_heading(table, subject)
    rivals = [each for each in candidates if each.in_sector >= max(1, _ENOUGH * best.in_sector)] or [best]
    for unlikely in (_NOT_THE_MAIN_USE, _COARSE, _FINER_LEVEL):
        rivals = [each for each in rivals if not unlikely.search(words(table.headings[each.position]))] or rivals
    titles = [each.position for each in rivals if _TITLE.search(words(table.headings[each.position]))]
    rivals.sort(key=lambda each: (-each.in_sector, -each.known, each.position in titles, each.has_codes))
    best = rivals[0]
    for other in rivals[1:]:
        pairs = [pair for pair in zip(best.groups, other.groups, strict=True) if None not in pair]
        differ = sum(one != two and not set(one or ()) & set(two or ()) for one, two in pairs)
        if other.kinds > best.kinds and (differ <= _MOST_DISAGREEMENT * len(pairs) or other.kinds > 1.5 * best.kinds):
            best = other
        elif differ > _MOST_DISAGREEMENT * len(pairs) and best.kinds <= 1.5 * other.kinds:
            primary = [each for each in (best, other) if "primary" in words(table.headings[each.position])]
            if len(primary) != 1:
                what = f"the type, and they differ in {differ / len(pairs):.0%} of the rows"
                raise table.undecided(sorted([best.position, other.position]), what, "type")
            best = primary[0]
    return best.position


def type_texts(table: Table, position: int, types: TypeMap) -> list[str]:
    """Each row's type as text, joined to its subtype if the table has a column of those, as in "Retail: Restaurant"."""
    texts = table.texts(position)
    finer = [at for at, heading in enumerate(table.headings) if at != position and _FINER_LEVEL.search(words(heading))]
    if not finer or table.chosen("type") or any(is_code(to_text(row[position])) for row in table.sample):
        return texts
    pairs = list(zip(texts, table.texts(finer[0]), strict=True))
    joined = {
        (main, own): f"{main}: {own}" if main and own and types.find(main, only_own=True) is None else main or own
        for main, own in set(pairs)
    }
    return [joined[pair] for pair in pairs]


def groups_of(table: Table, position: int, texts: list[str], types: TypeMap) -> dict[str, Group | None]:
    """For each different text, its types; None if it is unknown or blank. Only the user's rules know SIC codes."""
    different = dict.fromkeys(texts)
    codes = {text: code for text in different if (code := naics.code_in(text))}
    if _says_sic(table.headings[position]) and not table.chosen("naics"):
        sic = set(codes.values())
    else:
        unruled = [code for text, code in codes.items() if types.find(text, only_own=True) is None]
        sic = set() if table.chosen("naics") or not unruled else naics.sic_codes(codes.values())
    groups = {
        text: types.find(BLANK if is_blank(text) else text, data_centers=True, only_own=codes.get(text) in sic)
        for text in different
    }
    heading = quoted(table.headings[position])
    if strangers := [text for text, code in codes.items() if code in sic and groups[text] is None]:
        cause = f"{heading} holds SIC codes" if _says_sic(heading) else f"{heading} seems to hold SIC codes"
        cause += f", such as {first_few(strangers, 3)}, and SIC codes are not known."
        if not _says_sic(heading):
            cause += f" If they are NAICS, add {table.selection.column_option('naics', table.headings[position])}."
        if all(group is None for group in groups.values()):
            raise SaebookError(f"{table.header_place}: {cause} Use NAICS codes, or map them with --types.")
        warn(f"{table.header_place}: {cause}")
    elif not sic and {len(code) for code in codes.values()} == {4} and _is_unmarked(table, position, codes, types):
        option = table.selection.column_option("naics", table.headings[position])
        warn(f"{table.header_place}: {heading} is read as NAICS, though SIC has four digits too. {option} confirms it.")
    return groups


def _is_unmarked(table: Table, position: int, codes: dict[str, str], types: TypeMap) -> bool:
    """Whether nothing says that the codes are NAICS, and some have no rule of the user's."""
    text = words(table.headings[position])
    marked = ("naics" in text and not headings.SIC.search(text)) or table.chosen("naics")
    return not marked and any(types.find(text, only_own=True) is None for text in codes)


def _says_sic(heading: str) -> bool:
    return bool(headings.SIC.search(words(heading))) and "naics" not in words(heading)


def _candidate(table: Table, position: int, types: TypeMap, subject: Subject) -> _Candidate:
    heading, cells = table.headings[position], [to_text(row[position]) for row in table.sample]
    counts = Counter(text for text in cells if text)
    known = {text: group for text in counts if (group := types.find(text)) is not None}
    codes = [text for text in known if is_code(text)]
    share = sum(counts[code] for code in codes) / (counts.total() or 1)
    if codes and (_says_sic(heading) or not _may_hold_codes(words(heading), share, subject)):
        # An amount or an account number is a type only by a rule for that very number, or under a heading of SIC.
        ruled = {text: types.find(text, only_own=True) for text in codes if _says_sic(heading) or types.is_own(text)}
        known = {text: group for text, group in known.items() if text not in codes}
        known |= {text: group for text, group in ruled.items() if group is not None}
    groups = [known.get(text) for text in cells]
    return _Candidate(
        position, groups, sum(bool(set(group or ()) & set(subject.types)) for group in groups), bool(codes)
    )


def _may_hold_codes(text: str, known_share: float, subject: Subject) -> bool:
    """Whether numbers under the heading `text` may be NAICS codes. Accounts and amounts can pass for them."""
    if "naics" in text:
        return True
    others = (
        headings.SIZE[subject.sector],
        *headings.FUELS.values(),
        headings.SALES,
        headings.NEUTRAL,
        headings.OTHER_NUMBERS,
    )
    if any(pattern.search(text) for pattern in (*others, headings.PERIOD, _COARSE)):
        return False
    return known_share > (0.5 if "code" in text else 0.9) or bool(headings.TYPE.search(text))


def _by_heading(table: Table, subject: Subject) -> int:
    """The column of types by its heading alone, where no cell names a known type. Its names are reported later."""
    for pattern in (headings.SIC, headings.TYPE):
        for position, heading in enumerate(table.headings):
            if pattern.search(words(heading)):
                return position
    raise SaebookError(
        f"{table.header_place}: no column holds {subject.type_label.lower()}s such as {subject.types[1]}. "
        f"List them down one column, under a header, or {table.how_to_name('type')}."
    )
