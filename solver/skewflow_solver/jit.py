"""Compiling kernels with Numba, and caching the machine code where it can be written.

Numba's cache notices a change in a kernel's own file only, though the machine code also holds the
kernels and constants that it takes from other files. So the cache's folder is named by a hash of
the whole solver's source, which holds however an import is spelled and wherever a file moves.
"""

import hashlib
import signal
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import is_jitted, register_jitable

from skewflow_solver.machine import can_write
from skewflow_solver.stopping import Stopped, is_abandoned

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It runs without the interpreter's lock."""
    before, folder = numba.config.CACHE_DIR, cache_folder()
    numba.config.CACHE_DIR = str(folder or before)
    try:
        compiled = numba.njit(cache=folder is not None, nogil=True, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = before
    return cast(Function, _holding_ctrl_c(compiled) if is_jitted(compiled) else compiled)


def helper(function: Function) -> Function:
    """A small function that is plain Python to Python callers, and is inlined into kernels.

    It may neither make nor return an array. So Numba counts no references in it, which in an inner
    loop would cost more than the work.
    """
    return cast(Function, register_jitable(_nrt=False, forceinline=True)(function))


def _holding_ctrl_c(compiled: Any) -> Callable[..., Any]:
    """The kernel, with Ctrl-C held back until it has returned.

    Numba calls Python to build the result, and crashes if `KeyboardInterrupt` is raised in there.
    Compiling is too long to wait for. It may swallow the exception, which is then raised again.
    Other threads do not hear Ctrl-C. Once their work is abandoned, they begin no further kernel.
    """

    @wraps(compiled.py_func)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if is_abandoned():
            raise Stopped
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not (in_main_thread and callable(handler := signal.getsignal(signal.SIGINT))):
            return compiled(*arguments, **keywords)
        held = []

        def hold(*heard: Any) -> None:
            held.append(heard)
            if global_compiler_lock.is_locked():
                handler(*heard)
                held.pop()

        try:
            signal.signal(signal.SIGINT, hold)
            return compiled(*arguments, **keywords)
        finally:
            signal.signal(signal.SIGINT, handler)
            if held:
                handler(*held[0])

    # The type lets other kernels call the compiled function directly. `stats` counts cache hits.
    call.__dict__.update(_numba_type_=numba.typeof(compiled), stats=compiled.stats)
    return call


@cache
def cache_folder() -> Path | None:
    """A folder under `NUMBA_CACHE_DIR`, else in the user's cache. None if neither can be written.

    Left to itself, Numba would fail then, or keep code beside the source, where it can go stale.
    """
    package, digest = Path(__file__).parent, hashlib.sha256(numba.__version__.encode())
    for file in sorted(package.rglob("*.py")):
        digest.update(bytes(file.relative_to(package)) + b"\0" + file.read_bytes())
    chosen = [Path(numba.config.CACHE_DIR, "skewflow")] if numba.config.CACHE_DIR else []
    for base in (*chosen, platformdirs.user_cache_path("skewflow")):
        if can_write(folder := base / "kernels" / digest.hexdigest()[:16]):
            return folder
    return None
