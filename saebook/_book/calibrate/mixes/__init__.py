"""Reading a mix of building types from a summary table or a list of customers."""
