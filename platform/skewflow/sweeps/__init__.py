"""What-if sweeps: many variants of one network, each measured against a base run."""
