"""Tables of nodes and lists of terminals."""
