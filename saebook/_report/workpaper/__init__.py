"""The forecast workpaper: an xlsx file in which the X variables and the forecast are live formulas."""
