"""Writing results safely: all together or not at all, never over an input, never over somebody's edits."""
