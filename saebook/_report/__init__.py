"""HTML pages, charts and workpapers."""
