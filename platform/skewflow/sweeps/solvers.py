"""Where a sweep's scenarios are solved: in this process, or on workers if they are worth it."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from skewflow.network.changing import Change
from skewflow.progress import quietly
from skewflow.sweeps import tasks
from skewflow.sweeps.options import SweepOptions
from skewflow.sweeps.outcome import Outcome
from skewflow_solver import core_count, now

if TYPE_CHECKING:
    from distributed import Client

_WORTH_WORKERS = 10.0  # seconds of solving that are left; to start workers takes several
_BETWEEN_ANSWERS = 0.5  # seconds for which answers are gathered, to be stored together


class Solvers:
    """Solves up to `count` scenarios. Any workers last as long as the `stack`.

    Until there are scenarios to go by, one is expected to take `seconds`.
    """

    def __init__(self, options: SweepOptions, stack: ExitStack, count: int, seconds: float) -> None:
        self._options, self._stack, self._left = options, stack, count
        self._solved, self._seconds = 0, seconds
        self._client: Client | None = None

    def skip(self, count: int) -> None:
        """So many of the scenarios need no solving."""
        self._left -= count

    def solve(self, job: tasks.Job, changes: Sequence[Change]) -> Iterator[dict[Change, Outcome]]:
        """Yield the answers as they come."""
        answers: dict[Change, Outcome] = {}
        done, told = 0, time.monotonic()
        while done < len(changes) and not self._wants_workers():
            answers[changes[done]] = self._solve_here(job, changes[done])
            done += 1
            if time.monotonic() - told > _BETWEEN_ANSWERS:
                yield answers
                answers, told = {}, time.monotonic()
        yield answers
        if done < len(changes):
            yield from self._solve_on_workers(job, changes[done:])

    def _wants_workers(self) -> bool:
        options = self._options
        if options.scheduler is not None or self._client is not None:
            return True
        if min(options.workers or core_count(), self._left) < 2:
            return False
        expected = self._seconds / (self._solved + 1) * self._left
        return options.workers is not None or expected > _WORTH_WORKERS

    def _solve_here(self, job: tasks.Job, change: Change) -> Outcome:
        started = now()
        with quietly():
            answer = tasks.answer(change, job)
        self._seconds += now() - started
        self._solved += 1
        self._left -= 1
        return answer

    def _solve_on_workers(
        self, job: tasks.Job, changes: Sequence[Change]
    ) -> Iterator[dict[Change, Outcome]]:
        from skewflow.sweeps.cluster import dask_client  # Dask is slow to import.
        from skewflow.sweeps.dispatch import solve_changes

        if self._client is None:
            workers = dask_client(self._options.workers, self._options.scheduler, self._left)
            self._client = self._stack.enter_context(workers)
        return solve_changes(self._client, tasks.pack(job), changes)
