"""Finding the paths that would improve the restricted master."""
