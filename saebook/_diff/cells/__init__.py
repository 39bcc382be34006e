"""Which cells changed between any two workbooks. Knows spreadsheets, not SAE."""
