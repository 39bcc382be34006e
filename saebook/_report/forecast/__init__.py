"""One forecast for people: as a page, and on the terminal."""
