"""Reading a mix, the utility's floor space or sales by building type, from a summary table or a list of customers.

`reading` runs the steps. An amount is a row's floor space, households or sales, and the basis says which of them it is.
A group is the workbook's types that one name stands for. A name that ends in `_at` is a column's position.
"""
