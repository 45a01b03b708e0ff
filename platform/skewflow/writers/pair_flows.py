"""The flow between terminals, with its two directions kept apart where the demands do so."""

import numpy as np

from skewflow.solving.demands import are_ordered
from skewflow.solving.solution import Solution
from skewflow_solver.tally import PairTally


def has_ordered_pairs(solution: Solution) -> bool:
    """Whether the flow from one terminal to another is told apart from the flow back."""
    return solution.problem.demands is not None and are_ordered(solution.network)


def pair_flows(solution: Solution) -> PairTally:
    """The pairs that have flow, largest first. An ordered pair's goes from source to target."""
    if not has_ordered_pairs(solution):
        return solution.pair_tally
    demands, units = solution.service.demands, solution.service.units
    order = np.argsort(-units, kind="stable")[: np.count_nonzero(units)]
    return PairTally(demands.source[order], demands.target[order], units[order])
