"""Watching Numba: when it compiles, and how long compiling and loading the cache take."""

import time
from collections.abc import Callable
from typing import Any

from numba.core import event


class CompilerWatch(event.Listener):  # type: ignore[misc]
    """Listens to Numba, to time its work and to say when it has to compile.

    `seconds` adds up the time in which Numba made or loaded code, on any thread. `announce` is
    called the first time that a kernel turns out not to be in the cache.
    """

    def __init__(self, announce: Callable[[], object]) -> None:
        self.seconds = 0.0
        self._announce: Callable[[], object] | None = announce
        self._depth, self._since = 0, 0.0
        event.register("numba:compile", self)
        event.register("numba:compiler_lock", self)

    def on_start(self, started: Any) -> None:
        if not self._depth:
            self._since = time.perf_counter()
        self._depth += 1
        compiles = started.kind == "numba:compile"
        if (
            compiles
            and self._announce
            and "skewflow" in str(started.data["dispatcher"].py_func.__module__)
        ):
            self._announce()
            self._announce = None

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self.seconds += time.perf_counter() - self._since
