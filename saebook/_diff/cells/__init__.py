"""Which cells changed between any two workbooks. Nothing here is particular to SAE. A *line* is a row or a column."""
