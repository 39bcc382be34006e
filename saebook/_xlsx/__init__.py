"""Reading, computing, writing and patching spreadsheets. Nothing here knows of SAE."""
