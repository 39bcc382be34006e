"""Forecasting from a fit, with back-tests and intervals."""
