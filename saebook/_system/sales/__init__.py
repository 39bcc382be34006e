"""Monthly sales: drivers, classes, adjustments, rate classes and losses."""
