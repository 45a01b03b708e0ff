"""What to build: the market of upgrades, the best of them, and the plan that says so."""
