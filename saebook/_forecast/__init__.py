"""One monthly model: its inputs, terms, estimation, prediction, review and automatic choice.

A *spec* is a model's settings. A *design* is a spec applied to a monthly table. The *target* is the column that is
forecast, such as sales, and the *dependent variable* is the model's left side, such as log(sales). A *binary* is a term
that is 1 in some months and 0 in the others. A *folded* name has lost its case, spaces and underscores.
"""
