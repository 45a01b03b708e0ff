"""The lengths of shortest walks between terminals.

Lengths are by member. They and the results are cut off at `LONGEST`, which keeps the
floating-point sums exact, and each answer a lower bound.
"""

import heapq
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, ArrayNetwork, Demands
from skewflow_solver.runtime.arrays import FloatArray, Int64Array
from skewflow_solver.runtime.kernels import kernel
from skewflow_solver.runtime.stopping import workers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

LONGEST = 2**52
_MOVES_AT_ONCE, _FEWEST_ORIGINS = 500_000, 32  # for one call of the kernel


def shortest_route(network: ArrayNetwork, lengths: Int64Array) -> int | None:
    """The least length of a walk between two different terminals, or None if there is none.

    Two different terminals differ in some bit of their numbers, so a search for each bit, from
    the terminals that have it clear, finds the walk or its reverse.
    """
    from scipy.sparse.csgraph import dijkstra

    tail, head, length, at_head = _moves(network, lengths)
    owner = np.repeat(network.terminal, 2)
    # A walk may pass through terminals here: it then holds one, no longer, that does not.
    graph = _graph(tail, head, length + at_head * (owner[head] != INNER), len(owner))
    best = np.inf
    for bit in range((network.terminal_count - 1).bit_length()):
        has_bit = owner >> bit & 1 == 1
        starts = np.flatnonzero((owner != INNER) & ~has_bit)
        distance = dijkstra(graph, indices=starts, min_only=True)
        best = min(best, distance[(owner != INNER) & has_bit].min())
    return None if np.isinf(best) else int(min(best, LONGEST))


def pair_distances(network: ArrayNetwork, demands: Demands, lengths: Int64Array) -> FloatArray:
    """The least length of a walk for each pair, which is a whole number or infinite.

    Each terminal gets a state to start from and one to end at, with copies of its nodes' moves.
    """
    tail, head, length, at_head = _moves(network, lengths)
    owner, starts = np.repeat(network.terminal, 2), 2 * network.node_count
    ends = starts + network.terminal_count
    first = (owner[tail] != INNER) & ~(demands.ordered & (tail % 2 == 1))
    later = np.repeat(demands.passable, 2)[tail]
    move = np.concatenate([np.flatnonzero(first), np.flatnonzero(later)])
    tail = np.concatenate([starts + owner[tail[first]], tail[later]])
    head, length, at_head = head[move], length[move], at_head[move]
    last = owner[head] != INNER
    graph = _graph(
        np.concatenate([tail, tail[last]]),
        np.concatenate([head, ends + owner[head[last]]]),
        np.concatenate([length, (length + at_head)[last]]),
        ends + network.terminal_count,
    )
    source, target = (
        starts + demands.source.astype(np.int64),
        ends + demands.target.astype(np.int64),
    )
    moves = graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data
    batch = max(_MOVES_AT_ONCE * network.layers // (graph.nnz + 1), _FEWEST_ORIGINS)
    borders = np.flatnonzero(np.diff(source))[batch::batch] + 1
    with workers(None if len(borders) else 1) as pool:
        parts = pool.map(
            partial(_searched, moves), np.split(source, borders), np.split(target, borders)
        )
        distance = np.concatenate([*parts])
    return np.where(np.isinf(distance), distance, np.minimum(distance, LONGEST))


@kernel
def _searched(
    moves: tuple[Int64Array, Int64Array, FloatArray], source: Int64Array, target: Int64Array
) -> FloatArray:
    """Dijkstra's search from each source, until its targets are settled. SciPy's cannot stop there.

    Of equally near states the first to be met goes first, so that a near target is found soon.
    """
    first, head, length = moves
    found, distance = np.empty(len(source)), np.full(len(first) - 1, np.inf)
    is_sought, met = np.zeros(len(distance), np.bool_), np.empty(len(head) + 1, np.int64)
    stop = 0
    while stop < len(source):
        start = stop
        while stop < len(source) and source[stop] == source[start]:
            is_sought[target[stop]] = True
            stop += 1
        distance[source[start]], met[0] = 0, source[start]
        heap, count, sought = [(0.0, 0)], 1, stop - start
        while heap and sought:
            reached, number = heapq.heappop(heap)
            state = met[number]
            if reached == distance[state]:
                sought -= int(is_sought[state])
                for move in range(first[state], first[state + 1]):
                    further = reached + length[move]
                    if further < distance[head[move]]:
                        distance[head[move]], met[count] = further, head[move]
                        heapq.heappush(heap, (further, count))
                        count += 1
        for pair in range(start, stop):
            found[pair], is_sought[target[pair]] = distance[target[pair]], False
        for state in met[:count]:
            distance[state] = np.inf
    return found


def _graph(tail: Int64Array, head: Int64Array, length: Int64Array, size: int) -> "csr_array":
    """The moves as a matrix that keeps parallel ones apart, and those of no length."""
    from scipy.sparse import csr_array

    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(size + 1))
    weights = np.minimum(length[order], LONGEST).astype(np.float64)
    return csr_array((weights, head[order], first), (size, size))


def _moves(network: ArrayNetwork, lengths: Int64Array) -> tuple[Int64Array, ...]:
    """Each move that a walk can make: its tail, its head, its length, and that of its last node.

    State `2v` is at `v` and about to use an edge that leaves it, `2v + 1` one that enters it. A
    move's length is that of its edge and of the node that it leaves.
    """
    usable = np.flatnonzero(network.usable)
    two_way = usable[network.source_side[usable] == NO_SIDE]
    edge = np.concatenate([usable, two_way])
    source, target = network.source[edge], network.target[edge]
    source_side, target_side = network.source_side[edge], network.target_side[edge]
    turned = np.arange(len(edge)) >= len(usable)
    source_in = np.where(source_side == NO_SIDE, turned, source_side == IN)
    target_in = np.where(target_side == NO_SIDE, ~turned, target_side != OUT)
    tail = np.concatenate([2 * source + source_in, 2 * target + target_in])
    head = np.concatenate([2 * target + ~target_in, 2 * source + ~source_in])
    lengths = np.minimum(lengths, LONGEST)
    length = np.tile(lengths[edge], 2)
    if network.node_capacity is None:
        return tail, head, length, np.zeros_like(length)
    at_state = np.repeat(lengths[network.edge_count :], 2)
    return tail, head, length + at_state[tail], at_state[head]
