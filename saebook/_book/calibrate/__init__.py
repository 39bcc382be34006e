"""Fitting one workbook to one utility."""
