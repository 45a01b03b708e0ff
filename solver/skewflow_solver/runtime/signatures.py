"""The types that a kernel is compiled for, which are those of its annotations."""

from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

Signature = tuple[Any, ...]


def signature_of(function: Callable[..., Any]) -> Signature:
    """Numba's type for each parameter of a function, or for each field of a named tuple."""
    hints = get_type_hints(function, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any, dimensions: int = 1) -> Any:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:  # as in `arrays.py`, where it gives a table's dimensions
        return _numba_type(*parts)
    if origin is tuple:
        return types.BaseTuple.from_types([_numba_type(part) for part in parts])
    if origin is np.ndarray:
        return types.Array(_numba_type(*get_args(parts[1])), dimensions, "C")
    if origin is NDArray:  # A later NumPy makes it an alias with a name of its own.
        return types.Array(_numba_type(*parts), dimensions, "C")
    if issubclass(hint, tuple):
        return types.BaseTuple.from_types(signature_of(hint), hint)
    return numba.from_dtype(np.dtype(hint))
