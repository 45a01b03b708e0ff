"""The length of the shortest walk between two different terminals."""

import numpy as np

from skewflow_solver.arrays import Int64Array
from skewflow_solver.network import IN, INNER, NO_SIDE, OUT, ArrayNetwork


def shortest_route(network: ArrayNetwork, lengths: Int64Array) -> int | None:
    """The least length over edges of some capacity, or None if there is no such walk.

    Two different terminals differ in some bit of their numbers, so a search for each bit, from
    the terminals that have it clear, finds the walk or its reverse. Lengths and the result are
    cut off at 2^52, which keeps SciPy's floating-point sums exact and the answer a lower bound.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    tail, head, length = _moves(network, np.minimum(lengths, 2**52))
    order = np.argsort(tail, kind="stable")
    size = 2 * network.node_count
    first = np.searchsorted(tail[order], np.arange(size + 1))
    owner = np.repeat(network.terminal, 2)
    best = np.inf
    # A walk may pass through terminals here: it then holds one, no longer, that does not.
    graph = csr_array((length[order].astype(np.float64), head[order], first), (size, size))
    for bit in range((network.terminal_count - 1).bit_length()):
        has_bit = owner >> bit & 1 == 1
        starts = np.flatnonzero((owner != INNER) & ~has_bit)
        distance = dijkstra(graph, indices=starts, min_only=True)
        best = min(best, distance[(owner != INNER) & has_bit].min())
    return None if np.isinf(best) else int(min(best, 2**52))


def _moves(network: ArrayNetwork, lengths: Int64Array) -> tuple[Int64Array, Int64Array, Int64Array]:
    """The tail, head and length of each move that a walk can make between states.

    State `2v` is at `v` and about to use an edge that leaves it, `2v + 1` one that enters it.
    """
    usable = np.flatnonzero(network.capacity != 0)
    two_way = usable[network.source_side[usable] == NO_SIDE]
    edge = np.concatenate([usable, two_way])
    source, target = network.source[edge], network.target[edge]
    source_side, target_side = network.source_side[edge], network.target_side[edge]
    turned = np.arange(len(edge)) >= len(usable)
    source_in = np.where(source_side == NO_SIDE, turned, source_side == IN)
    target_in = np.where(target_side == NO_SIDE, ~turned, target_side != OUT)
    tail = np.concatenate([2 * source + source_in, 2 * target + target_in])
    head = np.concatenate([2 * target + ~target_in, 2 * source + ~source_in])
    return tail, head, np.tile(lengths[edge], 2)
