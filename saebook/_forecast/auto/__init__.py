"""Choosing a model by back-tests, for `--auto`."""
