"""Transit pairs, and the paths and cycles that they divide a network into (section 2).

An edge of capacity c is c parallel units. Unit `u` has the ends `2u`, at its edge's source, and
`2u + 1`. An end also names the step that leaves by it, as in `Paths`.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.paths import by_step
from skewflow_solver.core.steps import edge_of, is_backward, node_of, reverse
from skewflow_solver.paper.walks import step_copies
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel

UNPAIRED = -1


class Transits(NamedTuple):
    """The transit pairs of a network whose edges are split into units.

    A walk that arrives by an end goes on by its `partner`. Ends at terminals have none.
    """

    step: Int32Array  # each end's step in the network
    copy: Int32Array  # twice its node, plus 1 if its edge enters the node
    partner: Int32Array
    first: Int64Array  # the ends at node v are ends[first[v]:first[v + 1]]
    ends: Int32Array


def pair_transits(network: ArrayNetwork) -> Transits:
    """Pair the ends at each inner node of an inner Eulerian network, one out with one in."""
    unit_edge = np.repeat(np.arange(network.edge_count, dtype=np.int32), network.capacity)
    step = by_step(2 * unit_edge, 2 * unit_edge + 1)
    copy = step_copies(network)[0][step]
    ends = np.argsort(copy, kind="stable").astype(np.int32)
    node = node_of(copy[ends])
    first = np.searchsorted(node, np.arange(network.node_count + 1))
    half = (np.diff(first) // 2)[node]
    early = np.arange(len(ends)) < first[node] + half
    places = np.flatnonzero(early & (network.terminal[node] == INNER))
    one, other = ends[places], ends[places + half[places]]
    partner = np.full(len(ends), UNPAIRED, np.int32)
    partner[one], partner[other] = other, one
    return Transits(step, copy, partner, first, ends)


def follow_transits(transits: Transits) -> tuple[Paths, Paths]:
    """The paths, which have both ends at terminals, and the cycles. Each unit is in just one."""
    taken = np.zeros(len(transits.step) // 2, np.bool_)
    at_terminals = np.flatnonzero(transits.partner == UNPAIRED)
    # Source ends come first, so that a path of arcs runs along them.
    starts = at_terminals[np.argsort(is_backward(at_terminals), kind="stable")]
    paths = _follow(transits, starts, taken)
    return paths, _follow(transits, 2 * np.flatnonzero(~taken), taken)


@kernel
def _follow(transits: Transits, starts: Int64Array, taken: BoolArray) -> Paths:
    steps, first_step = np.empty(len(taken), np.int32), np.zeros(len(starts) + 1, np.int64)
    count = used = 0
    for end in starts:
        if taken[edge_of(end)]:
            continue
        while end != UNPAIRED and not taken[edge_of(end)]:
            taken[edge_of(end)], steps[used] = True, transits.step[end]
            used += 1
            end = transits.partner[reverse(end)]
        count += 1
        first_step[count] = used
    return Paths(np.ones(count, np.int64), first_step[: count + 1], steps[:used])
