"""Solving scenarios on a cluster, a task each.

The network goes to the scheduler once, as the argument of a task that all the others depend on.
Workers copy its result from each other. If the last that holds it is lost, the scheduler runs
that task again, which it could not do for scattered data.
"""

import uuid
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

import dask
from distributed import Client, Future, KilledWorker

from skewflow.errors import SkewflowError
from skewflow.network.changing import Change
from skewflow.progress import note
from skewflow.sweeps import tasks
from skewflow.sweeps.outcome import Outcome

_AT_ONCE = 2_000
_PATIENCE_SECONDS = 5
_GO_ON = "The answers so far are kept: give the same command again to go on."

Futures = dict["Future[Any]", Change]


def solve_changes(
    client: Client, packed: bytes, changes: Sequence[Change]
) -> Iterator[dict[Change, Outcome]]:
    """Yield the answers as they come. Raises at the end if some scenario has none."""
    try:
        deadly = yield from _answers(client, packed, changes)
    except (CancelledError, OSError):
        raise SkewflowError(f"The Dask scheduler was lost, or dropped the work. {_GO_ON}") from None
    if deadly:
        raise SkewflowError(
            f"Workers died again and again while solving {deadly:,} of the scenarios, perhaps for "
            f"lack of memory. Try fewer workers on each machine. {_GO_ON}"
        )


def _answers(
    client: Client, packed: bytes, changes: Sequence[Change]
) -> Generator[dict[Change, Outcome], None, int]:
    """Yield answers as they come, and return how many scenarios the scheduler gave up on."""
    token, deadly = uuid.uuid4().hex, 0
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
        job = client.submit(tasks.unpack, packed, key=f"network-{token}")
    waiting = iter(enumerate(changes))
    running: Futures = {}
    ended: SimpleQueue[Future[Any]] = SimpleQueue()
    while True:
        if len(running) <= _AT_ONCE // 2 and (more := dict(islice(waiting, _AT_ONCE // 2))):
            keys = [(f"scenario-{token}", number) for number in more]
            futures = client.map(tasks.answer, list(more.values()), job=job, key=keys)
            for future, change in zip(futures, more.values(), strict=True):
                running[future] = change
                future.add_done_callback(ended.put)
        if not running:
            return deadly
        done = {future: running.pop(future) for future in _next_ended(client, ended)}
        answers, faults = _gather(client, done)
        yield answers
        for fault in faults:
            if not isinstance(fault, KilledWorker | MemoryError):
                raise _worker_error(fault)
        deadly += len(faults)


def _next_ended(client: Client, ended: "SimpleQueue[Future[Any]]") -> list["Future[Any]"]:
    told = False
    while True:
        try:
            first = ended.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            if not told and client.status == "running" and not client.nthreads():
                note("The scheduler has no workers. Waiting for one to join.")
                told = True
        else:
            return [first, *(ended.get() for _ in range(ended.qsize()))]


def _gather(client: Client, done: Futures) -> tuple[dict[Change, Outcome], list[Exception]]:
    """All results in one request, or one by one if that fails."""
    with suppress(Exception):
        return dict(zip(done.values(), client.gather(list(done)), strict=True)), []
    answers, faults = {}, []
    for future, change in done.items():
        try:
            answers[change] = future.result()
        except Exception as fault:
            if client.status != "running":
                raise CancelledError from fault
            faults.append(fault)
    return answers, faults


def _worker_error(fault: Exception) -> Exception:
    if isinstance(fault, CancelledError):
        return fault
    text = fault if isinstance(fault, SkewflowError) else f"{type(fault).__name__}: {fault}"
    return SkewflowError(
        f"A task failed on the cluster: {text}. Check that the scheduler and every worker have "
        f"this release of skewflow. {_GO_ON}"
    )
