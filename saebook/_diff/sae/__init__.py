"""What moved between two SAE workbooks, and why."""
