"""What differs between two workbooks or two forecasts: the changed cells, the series that moved, and why."""
