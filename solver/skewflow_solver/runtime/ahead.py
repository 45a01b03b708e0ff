"""Compiling ahead of need, in child processes, since Numba keeps to one core.

The children need no orders. Each goes through all kernels, and passes over those that are in the
cache or that another process is at. They end with their parent, and what they finished is kept.
"""

import atexit
import os
import sys
import threading
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from subprocess import DEVNULL, Popen

from skewflow_solver.runtime.cache import keeps_code, turn
from skewflow_solver.runtime.machine import core_count, memory_limit

_MOST_CHILDREN = 7  # More would only wait for the slowest kernel.
_MEMORY_A_CHILD = 2 << 30  # It takes a fifth of that, and leaves the rest to the solve.

_started = threading.Lock()


def compile_ahead(first: Iterable[str] = ()) -> None:
    """Start the children, unless some process that shares the cache has. `first` names kernels."""
    if not (_started.acquire(blocking=False) and keeps_code()):
        return
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    if not until_exit.enter_context(turn("children", wait=False)):
        return
    command = [sys.executable, "-P", "-m", __package__, str(os.getpid()), *first]
    with suppress(OSError):  # The parent then compiles what it needs.
        for _ in range(_child_count()):
            child = Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
            until_exit.enter_context(child)
            until_exit.callback(child.kill)


def _child_count() -> int:
    affordable = (memory_limit() or sys.maxsize) // _MEMORY_A_CHILD
    return min(core_count() - 1, affordable, _MOST_CHILDREN)
