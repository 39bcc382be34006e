"""How a user's entries by year change intensity. Each acts through its ratio to its default."""

from collections.abc import Iterator
from typing import NamedTuple

from saebook._book.reading import Tables, YearTable, named_value
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._vocabulary import ONE_PER_HOME
from saebook._xlsx.cells import Cell, agree

Series = dict[int, float]  # by year


class Effect(NamedTuple):
    """One input column, with the factor by which it multiplies an intensity in each year."""

    table: YearTable
    header: str
    moves: str  # the column of Intensity that it acts on
    factors: Series  # that intensity over what the default would give, before dividing by the base year's
    years: list[int]  # in which it is not at its default
    defaults: dict[int, Cell]  # none for a saturation path, which is a figure in its own right
    capped: bool = False  # whether the default stops at 1

    def cell(self, year: int) -> Cell:
        return self.table.cell(self.header, year)

    def since(self, base_year: int) -> Series:
        """The change in intensity that the entries make in each year, as a fraction.

        change(y) = factor(y) ÷ factor(base year) − 1, as in the Intensity step of docs/method.md.
        """
        base = self.factors.get(base_year)
        return {year: factor / base - 1 for year, factor in self.factors.items()} if base else {}


def effects(tables: Tables, subject: Subject) -> Iterator[Effect]:
    """The effect of each input column of Shares, Efficiency and StructuralVars, whether or not it is typed over.

        Shares, HeatShell and CoolShell: factor = entry ÷ default
        Efficiency: factor = default ÷ entry
        FloorArea: factor = surface area at the entry ÷ that at the default, where surface = intercept + slope × area

    Factors are unitless. They follow "Your adjustment" and "Structure" in docs/method.md.
    """
    for use in subject.end_uses:
        capped = subject.is_residential and use in ONE_PER_HOME
        yield from _effect(tables, ("Shares", use), ("Workings", f"Default share: {use}"), use, capped=capped)
        yield from _effect(tables, ("Efficiency", use), ("EIAData", f"Efficiency: {use}"), use, power=-1)
    if subject.is_residential:
        for load in ("Heat", "Cool"):
            yield from _effect(tables, ("StructuralVars", f"{load}Shell"), ("EIAData", f"{load}Shell"), load)
        fixed, slope = (named_value(tables.workbook, name) for name in ("SurfaceIntercept", "SurfaceSlope"))
        if isinstance(fixed, float) and isinstance(slope, float) and slope:
            area = "StructuralVars", "FloorArea"
            yield from _effect(tables, area, ("Workings", "Default floor area"), "Heat", offset=fixed / slope)


def path_effects(tables: Tables, subject: Subject) -> Iterator[Effect]:
    """The effect of each typed path of saturations. Its factor is the Saturation ratio in Workings."""
    for use in subject.end_uses:
        found = tables.column(names.PATHS, f"Saturation: {use}")
        if found and (years := list(tables.series(names.PATHS, f"Saturation: {use}"))):
            yield Effect(*found, use, tables.series("Workings", f"Saturation ratio: {use}"), years, {})


def _effect(
    tables: Tables,
    column: tuple[str, str],
    default: tuple[str, str],
    moves: str,
    *,
    power: int = 1,
    offset: float = 0.0,
    capped: bool = False,
) -> Iterator[Effect]:
    """One column's effect, if the workbook has it: factor = ((entry + offset) ÷ (default + offset)) ^ power.

    `column` and `default` are each a tab and a column's name.
    """
    found, source = tables.column(*column), tables.column(*default)
    if not found or not source:
        return
    own = tables.series(*column)
    usual = {year: min(1.0, value) if capped else value for year, value in tables.series(*default).items()}
    years = [year for year in sorted(own) if usual.get(year) and (own[year] or power > 0)]
    factors = {year: ((own[year] + offset) / (usual[year] + offset)) ** power for year in years}
    typed = [year for year in years if not agree(own[year], usual[year])]
    yield Effect(*found, moves, factors, typed, {year: source[0].cell(source[1], year) for year in years}, capped)
