"""Two forecasts compared year by year, with each difference split into the parts of growth.csv."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from saebook._compound import compound_growth
from saebook._diff.cells.changes import Tolerance
from saebook._diff.forecasts.folder import SALES, TOTAL, Folder, Key, read_folder, record_from_tables
from saebook._diff.forecasts.inputs import InputChange, input_changes
from saebook._errors import SaebookError
from saebook._vocabulary import START, growth_label, growth_parts
from saebook._weather.calendar import last_whole_year
from saebook._wording import higher_or_lower, listed

MEASURES = {
    SALES: "Sales",
    "energy": "Energy",
    "peak": "Peak",
    "summer_peak": "Summer peak",
    "winter_peak": "Winter peak",
}
_LEAST_PART = 0.0005  # of the old forecast, to be named in a sentence
_PARTS_NAMED = 3


@dataclass(frozen=True)
class Compared:
    """One measure of one class, or of the total."""

    key: Key
    unit: str
    old: pd.Series  # by whole year, with the history
    new: pd.Series
    parts: pd.DataFrame  # for each year that both have and either forecasts; no columns where a folder has no parts

    @property
    def label(self) -> str:
        measure, owner = self.key
        return MEASURES.get(measure, measure) + ("" if owner == TOTAL else f" of {owner}")


@dataclass(frozen=True)
class Forecasts:
    """Two forecasts compared: their figures by year, and the changes in what they were made from."""

    series: list[Compared]
    base_year: int  # the later of the two last actual years
    year: int  # the one to sum up by
    changes: list[InputChange]
    notes: list[str]
    differs: bool

    def table(self) -> pd.DataFrame:
        """A row for each measure, class and year. The parts add up to `change`."""
        tables = []
        for own in self.series:
            old, new = own.old[own.parts.index], own.new[own.parts.index]
            figures = {"old": old, "new": new, "change": new - old, "relative_change": new / old.where(old != 0) - 1}
            table = pd.DataFrame({"measure": own.key[0], "class": own.key[1], "year": own.parts.index, **figures})
            tables.append(table.join(own.parts))
        table = pd.concat(tables, ignore_index=True)
        parts = growth_parts(table.columns)
        return table.drop(columns=parts).join(table[parts].fillna(0.0))

    def findings(self) -> list[str]:
        """A sentence or two on each of the `leading` series."""
        if not self.leading:
            return ["The two have no forecast year in common."]
        if not self.differs:
            return ["The two forecasts are the same."]
        return [_finding(own, self.base_year, self.year) for own in self.leading]

    @property
    def with_year(self) -> list[Compared]:
        """The series that have `year`."""
        return [own for own in self.series if self.year in own.parts.index]

    @property
    def leading(self) -> list[Compared]:
        """Total sales, energy and the peak, where they have `year`."""
        keys = [(name, TOTAL) for name in (SALES, "energy", "peak")]
        return [own for own in self.with_year if own.key in keys]


def compare_forecasts(paths: tuple[Path, Path], to_year: int | None, tolerance: Tolerance) -> Forecasts:
    """Compare the old and the new output folder. `to_year` is the year to sum up by; by default, the last shared."""
    old, new = map(read_folder, paths)
    lacking = [side for side, folder in (("old", old), ("new", new)) if folder.record is None]
    before, after = (
        folder.record if folder.record and not lacking else record_from_tables(folder) for folder in (old, new)
    )
    first_base, base_year = sorted(last_whole_year(pd.Period(own.last_month, "M")) for own in (before, after))
    units = {SALES: after.unit or before.unit or "MWh" * new.is_system, "energy": "MWh"}
    series = [
        Compared(
            key, units.get(key[0], "MW"), old.totals[key], new.totals[key], _parts(old, new, key, first_base, base_year)
        )
        for key in new.totals
        if key in old.totals
    ]
    years = series[0].parts.index
    if to_year is not None and len(years) and to_year not in years:
        raise SaebookError(f"--to {to_year}: the two forecasts share {years[0]} to {years[-1]}. Choose one of those.")
    year = (to_year or int(years[-1])) if len(years) else base_year
    changes = input_changes(before, after, (base_year, year))
    notes = [
        f"The {side} folder has no run.json, so the differences are not split into parts, and its drivers and "
        "workbook are not compared in full. Run its project again into a new folder, and compare that."
        for side in lacking
    ]
    if old.is_system != new.is_system:
        notes.append("One is a whole system's forecast and the other one model's, so their sales may not be alike.")
    if before.unit and after.unit and before.unit.casefold() != after.unit.casefold():
        notes.append(f"The old sales are in {before.unit} and the new in {after.unit}. They were not converted.")
    same = old.totals.keys() == new.totals.keys() and all(
        own.old.index.equals(own.new.index) and np.allclose(own.old, own.new, tolerance.relative, tolerance.absolute)
        for own in series
    )
    return Forecasts(series, base_year, year, changes, notes, bool(changes) or not same)


def _parts(old: Folder, new: Folder, key: Key, first_base: int, base_year: int) -> pd.DataFrame:
    """New less old by year, split into parts, in the measure's unit. The rule is saebook's own (docs/diff.md).

    Each part is the new forecast's growth from `base_year` less the old one's. `start` is how far apart the two already
    were in that year.
    """
    change = (new.totals[key] - old.totals[key]).dropna()
    years = change.index[change.index > first_base]
    if key not in old.parts or key not in new.parts or not len(years):
        return pd.DataFrame(index=years)
    names = growth_parts([START, *old.parts[key].columns, *new.parts[key].columns, "other_terms"])

    def since_base(folder: Folder) -> pd.DataFrame:
        parts = folder.parts[key].reindex(index=years.union([base_year]), columns=names).fillna(0.0)
        return (parts - parts.loc[base_year]).loc[years].mul(years > base_year, axis="index")

    parts = since_base(new) - since_base(old)
    parts[START] = change[years].where(years <= base_year, change.get(base_year, 0.0))
    parts["other_terms"] += change[years] - parts.sum(axis="columns")
    return parts.mask(parts.abs() < 1e-12 * old.totals[key].abs().max(), 0.0)


def _finding(own: Compared, base_year: int, year: int) -> str:
    old, new, unit = own.old[year], own.new[year], f" {own.unit}".rstrip()
    spec = ",.0f" if abs(old) >= 1e4 else ",.1f" if abs(old) >= 100 else ".4g"
    text = f"{own.label} in {year}: {new:{spec}}{unit}, against {old:{spec}}"
    if not old > 0:
        return f"{text}."
    text += f", or {higher_or_lower(new / old - 1)}."
    starts = [side.get(base_year, np.nan) for side in (own.old, own.new)]
    if year > base_year and min(*starts, new) > 0 and np.isfinite(starts).all():
        before, after = (
            compound_growth(start, end, year - base_year) for end, start in zip((old, new), starts, strict=True)
        )
        text += f" Growth from {base_year} is {after:+.2%} a year; it was {before:+.2%}."
    shares = own.parts.loc[year] / old
    largest = shares[shares.abs() > _LEAST_PART].sort_values(key=abs, ascending=False).head(_PARTS_NAMED)
    named = [f"{growth_label(str(part))} ({share:+.1%})" for part, share in largest.items()]
    return text + (f" The largest part{'s are' if len(named) > 1 else ' is'} {listed(named)}." if named else "")
