"""Commands that run an analysis and write its reports: paths in, results and files out."""
