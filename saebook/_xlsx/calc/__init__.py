"""What lies between a workbook's formulas and an engine: parsing, Excel's rules, and each engine's dialect.

syntax → names → shapes → dialect turn one formula into what an engine understands; program does so for a workbook.
"""
