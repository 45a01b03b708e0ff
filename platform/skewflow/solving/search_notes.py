"""Telling the person who waits how a search is going."""

import threading
import time
from dataclasses import replace
from typing import Self

from skewflow.display import cell_text
from skewflow.errors import flag
from skewflow.posing.problem import Problem
from skewflow.progress import note
from skewflow.results.figures import score_name
from skewflow.solving.solution import Solution
from skewflow_solver import Multiflow

_INTERVAL = 2.0  # seconds between two lines, at the least
_TOLD_AT_ONCE = 2_000  # edges; a smaller network's search mostly ends within the first interval


class SearchNotes:
    """Notes the best value or cost with its bound and gap, now and then, if they have changed.

    A thread of its own keeps the time, since the search can be busy for long between two answers.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._noted = problem, ""
        self._best: Multiflow
        self._started: float | None = None
        self._ended = threading.Event()
        self._clock = threading.Thread(target=self._keep_noting, daemon=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._clock.is_alive():
            self._clock.join()

    def hear(self, best: Multiflow) -> None:
        """Take the search's best answer. The first one starts the clock."""
        self._best = replace(best, paths=None)
        if self._started is None:
            self._started = time.monotonic()
            if self._problem.network.edge_count >= _TOLD_AT_ONCE:
                self._note(0)
            self._clock.start()

    def _keep_noting(self) -> None:
        while not self._ended.wait(_INTERVAL):
            self._note(time.monotonic() - (self._started or 0))

    def _note(self, seconds: float) -> None:
        problem, best = self._problem, self._best
        solution = Solution(problem, problem.folding.lift(best) if problem.folding else best)
        name, both = score_name(solution), solution.score_and_bound
        if solution.cost is not None and solution.cost_bound is not None and solution.is_maximum:
            name, both = f"{name} {cell_text(both[0])}  cost", (solution.cost, solution.cost_bound)
        found, bound = (cell_text(each, *both) for each in both)
        figures = f"{name} {found}  bound {bound}  gap {100 * solution.gap:.3g}%"
        if not self._noted:
            limit = f"{problem.options.time_limit:g} s ({flag('time_limit')})"
            best_is = "maximum" if best.cost is None else "the cheapest"
            note(f"The first answer is not proved {best_is}. Searching for up to {limit}.")
        if figures != self._noted:
            note(f"{seconds:4.0f} s  {figures}")
        self._noted = figures
