"""Regression with ARMA errors, by conditional least squares.

    y = X b + u

The errors u follow the process in `arma.py`, and the estimates minimise the sum of their squared innovations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from saebook._errors import SaebookError
from saebook._forecast.arrays import Array
from saebook._forecast.estimation.arma import Arma, Orders
from saebook._forecast.estimation.least_squares import Collinear, inverse_gram, refine, solve

MAX_PERSISTENCE = 0.999  # keeps every step inside the stable region; see `Arma.persistence`
_MAX_ITERATIONS = 300
_MAX_HALVINGS = 20
# Stop when an iteration lowers the sum of squares by less than this share.
_TOLERANCE = 1e-14
_ROUGH_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Fit:
    """An estimated regression. `x` and `y` have a row for each fitted month, and errors are in the unit of `y`."""

    labels: Sequence[str]  # of the columns of x
    x: Array
    y: Array
    coefficients: Array
    arma: Arma
    innovations: Array  # the one-month-ahead errors, which end with the sample
    iterations: int = 1

    @cached_property
    def errors(self) -> Array:
        """What the terms leave unexplained, before the ARMA terms."""
        return self.y - self.x @ self.coefficients

    @cached_property
    def sse(self) -> float:
        """The sum of squared innovations."""
        return float(self.innovations @ self.innovations)

    @property
    def parameters(self) -> Array:
        """The coefficients, and then the ARMA parameters."""
        return np.append(self.coefficients, self.arma.parameters)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.innovations) - len(self.parameters)

    @property
    def converged(self) -> bool:
        return self.iterations < _MAX_ITERATIONS

    @cached_property
    def jacobian(self) -> Array:
        """How much each innovation falls per unit of each of the `parameters`: a column for each."""
        return np.hstack([self.arma.innovations(self.x), self.arma.slopes(self.errors, self.innovations)])

    @cached_property
    def covariance(self) -> Array:
        """The covariance of the `parameters`, as in nonlinear least squares: s² (J'J)^-1, with J the `jacobian`."""
        try:
            return inverse_gram(self.jacobian) * self.sse / self.degrees_of_freedom
        except Collinear as collinear:
            raise _collinear_error([*self.labels, *self.arma.orders.labels], collinear) from None


def regress(y: Array, x: Array, labels: Sequence[str], orders: Orders = Orders(), *, rough: bool = False) -> Fit:  # noqa: B008
    """Minimise the sum of squared innovations, taking those before the sample as zero.

    `rough` is for back-tests: it stops once the fit barely improves, and does not look for collinearity.
    """
    needed = len(labels) + sum(orders.counts) + orders.lost_months + 1
    if len(y) < needed:
        raise SaebookError(
            f"too little history: this model needs at least {needed} months, and has {len(y)}. "
            "Add earlier rows, or take out terms."
        )
    fit = _given_arma(y, x, labels, Arma(orders, np.zeros(sum(orders.counts))), 1)
    if not rough:
        try:
            coefficients, residuals = refine(x, y, solve(x, y))
        except Collinear as collinear:
            raise _collinear_error(labels, collinear) from None
        if not any(orders.counts):
            return Fit(labels, x, y, coefficients, fit.arma, residuals)
    while any(orders.counts) and fit.converged:
        previous, fit = fit, _improve(fit)
        if previous.sse - fit.sse <= (_ROUGH_TOLERANCE if rough else _TOLERANCE) * previous.sse:
            break
    return fit


def _given_arma(y: Array, x: Array, labels: Sequence[str], arma: Arma, iterations: int) -> Fit:
    """The best fit for fixed ARMA parameters, which is a linear regression on the filtered columns."""
    filtered = arma.innovations(np.column_stack([x, y]))
    coefficients = solve(filtered[:, :-1], filtered[:, -1])
    return Fit(labels, x, y, coefficients, arma, filtered[:, -1] - filtered[:, :-1] @ coefficients, iterations)


def _improve(fit: Fit) -> Fit:
    """One Gauss-Newton step, halved until it is stable and lowers the sum of squares."""
    step = solve(fit.jacobian, fit.innovations)[len(fit.labels) :]
    for halving in range(_MAX_HALVINGS):
        arma = Arma(fit.arma.orders, fit.arma.parameters + step / 2**halving)
        if arma.persistence <= MAX_PERSISTENCE:
            trial = _given_arma(fit.y, fit.x, fit.labels, arma, fit.iterations + 1)
            if trial.sse < fit.sse:
                return trial
    return fit


def _collinear_error(labels: Sequence[str], collinear: Collinear) -> SaebookError:
    names = [labels[column] for column in collinear.columns]
    if len(names) == 1:
        return SaebookError(f"the term {names[0]} has no effect in any fitted month. Take it out, or check its dates.")
    return SaebookError(
        f"the terms {', '.join(names)} are too collinear to be told apart in the fitted months. Take one of them out."
    )
