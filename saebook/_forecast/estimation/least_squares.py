"""Linear least squares, with a check for collinearity and a refinement to full precision."""

import math

import numpy as np

from saebook._forecast.arrays import Array

# The largest condition number allowed, with columns scaled to length 1. Beyond it, rounding of the inputs alone can
# move the 7th digit.
MAX_CONDITION = 1e8
_SPLITTER = 2.0**27 + 1  # Veltkamp's constant for a double's 53 bits


class Collinear(Exception):
    """Some columns are, or very nearly are, a combination of each other."""

    def __init__(self, columns: list[int]) -> None:
        self.columns = columns


def solve(x: Array, y: Array) -> Array:
    """The coefficients that minimise the squared error. Quick, and silent about collinearity."""
    lengths = _lengths(x)
    return np.asarray(np.linalg.lstsq(x / lengths, y, rcond=1 / MAX_CONDITION)[0] / lengths, float)


def inverse_gram(x: Array) -> Array:
    """(X'X)^-1, from the singular values of X. Raises `Collinear` where that cannot be trusted."""
    lengths = _lengths(x)
    _, singular, rotation = np.linalg.svd(x / lengths, full_matrices=False)
    if singular[-1] * MAX_CONDITION <= singular[0]:
        weights = np.abs(rotation[-1])
        raise Collinear(np.flatnonzero(weights > 0.02 * weights.max()).tolist())
    root = rotation.T / singular / lengths[:, None]
    return np.asarray(root @ root.T)


def refine(x: Array, y: Array, coefficients: Array) -> tuple[Array, Array]:
    """Coefficients and residuals good to nearly the last digit, by iterative refinement with exact sums.

    Plain double precision gets only 6 digits of NIST's Wampler5, and Windows has no longer float.
    """
    inverse, with_y = inverse_gram(x), np.column_stack([x, y])
    for _ in range(2):
        weights = np.append(-coefficients, 1.0)
        residuals = _exact_product(with_y, weights)
        # Huge residuals lose digits when they are rounded, so what the rounding took is kept too.
        rounding = _exact_product(np.column_stack([with_y, residuals]), np.append(weights, -1.0))
        coefficients = coefficients + inverse @ (_exact_product(x.T, residuals) + x.T @ rounding)
    return coefficients, _exact_product(with_y, np.append(-coefficients, 1.0))


def independent_columns(x: Array) -> list[int]:
    """The positions of the columns that are no combination of earlier ones, found by Gram-Schmidt."""
    kept: list[int] = []
    basis = np.empty((len(x), 0))
    for index, column in enumerate((x / _lengths(x)).T):
        rest = column - basis @ (basis.T @ column)
        if (length := math.sqrt(rest @ rest)) > 1e-6:
            kept.append(index)
            basis = np.column_stack([basis, rest / length])
    return kept


def _lengths(x: Array) -> Array:
    """Each column's Euclidean length, or 1 for a column of zeros."""
    lengths = np.sqrt(np.einsum("ij,ij->j", x, x))
    return np.where(lengths > 0, lengths, 1.0)


def _halves(values: Array) -> tuple[Array, Array]:
    """Veltkamp's split into two numbers of 26 bits, whose products with each other are exact."""
    scaled = _SPLITTER * values
    high = scaled - (scaled - values)
    return high, values - high


def _exact_product(matrix: Array, vector: Array) -> Array:
    """`matrix @ vector`, rounded only once."""
    pieces = np.hstack([left * right for left in _halves(matrix) for right in _halves(vector)])
    return np.array([math.fsum(row) for row in pieces.tolist()])
