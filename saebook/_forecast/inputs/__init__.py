"""The project file and the monthly table, with the months to forecast filled in."""
