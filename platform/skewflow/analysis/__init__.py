"""What a network or a solution shows: its shape, its bottlenecks, and what changed."""
