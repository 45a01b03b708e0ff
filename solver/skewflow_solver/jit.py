"""Compiling kernels with Numba, and caching the machine code in the user's cache folder.

Numba's cache notices a change in a kernel's own file only, though the machine code also holds the
kernels and constants that it takes from other files. So the cache's folder is named by a hash of
the whole solver's source, which holds however an import is spelled and wherever a file moves.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It runs without the interpreter's lock."""
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = before


def helper(function: Function) -> Function:
    """A small function that is plain Python to Python callers, and is inlined into kernels.

    It may neither make nor return an array. So Numba counts no references in it, which in an inner
    loop would cost more than the work.
    """
    return cast(Function, register_jitable(_nrt=False, forceinline=True)(function))


@cache
def _cache_folder() -> Path:
    package, digest = Path(__file__).parent, hashlib.sha256()
    for file in sorted(package.rglob("*.py")):
        digest.update(bytes(file.relative_to(package)) + b"\0" + file.read_bytes())
    return platformdirs.user_cache_path("skewflow") / "kernels" / digest.hexdigest()[:16]
