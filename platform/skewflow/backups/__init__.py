"""Backing both stores up into one file, and restoring them from it."""
