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

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It runs without the interpreter's lock."""
    return _compiled(function)


def inline(function: Function) -> Function:
    """A small kernel whose body is copied into each caller."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **options: str) -> Function:
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder())
    try:
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder() -> Path:
    package, digest = Path(__file__).parent, hashlib.sha256()
    for file in sorted(package.rglob("*.py")):
        digest.update(bytes(file.relative_to(package)) + b"\0" + file.read_bytes())
    return platformdirs.user_cache_path("skewflow") / "kernels" / digest.hexdigest()[:16]
