"""What differs between two workbooks: alignment, classification, attribution."""
