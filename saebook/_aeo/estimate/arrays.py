"""A release's tables as numpy arrays, with the years on the last axis, and the arithmetic that estimates share."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from saebook._release.release import Key, Table
from saebook._vocabulary import YEARS

Array = NDArray[np.float64]


def to_array(table: Table, *axes: Sequence[str], suffix: Key = (), prefix: Key = ()) -> Array:
    """The rows of a table whose keys are `prefix`, one name from each of `axes`, and `suffix`, as [*axes, year]."""
    rows = [table[*prefix, *key, *suffix] for key in product(*axes)]
    return np.array(rows, dtype=float).reshape(*map(len, axes), len(YEARS))


def to_table(array: Array, *axes: Sequence[str], suffix: Key = ()) -> Table:
    """The inverse of `to_array`."""
    return {
        (*key, *suffix): row for key, row in zip(product(*axes), array.reshape(-1, len(YEARS)).tolist(), strict=True)
    }


def first_index(array: Array) -> int:
    """The index of the first year in which every series has a value."""
    return int(np.argmax(~np.isnan(array).reshape(-1, len(YEARS)).any(axis=0)))


def ratio(top: Array, bottom: Array, otherwise: float | Array = 1.0) -> Array:
    """`top / bottom`, or `otherwise` where `bottom` is zero."""
    return np.where(bottom == 0, otherwise, top / np.where(bottom == 0, 1.0, bottom))


def relative(values: Array, year: int) -> Array:
    """Each series divided by its own value at the index `year`, or 1 where that value is zero."""
    return ratio(values, values[..., year : year + 1])


def beyond(factor: Array, limit: float | Array) -> NDArray[np.bool_]:
    """Whether a ratio is above `limit` or below 1 ÷ `limit`."""
    return (factor > limit) | (factor < 1 / limit)


def hold_back(factor: Array) -> Array:
    """Fill the years before the first with the first year's value.

    A pattern that is multiplied by such a factor keeps its own growth in those years.
    """
    first = first_index(factor)
    return np.where(np.arange(len(YEARS)) < first, factor[..., first : first + 1], factor)


def chain(own: Array, earlier: Array) -> Array:
    """`own`, with the years before its first following the growth of `earlier`, linked at that first year."""
    first = first_index(own)
    growth = relative(earlier, first)
    return np.where(np.arange(len(YEARS)) < first, own[..., first : first + 1] * growth, own)


def hold_on(factor: Array) -> Array:
    """Fill the years after the last with the last year's value."""
    return hold_back(factor[..., ::-1])[..., ::-1]
