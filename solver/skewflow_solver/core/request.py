"""What is asked of the solver, besides the network."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.runtime.arrays import FloatArray, Int64Array
from skewflow_solver.runtime.clock import now

# The rest of the time limit is left for rounding, shortening and checking the answer.
_SEARCH_SHARE = 0.9
# Where other objectives follow, the search for the best score first takes this much of the time.
SCORE_SHARE = 0.6


class Known(NamedTuple):
    """Paths that are known to fit, or nearly, with their `amounts` in units of capacity."""

    paths: Paths
    amounts: FloatArray


@dataclass(frozen=True, eq=False)
class Request:
    """What is asked of the solver.

    `value_only` lets the solver leave out the paths where the cuts alone give the value. `lengths`
    measure routes for `shorten`; without them every edge counts one. `report` hears of inner nodes
    as the halving settles them, and `searching` is shown the answer that a search starts from,
    and each better one. The answer is no worse than a `known` routing, cut down to fit.
    """

    integer: bool = False
    time_limit: float = 60.0
    value_only: bool = False
    augment: bool = False
    shorten: bool = False
    lengths: Int64Array | None = None
    known: Known | None = None
    report: Callable[[int], object] = lambda _: None
    searching: Callable[[Multiflow], object] = lambda _: None

    def deadline(self, share: float = 1.0) -> float:
        """When a search that starts now must end, if it has this `share` of the time limit."""
        return now() + share * _SEARCH_SHARE * self.time_limit
