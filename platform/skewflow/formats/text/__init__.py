"""From a file to its bytes, its text and its words."""
