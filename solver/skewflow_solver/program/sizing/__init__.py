"""Judging capacities one scenario at a time, and so buying them in whole modules.

metric.py     whether a scenario fits, and if not, an inequality that says why
cut_sets.py   the simplest such inequalities, which need no solving
counts.py     the integer program: how many of each module satisfy the inequalities at hand
modules.py    the search for the best modules, by that program on one neighbourhood after another
forcing.py    the scenarios that need each upgrade
"""
