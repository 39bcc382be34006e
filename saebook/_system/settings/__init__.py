"""What a system project's TOML file may hold, and its scenarios."""
