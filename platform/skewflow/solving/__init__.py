"""From a network and its options to a problem, and from that to a checked solution."""
