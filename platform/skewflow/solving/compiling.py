"""Telling the person who waits for the compiler how far it has come, and how long it took."""

import time
from collections.abc import Callable

from skewflow.progress import note
from skewflow_solver import compile_listeners, compiler_time, keeps_code

KEEP_CODE = "To keep it, set NUMBA_CACHE_DIR to a folder that can be written."
_SECONDS_BETWEEN_NOTES = 5


class _Notes:
    def __init__(self) -> None:
        self._last: float | None = None

    def __call__(self, ready: int, total: int) -> None:
        if self._last is None:
            fate = "is kept." if keeps_code() else f"is not kept. {KEEP_CODE}"
            note(f"Compiling the solver for this machine. It takes up to a minute, and {fate}")
        elif time.monotonic() - self._last < _SECONDS_BETWEEN_NOTES:
            return
        else:
            note(f"Compiling: {ready} of {total} kernels are ready.")
        self._last = time.monotonic()


compile_listeners.append(_Notes())


def start_timing() -> Callable[[], dict[str, float]]:
    """A function that gives the seconds since now: to make or load machine code, and to solve."""
    started, compiled = time.perf_counter(), compiler_time.seconds

    def seconds() -> dict[str, float]:
        compiling = compiler_time.seconds - compiled
        return {"compile": compiling, "solve": max(time.perf_counter() - started - compiling, 0.0)}

    return seconds
