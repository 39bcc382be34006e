"""Energy and floor space by division and building type, gathered a figure at a time and checked for completeness."""

import math
from collections.abc import Callable
from itertools import product

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._errors import SaebookError, warn
from saebook._release.release import Key, Table
from saebook._release.year_rows import series_of
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, END_USES, YEARS
from saebook._wording import counted

UNSPECIFIED = "Unspecified"
_NEGLIGIBLE_TBTU = 0.005  # a year may be left out as a zero only beside figures smaller than this
_MOST_NEGATIVE = 0.02  # the largest negative figure allowed, as a share of the division's use of the fuel


class Tally:
    """Collects a file's figures by key and year. A key's `part`s are summed; the same part twice is an error."""

    def __init__(self, source: Source, place: Callable[[int], str]) -> None:
        self.source = source
        self.parts: dict[tuple[Key, str], dict[int, float]] = {}
        self._place = place

    def add(self, key: Key, part: str, year: int, value: float, index: int, *, signed: bool = False) -> None:
        """Record the figure in row `index`. It must be a number, and may be negative only if `signed`."""
        values = self.parts.setdefault((key, part), {})
        if year in values:
            raise SaebookError(f"{self._place(index)}: {', '.join(key)} in {year} is there twice. Delete one row.")
        if not (value >= 0 or (signed and value < 0)):
            problem = "has no value" if math.isnan(value) else "is negative"
            raise SaebookError(f"{self._place(index)}: {', '.join(key)} in {year} {problem}. Correct it.")
        values[year] = value

    def first_year(self) -> int:
        """The first year with anything in it. EIA's model may print zeros for the years before it starts."""
        years = (year for values in self.parts.values() for year, value in values.items() if value)
        return max(YEARS[0], min(years, default=YEARS[0]))

    def table(self, keys: list[Key], first: int, *, zeros_left_out: bool = False) -> Table:
        """A series for each of `keys`, from the year `first` on. A missing figure is an error.

        With `zeros_left_out`, the file omits zeros, so a missing key is zero, as is a year beside negligible figures.
        """
        years = range(first, YEARS[-1] + 1)
        totals = {key: dict.fromkeys(years, 0.0) for key in keys}
        present = {key for key, _ in self.parts}
        absent = [] if zeros_left_out else [key for key in keys if key not in present]
        if absent:
            self.refuse(absent[0])
        for (key, _), values in self.parts.items():
            for year in years if key in totals else ():
                beside = max(abs(values.get(year - 1, 0)), abs(values.get(year + 1, 0)))
                if year not in values and not (zeros_left_out and beside < _NEGLIGIBLE_TBTU):
                    self.refuse(key, year)
                totals[key][year] += values.get(year, 0.0)
        return {key: series_of(values) for key, values in totals.items()}

    def refuse(self, key: Key, year: int | None = None) -> None:
        """Raise the error for a missing figure. It names the whole division or year, if all of that is missing."""
        if all(known[0] != key[0] for known, _ in self.parts):
            what = key[0]
        elif year and all(year not in values for values in self.parts.values()):
            what = f"the year {year}"
        else:
            what = ", ".join(key) + (f" in {year}" if year else "")
        raise SaebookError(
            f"{self.source.path}: there are no figures for {what}. The file may be cut short: get it whole."
        )


def add_energy(tally: Tally, key: Key, part: str, year: int, value: float, index: int) -> None:
    """Add a commercial figure in trillion Btu. The little gas in end uses that a gas workbook lacks goes to Misc."""
    division, kind, fuel, use = key
    if kind == UNSPECIFIED:
        tally.add((division, kind, fuel, "Misc"), part, year, value, index, signed=True)
    elif use in END_USES[fuel]:
        tally.add(key, part, year, value, index, signed=True)
    elif value:
        tally.parts.setdefault(((division, kind, fuel, "Misc"), part), dict.fromkeys(YEARS, 0.0))[year] = value


def energy_finding(tally: Tally) -> Finding:
    """The tally's commercial energy as a finding, once every division, type and end use is accounted for."""
    fuels = [fuel for fuel in END_USES if any(key[2] == fuel for key, _ in tally.parts)]
    if not fuels:
        raise SaebookError(f"{tally.source.path}: there is no electricity or gas use in it. It may be cut short.")
    first, uses = tally.first_year(), {key[3] for key, _ in tally.parts}
    keys: list[Key] = [
        (division, kind, fuel, use)
        for division, kind, fuel in product(DIVISIONS, BUILDING_TYPES, fuels)
        for use in END_USES[fuel]
        if use != "DataCenter" or use in uses
    ]
    zeros_left_out = all(value for values in tally.parts.values() for value in values.values())
    table = tally.table(keys, first, zeros_left_out=zeros_left_out)
    _require_some_use(tally, table)
    for fuel in fuels:
        if any(key[1:3] == (UNSPECIFIED, fuel) for key, _ in tally.parts):
            table |= tally.table([(division, UNSPECIFIED, fuel, "Misc") for division in DIVISIONS], first)
    _move_negatives(tally, table)
    return Finding(Topic.ENERGY, tally.source, table)


def _move_negatives(tally: Tally, table: Table) -> None:
    """Move negative figures to Unspecified. They arise where EIA subtracts cogeneration's heat from an end use."""
    cells = [
        (key, at) for key, row in table.items() if key[1] != UNSPECIFIED for at, value in enumerate(row) if value < 0
    ]
    if not cells:
        return
    places = {(key, at): f"{', '.join(key)} in {YEARS[at]} is {table[key][at]:.3g} trillion Btu" for key, at in cells}
    lowest = min(cells, key=lambda cell: table[cell[0]][cell[1]])
    for key, at in cells:
        division, _, fuel, _ = key
        used = sum(row[at] for other, row in table.items() if (other[0], other[2]) == (division, fuel))
        if -table[key][at] > _MOST_NEGATIVE * used:
            raise SaebookError(f"{tally.source.path}: {places[key, at]}, too negative for cogeneration. Correct it.")
        for each in DIVISIONS:
            table.setdefault((each, UNSPECIFIED, fuel, "Misc"), [0 * abs(value) for value in table[key]])
        table[division, UNSPECIFIED, fuel, "Misc"][at] += table[key][at]
        table[key][at] = 0.0
    warn(
        f"{tally.source.path}: has {counted(len(cells), 'negative figure')}, as cogeneration can leave. At the lowest, "
        f"{places[lowest]}. Each is moved to Unspecified, so the division's total stays EIA's."
    )


def _require_some_use(tally: Tally, table: Table) -> None:
    """Refuse a file in which a division has no electricity for some type or end use, or none of a fuel.

    Where zeros may be left out, lost rows would otherwise pass for zeros.
    """
    used = {key for key, series in table.items() if series[-1] > 0}
    by_type, by_use = {key[:3] for key in used}, {(key[0], *key[2:]) for key in used}
    present = {key for key, _ in tally.parts}
    for key in table:
        unused = key[:3] not in by_type or (key[0], *key[2:]) not in by_use
        if key not in present and key[2] == "electric" and unused:
            tally.refuse(key)
        if key[0] not in {known[0] for known in by_type if known[2] == key[2]}:
            tally.refuse(key)


def floor_finding(tally: Tally, first: int | None = None) -> Finding:
    """The tally's floor space as a finding, from the year `first` or else from its own first year."""
    keys: list[Key] = list(product(DIVISIONS, BUILDING_TYPES))
    return Finding(Topic.FLOOR, tally.source, tally.table(keys, first or tally.first_year()))
