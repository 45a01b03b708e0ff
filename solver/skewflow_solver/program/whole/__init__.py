"""Whole amounts, by branch and bound."""
