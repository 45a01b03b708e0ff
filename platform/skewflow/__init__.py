"""Maximum free multiflows: how much a network can carry between all of its terminals at once.

The names in `__init__.pyi` are the public surface, as far as docs/library.md describes them. The
modules behind them are internal. Each is imported on first use, so the command starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
