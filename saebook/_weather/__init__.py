"""Daily temperatures in; degree days and normals out.

Temperatures are daily means in °F on a DatetimeIndex. Monthly results are on a monthly PeriodIndex.
"""
