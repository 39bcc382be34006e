"""Readers of the public downloads that a state can be forecast from. Results are on a monthly PeriodIndex."""
