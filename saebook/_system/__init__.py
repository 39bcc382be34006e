"""The whole-utility forecast: classes, adjustments, energy, peak, hourly load and scenarios.

Monthly series are on a monthly PeriodIndex; energy is in MWh and load in MW unless a name says otherwise.
"""
