"""Declaring an option once, so that its keyword, flag, help and check all follow from that.

Each feature declares its own options in its `options.py`. Those modules import no large library,
since `skewflow --help` reads them.
"""
