"""One commodity in a network of arcs and two-way edges: its maximum between two sets of nodes."""

from math import inf
from typing import NamedTuple

import numpy as np

from skewflow_solver.analysis.reach import reached
from skewflow_solver.checker.flows import proved_flow_value
from skewflow_solver.core.errors import TooLarge
from skewflow_solver.core.network import CAPACITY_LIMIT, NO_SIDE, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.flow.maximum import maximum_flow, minimum_cut
from skewflow_solver.flow.residual import SINK, SOURCE, FlowProblem
from skewflow_solver.runtime.arrays import BoolArray, Int64Array


class Cut(NamedTuple):
    """A minimum cut's `capacity`, a whole number or `inf`, and the nodes on its source's `side`."""

    capacity: float
    side: BoolArray


class SingleFlows:
    """Finds minimum cuts in a network that is not bidirected. Its terminals play no part.

    If nodes have capacities, each is an arc from the node to a copy, which its edges leave from.
    """

    def __init__(self, network: ArrayNetwork) -> None:
        tail, head, forward = network.source, network.target, network.capacity
        backward, self._nodes = forward * (network.source_side == NO_SIDE), network.node_count
        self._exit = np.arange(self._nodes, dtype=np.int32)
        if network.node_capacity is not None:
            entry, self._exit = self._exit, self._exit + self._nodes
            tail, head = (
                np.concatenate([self._exit[tail], self._exit[head], entry]),
                np.concatenate([head, tail, self._exit]),
            )
            forward = np.concatenate([forward, backward, network.node_capacity])
            backward = np.zeros_like(forward)
        self._ends, self._limits = (tail, head), (forward, backward)
        self._wide = exact_sum(np.maximum(forward, 0)) + 1  # more than any finite cut
        if self._wide >= CAPACITY_LIMIT:
            raise TooLarge

    def cut(self, sources: BoolArray, sinks: BoolArray, closed: BoolArray) -> Cut:
        """The minimum cut, which a flow has proved. Nothing passes through the `closed` nodes."""
        starts, goals, shut = np.zeros((3, int(self._exit[-1]) + 1), np.bool_)
        starts[: self._nodes], goals[self._exit], shut[: self._nodes] = sources, sinks, closed
        tail, head = self._ends
        is_open = ~(shut[tail] | shut[head])
        forward, backward = (limit * is_open for limit in self._limits)
        if UNLIMITED in forward:
            starts, goals = self._spread(starts, goals, forward, backward)
            if (starts & goals).any():
                return Cut(inf, sources)
            forward[forward == UNLIMITED] = backward[backward == UNLIMITED] = self._wide
        role = np.select([starts, goals], [SOURCE, SINK]).astype(np.int8)
        problem = FlowProblem(tail, head, forward, backward, role)
        flow = maximum_flow(problem)
        side = minimum_cut(problem, flow.copy())
        value = proved_flow_value(self._ends, (forward, backward), flow, (starts, goals), side)
        assert value is not None, "a maximum flow failed its check"
        return Cut(value, side[: self._nodes])

    def _spread(
        self, starts: BoolArray, goals: BoolArray, forward: Int64Array, backward: Int64Array
    ) -> tuple[BoolArray, BoolArray]:
        """Both sets, with what unlimited arcs join to them. No such arc then has to start full."""
        (tail, head), along, against = self._ends, forward == UNLIMITED, backward == UNLIMITED
        behind, beyond = (
            np.append(tail[along], head[against]),
            np.append(head[along], tail[against]),
        )
        return (
            reached(behind, beyond, np.flatnonzero(starts), len(starts)),
            reached(beyond, behind, np.flatnonzero(goals), len(goals)),
        )
