"""The jobs on a workbook: build, calibrate, update, recalc, check, export."""
