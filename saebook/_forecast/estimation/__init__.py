"""Least squares, ARMA errors and fit statistics, over plain arrays."""
