"""Stopping long work, at a deadline or on Ctrl-C.

Long work calls `checkpoint` between its kernels. Only the main thread hears Ctrl-C, so it passes
the word on to its `workers`. Deadlines are times of `clock.now`.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf

from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.machine import core_count


class Stopped(Exception):
    """This thread's work is no longer wanted."""


@dataclass
class _Limit:
    deadline: float
    outer: "_Limit | None" = None

    def earliest(self) -> float:
        return self.deadline if self.outer is None else min(self.deadline, self.outer.earliest())


class _Thread(threading.local):
    limit = _Limit(inf)


_thread = _Thread()


def should_stop() -> bool:
    return now() >= _thread.limit.earliest()


def is_abandoned() -> bool:
    """Whether the thread that asked for this work has left its `workers`."""
    return _thread.limit.earliest() == -inf


def checkpoint() -> None:
    if should_stop():
        raise Stopped


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Leave the rest of this block undone at the first checkpoint after `deadline`."""
    before = _thread.limit
    _obey(_Limit(deadline, before))
    try:
        with suppress(Stopped):
            yield
    finally:
        _obey(before)


@contextmanager
def workers(count: int | None = None) -> Iterator[ThreadPoolExecutor]:
    """Threads that keep this thread's deadline, and stop when it leaves the block."""
    limit = _Limit(inf, _thread.limit)
    pool = ThreadPoolExecutor(count or core_count(), initializer=_obey, initargs=(limit,))
    try:
        yield pool
    finally:
        limit.deadline = -inf
        pool.shutdown(cancel_futures=True)


def _obey(limit: _Limit) -> None:
    _thread.limit = limit
