"""Are these walks between different terminals, and do they fit?"""

import numpy as np

from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.jit import kernel
from skewflow_solver.multiflow import Paths
from skewflow_solver.network import INNER, NO_SIDE, OUT, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.steps import edge_of, mate, node_of

_FAULTS = (
    "",
    "has no steps, or no positive amount",
    "uses an edge that the network lacks",
    "is not joined up, or breaks the sides at a node",
    "passes through a terminal",
    "does not join two different terminals",
    "overloads an edge",
)
_MOST = np.iinfo(np.int64).max


def path_faults(network: ArrayNetwork, paths: Paths, denominator: int, total: int) -> list[str]:
    first = paths.first_step
    if len(first) != len(paths.amount) + 1 or first[0] != 0 or first.max() != len(paths.steps):
        return ["the paths' arrays do not fit together"]
    # For each step: twice the node that it leaves, plus 1 if the edge enters that node; likewise
    # for the node that it reaches. A two-way edge is an arc in the direction of travel.
    ends = np.empty((network.edge_count, 4), np.int32)
    ends[:, 0] = ends[:, 3] = 2 * network.source + (network.source_side != OUT)
    ends[:, 1] = ends[:, 2] = 2 * network.target + (network.target_side != OUT)
    ends[:, 0::2] -= (network.source_side == NO_SIDE)[:, None]
    fits = (network.capacity != UNLIMITED) & (network.capacity <= _MOST // denominator)
    room = np.where(fits, network.capacity * denominator, _MOST)
    path, fault = _first_fault(paths, ends.reshape(-1, 2), network.terminal, room)
    if fault:
        return [f"path {path} {_FAULTS[fault]}"]
    return [] if exact_sum(paths.amount) == total else ["the paths do not add up to the value"]


@kernel
def _first_fault(
    paths: Paths, ends: Int32Array, terminal: Int32Array, room: Int64Array
) -> tuple[int, int]:
    for path in range(len(paths.amount)):
        start, stop = paths.first_step[path], paths.first_step[path + 1]
        if stop <= start or paths.amount[path] <= 0:
            return path, 1
        arrived = 0
        for k in range(start, stop):
            step = paths.steps[k]
            if not 0 <= step < len(ends):
                return path, 2
            if k > start and ends[step, 0] != mate(arrived):
                return path, 3
            if k > start and terminal[node_of(arrived)] != INNER:
                return path, 4
            if room[edge_of(step)] < paths.amount[path]:
                return path, 6
            room[edge_of(step)] -= paths.amount[path]
            arrived = ends[step, 1]
        origin, goal = terminal[node_of(ends[paths.steps[start], 0])], terminal[node_of(arrived)]
        if origin == goal or min(origin, goal) == INNER:
            return path, 5
    return 0, 0
