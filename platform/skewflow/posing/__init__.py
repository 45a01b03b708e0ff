"""From a network and its options to a problem, with notes on what may not be meant."""
