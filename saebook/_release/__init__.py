"""A release: its series and their origins, its folder, the catalog of bundled ones, and the backcast."""
