"""One monthly model: its inputs, terms, estimation, prediction, review and automatic choice."""
