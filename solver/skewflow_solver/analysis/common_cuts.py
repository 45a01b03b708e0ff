"""Whether a terminal has a minimum isolating cut that two networks have in common."""

import numpy as np

from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.core.tally import tally_cuts
from skewflow_solver.eulerian.exact import solve_by_cuts
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array


def have_common_cut(
    source: Int32Array,
    target: Int32Array,
    capacity: Int64Array,
    terminal: Int32Array,
    totals: list[int | None],
) -> BoolArray:
    """For each terminal, whether some isolating cut is minimum in both of two networks.

    The edges are those of both networks, on one set of nodes, each in its own units. `totals` has
    the sum of each terminal's two minimum cuts, or None if that is not finite. No cut of the joint
    network is less than that sum, and one that equals it is minimum in both. False also stands for
    "cannot tell", where the capacities together are too large.
    """
    wide = max(filter(None, totals), default=0) + 1  # in no cut that matters
    if wide < CAPACITY_LIMIT:
        capacity = np.where(capacity == UNLIMITED, wide, np.minimum(capacity, wide))
    if wide >= CAPACITY_LIMIT or exact_sum(capacity) >= CAPACITY_LIMIT:
        return np.zeros(len(totals), np.bool_)
    no_sides = np.zeros(len(source), np.int8)
    joint = ArrayNetwork(source, target, no_sides, no_sides, capacity, terminal)
    region = solve_by_cuts(joint, doubled=True, wants_paths=False).proof.region
    least = tally_cuts(joint, region).capacity.tolist()
    return np.array([t is not None and cut <= t for cut, t in zip(least, totals, strict=True)])
