"""What a system forecast writes: its CSV files, report and workpaper."""
