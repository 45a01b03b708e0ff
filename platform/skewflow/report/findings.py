"""The bottlenecks of a solution, and what to say about them."""

from typing import NamedTuple

import numpy as np

from skewflow.analysis.bottlenecks import find_bottlenecks
from skewflow.errors import flag
from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int32Array


class Findings(NamedTuple):
    """What the report says of bottlenecks.

    `edges` are the proved bottlenecks, narrowest first. `how_many` allows for undecided ones.
    """

    edges: Int32Array
    how_many: str
    account: str


def findings(solution: Solution) -> Findings:
    if solution.multiflow.paths is None:
        account = f"Finding them needs the paths. Solve again without {flag('value_only')}."
        return Findings(np.zeros(0, np.int32), "unknown", account)
    found = find_bottlenecks(solution)
    edges = found.edges[np.argsort(solution.network.capacity[found.edges], kind="stable")]
    count = f"{len(edges):,}"
    if len(found.undecided):
        count = f"at least {count}" if len(edges) else "undecided"
    order = " The narrowest come first." if len(edges) > 1 else ""
    return Findings(edges, count, found.summary() + order)
