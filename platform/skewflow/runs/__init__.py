"""Stored networks and runs: ingesting, running, verifying, asking and deleting."""
