"""A network in memory: its edges, its nodes' names, and exact amounts."""
