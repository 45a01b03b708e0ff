"""The upgrades that carry the most for a budget, or that let all demands fit for the least."""
