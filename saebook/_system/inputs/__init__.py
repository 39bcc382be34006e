"""From a project's files to monthly columns, metered load and hourly shapes."""
