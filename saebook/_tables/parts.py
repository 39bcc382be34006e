"""Tables with a row for each class or zone in every month or hour. Import this only where pandas is loaded anyway."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._tables.body import is_label, is_total_of_parts
from saebook._tables.column import quoted
from saebook._tables.numbers import to_text
from saebook._tables.rows import fill_down, is_written_once, listed_values
from saebook._tables.selection import EVERY
from saebook._tables.table import Table
from saebook._tables.units import unit_named
from saebook._vocabulary import fold
from saebook._wording import percent

MOST_REPEATS = 0.1  # if a larger share of rows repeat a time, the column holds several series, not a clock change
_SAME_SUM = 0.002  # a total and the sum of its parts agree within this fraction
_COMPARED_TIMES = 500
_MOST_PARTS = 500


def part_labels(table: Table, times: pd.Index, time_columns: Collection[int]) -> pd.Series:
    """Each row's class or zone, among those that the user chose to add up; "" if nothing is added up.

    A column that only subdivides a chosen one, as PJM's load areas do its zones, is summed over too.
    """
    positions = [table.headed(heading) for heading in table.selection.where]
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
    """The error for a table with a row for each of its `parts`, such as "classes", in every `period`."""
    heading, values = table.headings[position], list(dict.fromkeys(table.texts(position)))
    option = table.selection.where_option
    return SaebookError(
        f"{table.header_place}: each {period} has a row for each {quoted(heading)}: {listed_values(values)}. "
        f"Choose {parts} with {option(heading, ','.join(values[:2] if len(values) > 2 else values[:1]))}, "
        f"or add them all up with {option(heading, EVERY)}."
    )


def is_part(table: Table, times: pd.Index, labels: pd.Series, amounts: np.ndarray) -> np.ndarray:
    """For each row, whether to add it up. With `where` set to "all", a total of other rows is left out, with a warning.

    A total is told by its label, or by being the sum of others. Rows that the user named are always added.
    """
    names, selection = list(labels.unique()), table.selection
    if not any(fold(value) == EVERY for values in selection.where.values() for value in values):
        return np.ones(len(labels), bool)
    totals = [name for name in names if any(map(is_total_of_parts, name.split(" / ")))]
    others = [name for name in names if name not in totals]
    if len(others) > 2:
        by_part = pd.Series(amounts).groupby([times, labels.to_numpy()]).sum().unstack().fillna(0)
        whole = by_part[others].sum(axis=None)
        if not any(abs(by_part[name].sum() - whole) <= _SAME_SUM * whole for name in totals):
            totals += _sums_of_others(by_part[others])
            shares = by_part[others].div(by_part[others].sum(axis="columns"), axis="index")
            if set(totals) & set(others) and (shares.max() - shares.min()).max() < _SAME_SUM / 10:
                raise _total_or_class(table, others, totals[-1])
    if not totals or not others:
        return np.ones(len(labels), bool)
    kept = ~labels.isin(totals).to_numpy()
    share = percent(np.nansum(amounts[~kept]) / (np.nansum(amounts) or 1))
    warn(
        f"{table.place(int(kept.argmin()))}: left out the rows of {listed_values(totals)}, as totals of the others. "
        f"That is {share} of the column's sum. To count them, list the rows by name in place of {EVERY}."
    )
    return kept


def _total_or_class(table: Table, names: list[str], total: str) -> SaebookError:
    """The error for a part that may be a total. Parts allotted in fixed shares can add up to one of them by chance."""
    selection = table.selection
    heading = next(heading for heading, values in selection.where.items() if EVERY in map(fold, values))
    without, whole = (",".join(name for name in names if name != left_out) for left_out in (total, None))
    return SaebookError(
        f"{table.header_place}: {quoted(total)} equals the sum of others. If it is their total, use "
        f"{selection.where_option(heading, without)}. If not, use {selection.where_option(heading, whole)}."
    )


def _sums_of_others(by_part: pd.DataFrame) -> list[str]:
    """The columns that nearly always equal the sum of all the others, or of some that stand next to them."""
    by_part, totals = by_part.iloc[:: 1 + len(by_part) // _COMPARED_TIMES], []
    for name in by_part.sum().sort_values().index[2:] if len(by_part.columns) <= _MOST_PARTS else ():
        own, at = by_part[name].to_numpy()[:, None], list(by_part.columns).index(name)
        sides = (by_part.iloc[:, :at].to_numpy()[:, ::-1], by_part.iloc[:, at + 1 :].to_numpy())
        runs = [side.cumsum(axis=1)[:, 1:] for side in sides]
        sums = np.hstack([*runs, np.hstack(sides).sum(axis=1, keepdims=True)])
        agree = (np.abs(sums - own) <= _SAME_SUM * np.abs(own))[own[:, 0] != 0]
        if len(agree) and len(by_part.columns) > 2 and (agree.mean(axis=0) > 0.9).any():
            totals.append(str(name))
            by_part = by_part.drop(columns=name)
    return totals


def _labels(table: Table, positions: list[int]) -> pd.Series:
    """Each row's texts in those of the columns that vary, joined by " / "."""
    columns = [texts for texts in map(table.texts, positions) if len(set(texts)) > 1]
    return pd.Series(list(map(" / ".join, zip(*columns, strict=True))) if columns else [""] * len(table), dtype=object)


def unchosen_column(table: Table, times: pd.Index, labels: pd.Series, time_columns: Collection[int]) -> int | None:
    """The position of a column of classes or zones that the user has yet to choose from, or None.

    It is the one that best explains why `times` repeat among rows with the same label.
    """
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
                not any(map(is_label, sample)),
                left,
                not is_label(texts[0]),
                values,
                position,
            )
    return min(scores, key=scores.__getitem__, default=None)


def _subdivides(table: Table, finer: int, coarser: int) -> bool:
    """Whether each value of the column `finer` belongs to just one of the several values of `coarser`."""
    pairs = set(zip(table.texts(finer), table.texts(coarser), strict=True))
    return len({coarse for _, coarse in pairs}) > 1 and len({fine for fine, _ in pairs}) == len(pairs)
