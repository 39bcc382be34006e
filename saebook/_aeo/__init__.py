"""EIA's files in, a Release out: one reader per format, estimation and reconciliation."""
