"""One reader for each layout of EIA's files. `recognise` picks the reader, which returns the file's findings.

A reader that takes a grid and `aeo` is tried on every sheet, and returns None if the sheet is not its kind.
"""
