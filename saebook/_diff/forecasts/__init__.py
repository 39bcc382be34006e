"""What differs between two forecasts' output folders: their figures, by part, and what they were made from."""
