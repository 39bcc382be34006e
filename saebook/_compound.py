"""Compound growth."""

import math


def compound_growth(first: float, last: float, years: float) -> float:
    """(last ÷ first) ^ (1 ÷ years) − 1, as a fraction a year: 0.01 is 1%. NaN unless all three are above zero."""
    return float((last / first) ** (1 / years) - 1) if first > 0 and last > 0 and years > 0 else math.nan
