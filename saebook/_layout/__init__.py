"""A Release in, cells and formulas out: one module per tab. No I/O.

The workbook's formulas are the model, and docs/method.md lists them. In the docstrings here:

    size        floor space in million sq ft, or households
    intensity   kWh or therms per sq ft, or kWh per household
    sales       MWh or therms
    M           the factor by which data centers raise an end use in EIA's model
    format 2    the present layout. Format 1 is still drawn, to check and update stored workbooks.

An equation is saebook's own unless it names a source. "Itron's 2023 update" is Appendix A of Itron's 2023 commercial
SAE update, and "Burlington's report" is Appendix B of Itron's 2016 forecast report for Burlington Electric.
"""
