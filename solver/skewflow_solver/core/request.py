"""What is asked of the solver, besides the network."""

from collections.abc import Callable
from dataclasses import dataclass

from skewflow_solver.core.multiflow import Multiflow
from skewflow_solver.runtime.arrays import Int64Array
from skewflow_solver.runtime.clock import now

# The rest of the time limit is left for rounding, shortening and checking the answer.
_SEARCH_SHARE = 0.9
# Where there are costs, the search for the best score may take this much of the time limit.
SCORE_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Request:
    """What is asked of the solver.

    `value_only` lets the solver leave out the paths where the cuts alone give the value. `lengths`
    measure routes for `shorten`; without them every edge counts one. `report` hears of inner nodes
    as the halving settles them, and `searching` is shown the answer that a search starts from,
    and each better one.
    """

    integer: bool = False
    time_limit: float = 60.0
    value_only: bool = False
    augment: bool = False
    shorten: bool = False
    lengths: Int64Array | None = None
    report: Callable[[int], object] = lambda _: None
    searching: Callable[[Multiflow], object] = lambda _: None

    def deadline(self, share: float = 1.0) -> float:
        """When a search that starts now must end, if it has this `share` of the time limit."""
        return now() + share * _SEARCH_SHARE * self.time_limit
