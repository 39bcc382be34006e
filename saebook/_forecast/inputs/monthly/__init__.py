"""The monthly table, from any shape that a billing system or a pivot table gives it."""
