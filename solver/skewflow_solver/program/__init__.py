"""The one path program, which answers every question that the paper's theorem does not.

model.py        the program, from its `blocks.py` of rows, and a `solution.py` of it
generation.py   column generation, by `pricing/`, `masters/` and `stages.py`
ranking.py      the score, and then each of the `objectives.py` in turn
staying.py      the last objective from an earlier answer: to move the least flow
rounding.py     exact paths; `purchases.py` has exact upgrades, and `proving.py` exact bounds
sizing/         whole modules, and what each scenario asks of the capacities
whole/          whole amounts, by branch and bound
answer.py       all of that, for demands or costs
free.py         all of that for a free multiflow, from the starts that the gradient method gives
"""
