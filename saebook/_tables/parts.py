"""Tables with a row for each class or zone in every month or hour. Import this only where pandas is loaded anyway."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables.body import is_label, is_total
from saebook._tables.column import quoted
from saebook._tables.numbers import to_text
from saebook._tables.rows import fill_down, is_written_once, listed_values
from saebook._tables.selection import EVERY, Selection
from saebook._tables.table import Table
from saebook._tables.units import unit_named

MOST_REPEATS = 0.1  # of the rows: more is no slip or clock change, but several series in one column
_SAME_SUM = 0.005


def part_labels(table: Table, times: pd.Index, time_columns: Collection[int]) -> pd.Series:
    """For each row, the part that it is of the sum that the user asked for: "" if there is no sum.

    A column that only subdivides a chosen one, as PJM's load areas do its zones, is summed over too.
    """
    positions = [table.headed(heading) for heading in (table.selection or Selection()).where]
    labels = _labels(table, positions)
    finer = unchosen_column(table, times, labels, time_columns) if positions else None
    if finer is not None and any(_subdivides(table.whole, finer, position) for position in positions):
        positions.append(finer)
    for position in positions:
        texts = list(dict.fromkeys(table.texts(position)))
        if len({unit for text in texts if (unit := unit_named(text))}) > 1:
            units = f"{listed_values(texts)} under {quoted(table.headings[position])}"
            raise SaebookError(f"{table.header_place}: {units} cannot be added up. Choose one of them.")
    return _labels(table, positions)


def choose_among(table: Table, position: int, period: str, parts: str) -> SaebookError:
    """The error for a row for each of the `parts`, such as "classes", in every `period`."""
    heading, values = table.headings[position], list(dict.fromkeys(table.texts(position)))
    option = (table.selection or Selection()).where_option
    return SaebookError(
        f"{table.header_place}: each {period} has a row for each {quoted(heading)}: {listed_values(values)}. "
        f"Choose {parts} with {option(heading, ','.join(values[:2] if len(values) > 2 else values[:1]))}, "
        f"or add them all up with {option(heading, EVERY)}."
    )


def is_part(table: Table, times: pd.Index, labels: pd.Series, amounts: np.ndarray) -> np.ndarray:
    """False for the rows of a total among its own parts, which would count them twice."""
    names = labels.unique()
    totals = [name for name in names if any(map(is_total, name.split(" / ")))] if len(names) > 1 else []
    if len(names) > 2 and not totals:
        rows = pd.DataFrame({"time": times, "label": labels, "amount": amounts}).dropna()
        largest = rows.groupby("label")["amount"].sum().idxmax() if len(rows) else ""
        own, rest = (
            rows[mask].groupby("time")["amount"].sum() for mask in (rows["label"] == largest, rows["label"] != largest)
        )
        totals = [largest] if ((own - rest).abs() <= _SAME_SUM * own.abs()).mean() > 0.9 else []
    if not totals or len(totals) == len(names):
        return np.ones(len(labels), bool)
    kept = ~labels.isin(totals).to_numpy()
    warn(f"{table.place(int(kept.argmin()))}: left out the rows of {listed_values(totals)}, as totals of the others.")
    return kept


def _labels(table: Table, positions: list[int]) -> pd.Series:
    columns = [texts for texts in map(table.texts, positions) if len(set(texts)) > 1]
    return pd.Series(list(map(" / ".join, zip(*columns, strict=True))) if columns else [""] * len(table), dtype=object)


def unchosen_column(table: Table, times: pd.Index, labels: pd.Series, time_columns: Collection[int]) -> int | None:
    """The column of classes or zones that still makes the times repeat within the `labels`, if there is one."""
    keys = pd.DataFrame({"time": times, "label": labels})
    repeats = keys.duplicated().sum()
    if repeats <= MOST_REPEATS * len(keys):
        return None
    most_values = min(len(keys) / 2, 3 * keys.value_counts().max())
    scores = {}
    for position in set(range(len(table.headings))) - set(time_columns):
        sample = [to_text(row[position]) for row in table.sample]
        if len(set(sample)) > most_values:
            continue
        if any(map(is_label, sample)) and is_written_once(table, position):
            fill_down(table, position)
        texts = table.texts(position)
        left = keys.assign(part=texts).duplicated().sum()
        if (values := len(set(texts))) <= most_values and left < repeats * (1 - MOST_REPEATS):
            scores[position] = (
                not any(map(is_label, sample)) and left > 0,
                left,
                not is_label(texts[0]),
                values,
                position,
            )
    return min(scores, key=scores.__getitem__, default=None)


def _subdivides(table: Table, finer: int, coarser: int) -> bool:
    pairs = set(zip(table.texts(finer), table.texts(coarser), strict=True))
    return len({coarse for _, coarse in pairs}) > 1 and len({fine for fine, _ in pairs}) == len(pairs)
