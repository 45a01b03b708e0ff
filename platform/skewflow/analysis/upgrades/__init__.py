"""What to build: the prices of upgrades, the best of them, and the plan that says so."""
