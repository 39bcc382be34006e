"""A comparison for people: as a page, as a workbook, and on the terminal."""
