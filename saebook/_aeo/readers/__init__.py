"""One reader per layout of EIA's files. Each returns findings, or None if the file is not its kind."""
