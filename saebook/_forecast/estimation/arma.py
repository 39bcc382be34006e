"""Seasonal ARMA error processes, in the usual multiplicative (Box-Jenkins) form.

    (1 − φB)(1 − ΦB¹²) u = (1 + θB)(1 + ΘB¹²) e

B shifts a series one month back. The *errors* u are what a regression's terms leave unexplained. The *innovations* e
are the part of u that earlier months do not predict. Both are in the dependent variable's unit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtbtrs

from saebook._forecast.arrays import Array

SEASON_MONTHS = 12


class Orders(NamedTuple):
    """How many AR, seasonal AR, MA and seasonal MA terms the errors have."""

    ar: int = 0
    sar: int = 0
    ma: int = 0
    sma: int = 0
    # True: months before the sample have zero error, as in Stata. False: the AR lags cost observations.
    zero_presample: bool = False

    @property
    def counts(self) -> tuple[int, int, int, int]:
        return self.ar, self.sar, self.ma, self.sma

    @property
    def lost_months(self) -> int:
        """How many months at the start of the sample serve only as lags, and so have no innovation."""
        return 0 if self.zero_presample else self.ar + SEASON_MONTHS * self.sar

    @property
    def labels(self) -> list[str]:
        kinds = zip(("AR", "SAR", "MA", "SMA"), self.counts, strict=True)
        return [f"{kind}({lag})" for kind, count in kinds for lag in range(1, count + 1)]


@dataclass(frozen=True)
class Arma:
    """An error process with values for its parameters."""

    orders: Orders
    parameters: Array  # in the order of `orders.labels`

    @cached_property
    def factors(self) -> list[Array]:
        """The AR, seasonal AR, MA and seasonal MA polynomials in B, lowest power first."""
        factors, start = [], 0
        for count, sign, step in zip(self.orders.counts, (-1, -1, 1, 1), (1, SEASON_MONTHS) * 2, strict=True):
            factor = np.zeros(count * step + 1)
            factor[0], factor[step::step] = 1.0, sign * self.parameters[start : start + count]
            factors.append(factor)
            start += count
        return factors

    @cached_property
    def ar(self) -> Array:
        """The polynomial on the equation's left side, multiplied out."""
        return np.convolve(self.factors[0], self.factors[1])

    @cached_property
    def ma(self) -> Array:
        """The polynomial on the equation's right side, multiplied out."""
        return np.convolve(self.factors[2], self.factors[3])

    @cached_property
    def persistence(self) -> float:
        """The largest inverse root of any factor. Below 1, errors die out and innovations can be recovered."""
        factors = [factor[::step] for factor, step in zip(self.factors, (1, SEASON_MONTHS) * 2, strict=True)]
        roots = [np.abs(factor[1:] if len(factor) <= 2 else np.roots(factor)) for factor in factors]
        return float(np.concatenate(roots).max(initial=0.0))

    def innovations(self, errors: Array) -> Array:
        """The innovations of a series of errors, or of each column of several, without the `lost_months`."""
        return _divide(self.ma, _multiply(self.ar, errors)[self.orders.lost_months :])

    def slopes(self, errors: Array, innovations: Array) -> Array:
        """How much each innovation falls per unit of each parameter: a column for each."""
        columns = []
        for kind, count in enumerate(self.orders.counts):
            source, skip = (errors, self.orders.lost_months) if kind < 2 else (innovations, 0)
            for lag in range(1, count + 1):
                shift = np.zeros(lag * (SEASON_MONTHS if kind % 2 else 1))
                partner = self.factors[kind ^ 1]  # the other factor on the same side of the equation
                columns.append(_multiply(np.append(shift, partner), source)[skip:])
        return _divide(self.ma, np.column_stack(columns)) if columns else np.empty((len(innovations), 0))

    def carry_forward(self, errors: Array, innovations: Array, months: int) -> Array:
        """The expected errors in the coming months. Both histories end in the same month, and may have columns."""
        past = len(errors)
        future = np.zeros((months, *errors.shape[1:]))
        known = np.concatenate([np.zeros_like(errors[: past - len(innovations)]), innovations, future])
        pushed = _multiply(self.ma, known) - _multiply(self.ar, np.concatenate([errors, future]))
        return _divide(self.ar, pushed[past:])

    def impulse(self, months: int) -> Array:
        """What one innovation adds to the error in its own month and in those after it."""
        return _divide(self.ar, _multiply(self.ma, np.eye(1, months)[0]))


def _multiply(polynomial: Array, series: Array) -> Array:
    """A polynomial in B applied to a series, taking values before its start as zero."""
    result = polynomial[0] * series
    for lag in range(1, min(len(polynomial), len(series))):
        if polynomial[lag]:
            result[lag:] += polynomial[lag] * series[:-lag]
    return np.asarray(result)


def _divide(polynomial: Array, series: Array) -> Array:
    """The inverse of `_multiply`, as a banded solve: scipy.signal's filter takes longer to import than a whole fit."""
    if len(polynomial) == 1 or not series.size:
        return series
    bands = np.repeat(polynomial[:, None], len(series), axis=1)
    return np.asarray(dtbtrs(bands, series.reshape(len(series), -1), uplo="L")[0]).reshape(series.shape)
