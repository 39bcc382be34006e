"""A Release in, cells and formulas out: one module per tab. No I/O."""
