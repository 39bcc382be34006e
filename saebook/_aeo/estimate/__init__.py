"""A release's series from the evidence: EIA's own where there are any, else estimated or borrowed."""
