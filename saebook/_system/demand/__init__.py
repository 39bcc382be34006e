"""The monthly peak, before and after adjustments, and the hourly load that has it."""
