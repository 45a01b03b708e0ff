"""Each figure and each table of an answer, declared once, and the answer in words."""
