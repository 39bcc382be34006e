"""Weather, SAE variables, regression, adjustments, peak and hours. Frames in, frames out."""
