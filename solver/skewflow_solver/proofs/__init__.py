"""A class for each kind of proof of a bound. `checker/bounds.py` confirms each in its own way."""
