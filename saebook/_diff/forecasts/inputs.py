"""What two forecasts were made from, compared: their data, workbooks, models and assumptions."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from saebook._compound import compound_growth
from saebook._diff.forecasts.record import ModelRecord, RunRecord
from saebook._wording import first_few

KINDS = ("data", "workbook", "model", "assumptions")
_SHOWN, _COEFFICIENTS_SHOWN = 6, 3
_LEAST_RATE = 0.00005  # a year: less would print as no change


class InputChange(NamedTuple):
    """One difference in what two forecasts were made from, as a sentence. `kind` is one of `KINDS`."""

    kind: str
    model: str  # a class, a driver or the peak; empty for the project, and for a lone model
    text: str


def input_changes(old: RunRecord, new: RunRecord, span: tuple[int, int]) -> list[InputChange]:
    """Every difference between two runs' records, by kind. Growth is compared between the two years of `span`."""
    found = []
    if old.last_month != new.last_month:
        found.append(InputChange("data", "", f"History ends in {new.last_month}; it ended in {old.last_month}."))
    for label in dict.fromkeys([*old.models, *new.models]):
        if label in old.models and label in new.models:
            pairs = _of_model(old.models[label], new.models[label], span)
            found += [InputChange(kind, label, text) for kind, text in pairs]
        else:
            found.append(InputChange("model", label, f"Only the {'new' if label in new.models else 'old'} one has it."))
    found += [InputChange("assumptions", "", text) for text in _settings(old.settings, new.settings)]
    return sorted(found, key=lambda change: KINDS.index(change.kind))


def _of_model(old: ModelRecord, new: ModelRecord, span: tuple[int, int]) -> Iterator[tuple[str, str]]:
    """The kind and the sentence of each difference between two versions of one model."""
    before, after = _table(old), _table(new)
    shared = [name for name in after.columns if name in before and name != "days"]
    last = pd.Period(min(old.fitted[1], new.fitted[1]), "M")
    if old.fitted[0] != new.fitted[0]:
        yield "data", f"The fit starts in {new.fitted[0]}; it started in {old.fitted[0]}."
    for name in shared:
        yield from (("data", text) for text in _revision(name, before[name].loc[:last], after[name].loc[:last]))
    if old.workbook != new.workbook and old.workbook and new.workbook:
        yield "workbook", f"It is {new.workbook}; it was {old.workbook}."
    for name in (name for name in new.indices if name in old.indices):
        was, now = pd.Series(old.indices[name]), pd.Series(new.indices[name])
        texts = list(_growth(name, was, now, span)) or _revision(name, was, now, "years")
        yield from (("workbook", text) for text in texts)
    yield from (("model", text) for text in _settings(old.settings, new.settings))
    moved = [
        f"{term} {_figure(old.coefficients[term])} to {_figure(value)}"
        for term, value in new.coefficients.items()
        if term in old.coefficients and _figure(value) != _figure(old.coefficients[term])
    ]
    if moved:
        yield "model", f"Coefficients: {first_few(moved, _COEFFICIENTS_SHOWN)}."
    for name in (name for name in shared if name != after.columns[0]):
        years = [own[name].groupby(pd.PeriodIndex(own.index).year).sum(min_count=12) for own in (before, after)]
        compare = _normal if "hdd" in name or "cdd" in name else _growth
        yield from (("assumptions", text) for text in compare(name, years[0], years[1], span))


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _table(record: ModelRecord) -> pd.DataFrame:
    table = pd.DataFrame({name: pd.Series(values, dtype=float) for name, values in record.table.items()})
    return table.set_axis(pd.period_range(record.first_month, periods=len(table), freq="M"))


def _revision(name: str, old: pd.Series, new: pd.Series, periods: str = "months") -> Iterator[str]:
    """A sentence on the shared months or years in which a series was revised, if any."""
    old, new = old.dropna().align(new.dropna(), join="inner")
    if (differ := ~np.isclose(old, new, rtol=1e-9, atol=0)).any():
        months, size = old.index[differ], old[differ].abs().sum()
        where = (
            f"in {months[0]}" if len(months) == 1 else f"in {len(months)} {periods} from {months[0]} to {months[-1]}"
        )
        yield f"{name} is revised {where}" + (f", by {(new - old).sum() / size:+.1%} in all." if size else ".")


def _growth(name: str, old: pd.Series, new: pd.Series, span: tuple[int, int]) -> Iterator[str]:
    """A sentence on a yearly series whose growth differs or, where it has no growth rate, whose last value does."""
    first, last = span
    ends = np.array([own.reindex([first, last]).to_numpy(float) for own in (old, new)])
    if last > first and (ends > 0).all():
        before, after = (compound_growth(start, end, last - first) for start, end in ends)
        if abs(after - before) > _LEAST_RATE:
            yield f"{name} grows {after:+.2%} a year from {first} to {last}; it grew {before:+.2%}."
    elif np.isfinite(ends[:, 1]).all() and not np.isclose(*ends[:, 1]):
        yield f"{name} adds up to {ends[1, 1]:,.6g} in {last}; it was {ends[0, 1]:,.6g}."


def _normal(name: str, old: pd.Series, new: pd.Series, span: tuple[int, int]) -> Iterator[str]:
    """A sentence on degree days that differ in the span's last year."""
    before, after = (own.get(span[1], np.nan) for own in (old, new))
    if abs(after - before) >= 0.5:
        yield f"Normal {name} is {after:,.0f} in {span[1]}; it was {before:,.0f}."


def _settings(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """A sentence for each setting that differs, at any depth."""
    for key in dict.fromkeys([*old, *new]):
        before, after, name = _by_name(old.get(key)), _by_name(new.get(key)), prefix + key
        if before == after:
            continue
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _settings(before, after, f"{name}.")
        elif key == "terms":
            for verb, own, other in (("gains", after, before), ("loses", before, after)):
                if terms := [str(term) for term in own or () if term not in (other or ())]:
                    yield f"It {verb} the term{'s' * (len(terms) > 1)} {first_few(terms, _SHOWN)}."
        elif prefix and None in (before, after) and isinstance(before or after, dict):
            yield f"{name} is {'new' if before is None else 'gone'}."
        else:
            yield f"{name} is {_shown(after)}; it was {_shown(before)}."


def _by_name(value: Any) -> Any:
    """A list of named tables, such as the adjustments, as a dict by name. Any other value is returned as it is."""
    if isinstance(value, list) and all(isinstance(item, dict) and "name" in item for item in value):
        return {item["name"]: item for item in value}
    return value


def _shown(value: Any) -> str:
    return "not set" if value in (None, {}) else json.dumps(value, ensure_ascii=False, default=str)
