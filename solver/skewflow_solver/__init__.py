"""The mathematics of free multiflows, on arrays: no names, files, databases or printing.

This package is internal. Programs use `skewflow`, whose surface is the stable one, and `skewflow`
imports only the names in `__init__.pyi`. Each is loaded on first use, as Numba and HiGHS are slow
to import.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
