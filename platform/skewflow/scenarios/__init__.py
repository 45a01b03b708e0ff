"""Variants of one problem: failures, changes of capacity, and tables of demands."""
