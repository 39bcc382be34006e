"""A fitted model examined: outliers, cautions, a holdout test and yearly summaries."""
