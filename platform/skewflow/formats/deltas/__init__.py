"""Deltas: tables of changed rows, which are merged into the table that a network was read from."""
