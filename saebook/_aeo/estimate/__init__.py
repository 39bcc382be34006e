"""A release's series from the evidence: EIA's own where there are any, else estimated or borrowed.

For most releases EIA publishes only national totals. saebook then scales an earlier release to those totals. Every
equation here is saebook's own, as docs/method.md describes, unless its docstring names another source. The terms:

    pattern, lender   the earlier release, which supplies the split by division and type
    size              floor space in million sq ft, or households
    intensity         kWh or therms per sq ft, or kWh per household
    cell              one building or house type in one division
    linked at YEAR    scaled to equal another series in that year, so that only its growth is used
    M                 the factor by which data centers raise an end use; see `data_centers`

"[division, year]" gives an array's axes. Years are always last, and NaN marks those before a series starts. A year that
is called an index counts from 2000. Adding `0 * other` gives an array the shape and the NaN years of `other`.
"""
