"""Which edges would raise a multiflow's value if they were widened alone."""
