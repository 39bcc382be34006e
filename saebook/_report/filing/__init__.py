"""The page that `calibrate` and `update` write for a filing."""
