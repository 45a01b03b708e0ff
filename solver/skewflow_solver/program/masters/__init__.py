"""The restricted master, and the three methods that solve it."""
