"""A utility's mix of building types."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from saebook._book.calibrate.building_types import DATA_CENTER, Group, TypeMap, in_other
from saebook._book.calibrate.mixes.tally import Tally
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._tables.column import quoted
from saebook._vocabulary import fold

_SIZE_WORDS = {"commercial": ("floor", "floorspace", "area"), "residential": ("households", "homes", "customers")}


@dataclass(frozen=True)
class Mix:
    """Each building type's share of a utility's floor space, households or sales, as a fraction."""

    shares: dict[Group, float]  # they sum to 1
    basis: str  # as BaseYrInput spells it
    place: str  # for messages
    source: str  # for About: no folder, which is nobody else's business
    data_center_sales_share: float | None = None  # where the mix has data centers and says what they use

    @property
    def data_center_share(self) -> float:
        """Data centers' share of the mix, on the mix's own basis."""
        return self.shares.get((DATA_CENTER,), 0.0)

    def with_data_centers_in_other(self) -> "Mix":
        shares: dict[Group, float] = {}
        for group, share in self.shares.items():
            shares[in_other(group)] = shares.get(in_other(group), 0.0) + share
        return replace(self, shares=shares)

    def without_data_centers(self) -> "Mix":
        """The mix of the other buildings, rescaled to add up to 1."""
        others = {group: share for group, share in self.shares.items() if group != (DATA_CENTER,)}
        if not others:
            raise SaebookError(f"{self.place}: the mix has nothing but data centers. Add the other buildings.")
        return replace(self, shares={group: share / sum(others.values()) for group, share in others.items()})


def find_basis(word: str | None, subject: Subject) -> str | None:
    """What --basis asks for, as BaseYrInput spells it."""
    if word is None:
        return None
    if fold(word) in _SIZE_WORDS[subject.sector]:
        return subject.size_label
    if fold(word) != "sales":
        raise SaebookError(f"unknown basis {quoted(word)}. Use {_SIZE_WORDS[subject.sector][0]} or sales.")
    return names.SALES_BASIS


def typed_mix(amounts: Mapping[str, float], subject: Subject, types: TypeMap, *, basis: str | None, place: str) -> Mix:
    """A mix given as names and amounts, in a TOML file or from Python."""
    if basis is None:
        raise SaebookError(f'{place}: say what the mix is, with basis = "{_SIZE_WORDS[subject.sector][0]}" or "sales".')
    groups = {name: types.find(name, data_centers=True) for name in amounts}
    tally = Tally(groups, subject, basis)
    for name, amount in amounts.items():
        if groups[name] is None:
            fix = types.hint(name) or f" Use one of {', '.join(subject.types)}, or map it with --types."
            raise SaebookError(f"{place}: unknown {subject.type_label.lower()} {quoted(name)}.{fix}")
        if amount < 0:
            raise SaebookError(f"{place}: the amount of {quoted(name)} is negative. Correct it.")
        tally.amounts[name], tally.counts[name] = amount, 1
    tally.report(place, types, lambda _: place)
    return normalised(tally.by_group(), basis, place, "the amounts given", subject)


def normalised(sums: dict[Group, float], basis: str, place: str, source: str, subject: Subject) -> Mix:
    """The mix of these amounts: share = amount ÷ the sum of all amounts. A mix of zeros is refused."""
    total = sum(sums.values())
    if not total:
        raise SaebookError(f"{place}: the mix is all zero. Give at least one {subject.sector} type an amount.")
    shares = {group: amount / total for group, amount in sums.items()}
    return Mix(shares, basis, place, source, shares.get((DATA_CENTER,)) if basis == names.SALES_BASIS else None)
