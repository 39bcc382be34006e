"""Why the results moved: the workbook's own formulas, recomputed with every mixture of old and new inputs.

Four causes are groups of input cells. The fifth, the user's overrides, is all else that the results depend on, and is
switched by taking the other workbook's formulas. An input that still links to its default follows EIA's figures.
"""

from collections.abc import Mapping
from math import fsum
from typing import NamedTuple

from saebook._book import stated
from saebook._book.stated import Stated
from saebook._diff.cells.changes import Tolerance
from saebook._diff.sae.figures import INDICES, INTENSITY, Figures, Key, SaeBook
from saebook._diff.sae.footing import at_base_year
from saebook._diff.sae.model import EIA, MIX, SALES, SIZE, Model, can_be_modelled
from saebook._diff.sae.shapley import Coalition, coalitions, shapley
from saebook._errors import SaebookError
from saebook._xlsx.compute import Calculator

BASE_YEAR, OVERRIDES, UNEXPLAINED = "base_year", "overrides", "unexplained"
PARTS = (BASE_YEAR, EIA, MIX, SIZE, SALES, OVERRIDES, UNEXPLAINED)

_CAUSES = (EIA, SIZE, SALES, MIX, OVERRIDES)  # those that may change formulas, and so reload the engine, come last
_NOISE = 1e-11  # an effect below this share of the level is rounding error

Levels = dict[Key, float]  # each series' value in the year attributed


class Mixtures(NamedTuple):
    """The results with each subset of the causes that differ at its new setting, all on the new base year."""

    causes: tuple[str, ...]
    levels: Mapping[Coalition, Levels]
    has_other_overrides: bool = True  # besides the `changed_inputs`


class Attribution(NamedTuple):
    """The change in one intensity or index in one year, split among its causes, in the series' own unit."""

    tab: str
    item: str
    old: float  # as stored, on its own base year
    new: float
    parts: dict[str, float]  # by PARTS; they add up to new less old

    @property
    def material_parts(self) -> dict[str, float]:
        """The parts that are more than float noise."""
        level = max(map(abs, (self.old, self.new, *self.parts.values())))
        return {part: effect for part, effect in self.parts.items() if abs(effect) > level * 1e-9}


def changed_inputs(old: Figures, new: Figures) -> list[tuple[str, Stated]]:
    """The utility's inputs that count as overrides and differ: each as it was, and as it is."""
    found = []
    for label in dict.fromkeys([*new.inputs, *old.inputs]):
        before, after = old.inputs.get(label), new.inputs.get(label)
        texts = [each.text if each and not each.default else "" for each in (before, after)]
        if (
            label not in (stated.BASE_YEAR, stated.SALES, stated.MIX)
            and texts[0] != texts[1]
            and (known := after or before)
        ):
            found.append((before.text if before else "the default", after or known._replace(text="the default")))
    return found


def mix_inputs(
    books: tuple[SaeBook, SaeBook], figures: tuple[Figures, Figures], year: int, calculator: Calculator
) -> Mixtures | None:
    """The results in `year` for every mixture of the two workbooks' inputs.

    None where a workbook lacks saebook's defined names, or the engine cannot compute it.
    """
    if not all(map(can_be_modelled, books)):
        return None
    base_years = {side.base_year or 0 for side in figures}
    old, new = (Model(book, side, year, base_years) for book, side in zip(books, figures, strict=True))
    before, after = ({name: model.content(name) for name in old.inputs | new.inputs} for model in (old, new))
    same = Tolerance(relative=1e-13, absolute=0).same  # a program that saves 15 digits changes no input
    differing = {name[0] for name in before if not same(before[name], after[name])}
    if old.rest() != new.rest():
        differing.add(OVERRIDES)
    named = [name for pair in changed_inputs(*figures) for name in pair[1].names]
    has_others = not named or old.rest(named) != new.rest(named)
    causes = tuple(cause for cause in _CAUSES if cause in differing)

    def levels(new_causes: Coalition) -> Levels:
        contents = before | {name: content for name, content in after.items() if name[0] in new_causes}
        mixture = (new if OVERRIDES in new_causes else old).recompute(contents, calculator)
        restated = at_base_year(mixture, figures[1].base_year)
        return {key: series[year] for key, series in restated.series.items() if year in series}

    try:
        return Mixtures(causes, {subset: levels(subset) for subset in coalitions(causes)}, has_others)
    except SaebookError:
        return None


def attribute(mixtures: Mixtures, stored: Figures, restated: Figures, new: Figures, year: int) -> list[Attribution]:
    """The change in each intensity and index in `year`, by cause: each cause's Shapley value (docs/diff.md).

    `stored` is the old side as it is, and `restated` the same on the new base year. What recomputing does not reproduce
    is left as unexplained.
    """
    found = []
    for key in (key for key in new.series if key[0] in (INTENSITY, INDICES)):
        before, rebased, after = (side.series.get(key, {}).get(year) for side in (stored, restated, new))
        if before is None or rebased is None or after is None:
            continue
        effects = {BASE_YEAR: rebased - before} | _effects(mixtures, key)
        if key[0] == INTENSITY and SALES in effects:
            heir = _heir_of_sales(stored, new)
            effects[heir] = effects.get(heir, 0.0) + effects.pop(SALES)
        effects[UNEXPLAINED] = after - before - fsum(effects.values())
        noise = _NOISE * max(map(abs, (before, after, *effects.values())))
        parts = {part: effects[part] if abs(effects.get(part, 0)) > noise else 0.0 for part in PARTS}
        if before or after or any(parts.values()):  # causes can cancel, as new servers and a scale of 0 do
            found.append(Attribution(*key, before, after, parts))
    _absorb_noise(found)
    return found


def _heir_of_sales(old: Figures, new: Figures) -> str:
    """The cause to credit with an effect of base-year sales on an intensity.

    Sales set a level, never an intensity. They reach one only through the year of a mix, or own data centers' share.
    """
    has_own_mix = any(stated.MIX in side.inputs and not side.inputs[stated.MIX].default for side in (old, new))
    return MIX if has_own_mix and old.base_year != new.base_year else OVERRIDES


def _absorb_noise(attributions: list[Attribution]) -> None:
    """Make the parts add up exactly, without naming a cause that had no effect anywhere.

    A row's float noise goes to its largest part or, if it has none, to the largest part of all the rows.
    """
    overall = {part: sum(abs(row.parts[part]) for row in attributions) for part in PARTS}
    leader = max(overall, key=overall.__getitem__) if any(overall.values()) else UNEXPLAINED
    for row in attributions:
        sizes = {part: abs(effect) for part, effect in row.parts.items() if effect}
        if sizes or not (leader == SALES and row.tab == INTENSITY):
            row.parts[max(sizes, key=sizes.__getitem__, default=leader)] += row.new - row.old - fsum(row.parts.values())


def _effects(mixtures: Mixtures, key: Key) -> dict[str, float]:
    if all(key in levels for levels in mixtures.levels.values()):
        return shapley(mixtures.causes, lambda subset: mixtures.levels[subset][key])
    return {}  # some mixture gives an error value
