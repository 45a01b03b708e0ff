"""From a problem to a checked solution."""
