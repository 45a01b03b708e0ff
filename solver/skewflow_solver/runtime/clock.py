"""The clock of deadlines. It stands still while the solver is held up for lack of machine code.

So a time limit buys the same search on the first day as on any later one.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Stopwatch:
    """Adds up the time in which some thread is inside `running`."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._inside, self._since, self._before = 0, 0.0, 0.0

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._before + (time.perf_counter() - self._since if self._inside else 0.0)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            self._before, self._since = self.seconds, time.perf_counter()
            self._inside += change


delays = Stopwatch()


def now() -> float:
    """Seconds since some fixed moment, less the `delays`."""
    return time.monotonic() - delays.seconds
