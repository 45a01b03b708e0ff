"""Sharing one long loop among the cores.

Each core takes a span of the items. Whoever uses this must get the same result from any spans.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import TypeVar

from skewflow_solver.runtime.machine import core_count

Part = TypeVar("Part")
Result = TypeVar("Result")
Span = tuple[int, int]

_LEAST_WORK = 50_000  # steps of a loop that are worth waking a thread for
_MOST_PARTS = 4  # These loops wait for memory, and some need an array for each part.


def spans(count: int, work: int | None = None) -> list[Span]:
    """The start and stop of each core's share of so many items, which take so much `work`."""
    wanted = (count if work is None else work) // _LEAST_WORK
    if wanted < 2:
        return [(0, count)]
    parts = min(wanted, _usable_cores())
    return [*pairwise(count * part // parts for part in range(parts + 1))]


def side_by_side(work: Callable[[Part], Result], parts: Sequence[Part]) -> list[Result]:
    """The result for each part. This thread does the first, and any that no other has begun."""
    others = [(part, _helpers(os.getpid()).submit(work, part)) for part in parts[1:]]
    return [work(parts[0]), *(work(part) if job.cancel() else job.result() for part, job in others)]


@cache
def _usable_cores() -> int:
    return min(core_count(), _MOST_PARTS)


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Each process has its own, since a fork leaves the threads behind."""
    return ThreadPoolExecutor(_MOST_PARTS - 1)
