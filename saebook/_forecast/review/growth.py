"""Why sales change from the last actual year: the model run again with each kind of input held as in that year.

Weather goes first, so that its part is the one in the normalised history. The other inputs multiply each other, so
their parts depend on the order in which they are let go. Each is the mean over one order and its reverse (Dietzenbacher
and Los, Economic Systems Research, 1998). Whatever no input accounts for is `other_terms`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.model import Model
from saebook._forecast.prediction.predict import feed_back
from saebook._forecast.review.summaries import by_year
from saebook._forecast.terms.design import Design, weather_kind
from saebook._forecast.terms.variables import drivers, is_price
from saebook._vocabulary import TREND, fold, growth_parts
from saebook._weather.calendar import last_whole_year

_ALWAYS = ("customers", "economy", "data_centers", "price", "weather", "other_terms")  # even where they are zero
_CUSTOMERS = ("customers", "households", "accounts")
_ECONOMY = ("output", "employment", "population", "income", "householdsize", "floorspace", "gdp", "gsp", "jobs")
_LOADS = ("heat", "cool", "other")

Moves = dict[str, Array]  # by column: how far each month's value is from that of the same month in the base year


class Split(NamedTuple):
    """The change in a yearly total since `base_year`, split into parts, all in the total's unit.

    `parts` has a row for each later year, and its columns add up to `total` less `base`.
    """

    base_year: int
    base: float
    total: pd.Series
    parts: pd.DataFrame

    @classmethod
    def of(cls, totals: pd.Series, base_year: int, parts: pd.DataFrame) -> "Split":
        """From a total by year and the parts that are known. `other_terms` takes the rest."""
        base, total = float(totals[base_year]), totals[totals.index > base_year].dropna()
        parts = parts.reindex(index=total.index, columns=growth_parts([*parts.columns, *_ALWAYS])).fillna(0.0)
        rest = total - base - parts.drop(columns="other_terms").sum(axis="columns")
        parts = parts.assign(other_terms=rest)
        return cls(base_year, base, total, parts.mask(parts.abs() < 1e-12 * abs(base), 0.0))

    def table(self) -> pd.DataFrame:
        """The rows of growth.csv."""
        start = pd.DataFrame({"base_year": self.base_year, "base": self.base}, index=self.total.index)
        table = start.join(self.parts).assign(change=self.total - self.base, total=self.total)
        return table.rename_axis("year").reset_index()


def split_growth(model: Model) -> Split | None:
    """The model's growth from its last whole fitted year. None if there is no such year, or no later one."""
    totals = by_year(model, model.prediction.scope.columns[model.design.dependent.target])
    base_year = last_whole_year(model.last_fitted)
    if base_year not in totals.index or totals.index[-1] == base_year:
        return None
    return Split.of(totals, base_year, input_effects(model, base_year)["total"])


def input_effects(model: Model, base_year: int) -> dict[str, pd.DataFrame]:
    """What each kind of input adds, by year and part: to the `total`, and to its `heat`, `cool` and `other` load."""
    design = model.design
    months, columns = design.months, design.scope.columns
    later, in_base = np.asarray(months.year > base_year), np.asarray(months.year == base_year)
    if in_base.sum() < 12:
        return dict.fromkeys(("total", *_LOADS), pd.DataFrame())
    same_month = np.flatnonzero(in_base)[months.month - 1]
    moves: dict[str, Moves] = defaultdict(dict)
    for key in design.sources[1:]:
        for part, values in _parts_of(design, key).items():
            start = columns[model.normals[key]] if key in model.normals else values
            moves[part][key] = np.where(later, values - start[same_month], 0.0)

    def holding(parts: Iterable[str]) -> Array:
        held = dict(columns)
        for part in parts:
            held |= {key: held[key] - move for key, move in moves[part].items()}
        loads = with_columns(model, held, int(later.argmax()))
        return np.array([loads[name] for name in _LOADS])

    order = [part for part in growth_parts(moves) if part != "weather"]
    all_held, none_held = holding(order), holding([])
    effects = {"weather": all_held - holding([*order, "weather"])} | dict.fromkeys(order, 0 * all_held)
    for sequence in (order, order[::-1]):
        steps = [all_held, *(holding(sequence[count:]) for count in range(1, len(order))), none_held]
        for part, before, after in zip(sequence, steps, steps[1:], strict=False):
            effects[part] = effects[part] + (after - before) / 2
    found = {
        name: pd.DataFrame({part: by_year(model, np.nan_to_num(own[row])) for part, own in effects.items()})
        for row, name in enumerate(_LOADS)
    }
    total = found["heat"] + found["cool"] + found["other"]
    total["weather"] += by_year(model, model.normalized - design.actual).get(base_year, 0.0)
    return found | {"total": total}


def with_columns(model: Model, columns: Mapping[str, Array], first_row: int) -> dict[str, Array]:
    """`heat`, `cool` and `other` if some columns had other values from `first_row` on. The errors stay as they are."""
    design = replace(model.design, scope=model.design.scope.swapping(columns))
    x, coefficients = design.x.copy(), model.fit.coefficients
    known = np.where(np.arange(len(x)) < design.origin, model.design.y, model.prediction.fitted)
    errors = known - model.scale * (model.prediction.x @ coefficients)
    fitted, scope = errors + model.scale * (x @ coefficients), design.scope
    if design.is_recursive:
        rows = range(first_row, len(x))
        scope = feed_back(design, rows, x, fitted, lambda row: errors[row] + model.scale[row] * (x[row] @ coefficients))
    return model.parts(scope, x, fitted)


def driver_part(design: Design, key: str) -> str | None:
    """The part of growth that a column belongs to, by its name or elasticity: "customers", "economy" or "price"."""
    if is_price(key):
        return "price"
    if any(word in key for word in _CUSTOMERS) and "size" not in key:
        return "customers"
    return "economy" if any(word in key for word in _ECONOMY) or key in map(fold, drivers(design.spec)) else None


def _parts_of(design: Design, key: str) -> dict[str, Array]:
    """A column's values, by the part of growth that they belong to. An index is split among its end uses."""
    values = design.scope.columns[key]
    if weather_kind(key, design.spec):
        return {"weather": values}
    if part := driver_part(design, key):
        return {part: values}
    if key not in design.from_workbook:
        return {}
    uses, centers = design.indices.by_end_use(design.from_workbook[key])
    named = {TREND + ("ServerRooms" if use == "DataCenter" else use): own for use, own in uses.items()}
    return {
        part: own.reindex(design.months.year).to_numpy() for part, own in (named | {"data_centers": centers}).items()
    }
