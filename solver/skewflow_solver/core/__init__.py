"""What the solver works on and gives back: the network, its step graph, paths and proofs."""
