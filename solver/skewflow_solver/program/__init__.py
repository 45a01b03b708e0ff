"""The one path program, which answers every question that the paper's theorem does not.

`model.py` writes it down, from the `blocks.py` that limit its paths and the `objectives.py` that
rank them. `generation.py` solves it for one objective, by `pricing/` and `masters/`, and
`ranking.py` for each in turn. `rounding.py` and `whole/` make its floats exact.
"""
