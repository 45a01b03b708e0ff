"""Closing the gap of a first answer: the path program, and the methods before and after it."""
