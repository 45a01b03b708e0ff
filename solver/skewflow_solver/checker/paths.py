"""Are these walks between different terminals, and do they fit?"""

from fractions import Fraction

import numpy as np

from skewflow_solver.checker.demands import demand_faults
from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.core.network import INNER, NO_SIDE, OUT, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.core.steps import edge_of, mate, node_of
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int32Table, Int64Array
from skewflow_solver.runtime.buffers import coming, prefetch
from skewflow_solver.runtime.kernels import kernel

_FAULTS = (
    "",
    "has no steps, or no positive amount",
    "uses an edge that the network lacks",
    "is not joined up, or breaks the sides at a node",
    "passes through a terminal",
    "does not join two different terminals",
    "overloads an edge",
    "overloads a node",
)
_MOST = np.iinfo(np.int64).max


def path_faults(network: ArrayNetwork, paths: Paths, multiflow: Multiflow) -> list[str]:
    first, denominator = paths.first_step, multiflow.denominator
    if len(first) != len(paths.amount) + 1 or first[0] != 0 or first.max() != len(paths.steps):
        return ["the paths' arrays do not fit together"]
    # For each step: twice the node that it leaves, plus 1 if the edge enters that node; likewise
    # for the node that it reaches. A two-way edge is an arc in the direction of travel.
    ends = np.empty((network.edge_count, 4), np.int32)
    ends[:, 0] = ends[:, 3] = 2 * network.source + (network.source_side != OUT)
    ends[:, 1] = ends[:, 2] = 2 * network.target + (network.target_side != OUT)
    ends[:, 0::2] -= (network.source_side == NO_SIDE)[:, None]
    ends, demands = ends.reshape(-1, 2), network.demands
    room = _room(network.limits, denominator)
    passable = network.terminal == INNER if demands is None else demands.passable
    path, fault = _first_fault(paths, ends, network.terminal, passable, room)
    if fault:
        return [f"path {path} {_FAULTS[fault]}"]
    if exact_sum(paths.amount) != multiflow.total:
        return ["the paths do not add up to the value"]
    if network.cost is not None and multiflow.cost is not None:
        load = (_room(network.limits, denominator) - room)[: network.edge_count]
        paid = sum(map(int.__mul__, load.tolist(), network.cost.tolist()))
        if Fraction(paid, denominator) != multiflow.cost.amount:
            return ["the paths do not add up to the cost"]
    if demands is None:
        return []
    origins = network.terminal[node_of(ends[paths.steps[first[:-1]], 0])]
    goals = network.terminal[node_of(ends[paths.steps[first[1:] - 1], 1])]
    return demand_faults(demands, origins, goals, paths.amount, multiflow)


def _room(limits: Int64Array, denominator: int) -> Int64Array:
    fits = (limits != UNLIMITED) & (limits <= _MOST // denominator)
    return np.where(fits, limits * min(denominator, _MOST), _MOST)


@kernel
def _first_fault(
    paths: Paths, ends: Int32Table, terminal: Int32Array, passable: BoolArray, room: Int64Array
) -> tuple[int, int]:
    """The first path at fault, and its fault. What the paths use is taken from `room`."""
    node_room = room[len(ends) // 2 :]
    for path in range(len(paths.amount)):
        start, stop = paths.first_step[path], paths.first_step[path + 1]
        if stop <= start or paths.amount[path] <= 0:
            return path, 1
        arrived = 0
        for k in range(start, stop):
            step, soon = paths.steps[k], coming(paths.steps, k)
            prefetch(ends, soon)
            prefetch(room, edge_of(soon))
            if not 0 <= step < len(ends):
                return path, 2
            if k > start and ends[step, 0] != mate(arrived):
                return path, 3
            if k > start and not passable[node_of(arrived)]:
                return path, 4
            if room[edge_of(step)] < paths.amount[path]:
                return path, 6
            room[edge_of(step)] -= paths.amount[path]
            arrived = ends[step, 1]
        origin, goal = terminal[node_of(ends[paths.steps[start], 0])], terminal[node_of(arrived)]
        if origin == goal or min(origin, goal) == INNER:
            return path, 5
        for k in range(start, stop + 1 if len(node_room) else start):
            node = node_of(ends[paths.steps[k], 0] if k < stop else arrived)
            if node_room[node] < paths.amount[path]:
                return path, 7
            node_room[node] -= paths.amount[path]
    return 0, 0
