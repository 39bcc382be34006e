"""Knows spreadsheets, not SAE: read, compute, write new, patch existing."""
