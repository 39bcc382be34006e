"""Moving one workbook to another release, with everything that its user put in it."""
