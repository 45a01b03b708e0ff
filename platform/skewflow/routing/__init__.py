"""Routing as routers do it, along shortest paths, beside the best that any routing can do."""
