"""Reading demands: from tables, matrices, the field's formats, frames and dicts.

`reading` picks a reader, which gives what it found as `parts`. `assembly` then applies one set of
rules to names and amounts, whatever the format.
"""
