"""Keeping a few transactions under way at once, so that the server's cores and ours all work."""

import gc
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TypeVar

from skewflow_solver import checkpoint, workers

Task = TypeVar("Task")
Result = TypeVar("Result")

AT_ONCE = 3
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def overlap(
    work: Callable[[Task], Result], tasks: Iterable[Task], take: Callable[[Result], object]
) -> None:
    """Do `work` on each task on a thread, and `take` the results in order on this one.

    A task begins only when the one `AT_ONCE` places before it is done.
    """
    running: deque[Future[Result]] = deque()
    with collecting_seldom(), workers(AT_ONCE) as pool:
        for task in tasks:
            checkpoint()
            done = [running.popleft().result()] if len(running) == AT_ONCE else []
            running.append(pool.submit(work, task))
            for result in done:
                take(result)
        while running:
            take(running.popleft().result())


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Rest Python's search for cycles, which doubles the cost of a batch's short-lived lists."""
    before = gc.get_threshold()
    if 0 < before[0] < _OBJECTS_BETWEEN_COLLECTIONS:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        try:
            yield
        finally:
            gc.set_threshold(*before)
    else:
        yield
