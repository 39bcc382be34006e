"""From a model's spec to its columns of numbers: expressions, the X variables and the design."""
