"""Bundling parallel edges for the flows that ignore sides, and undoing that in each leaf."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.network import IN, INNER, ArrayNetwork
from skewflow_solver.core.paths import by_step
from skewflow_solver.core.steps import edge_of, reverse
from skewflow_solver.eulerian.piece import Edges, Piece
from skewflow_solver.runtime.arrays import BoolArray, Int8Array, Int32Array, Int64Array
from skewflow_solver.runtime.buffers import (
    accumulate,
    coming,
    int32s,
    int32s_of,
    int64s,
    int64s_of,
    prefetch,
)
from skewflow_solver.runtime.kernels import kernel

# Where each node's edges start, and then each edge's step, far end and capacity.
_Sorted = tuple[Int64Array, Int32Array, Int32Array, Int64Array]


class Bundles(NamedTuple):
    """The network's edges that each bundle stands for.

    Bundle `b`, crossed forward, is any of the steps `member[first[b]:first[b + 1]]`. `capacity` is
    by edge of the network, and `enters` is 1 for a step that leaves an inner node by an `in` side.
    """

    first: Int64Array
    member: Int32Array
    capacity: Int64Array
    enters: Int8Array


class Leaf(NamedTuple):
    """A piece with the network's own edges, and a flow on them. Node `v` has copies `2v`, `2v + 1`.

    Step `s` leaves the copy `end[s]` and enters the mate of the copy that its reverse leaves.
    The copy is the odd one if the edge enters the node, and always the even one at a terminal or
    where there are no sides. Crossing an edge forward is the step `origin` of the network.
    """

    end: Int32Array
    capacity: Int64Array
    flow: Int64Array
    origin: Int32Array
    nodes: int
    terminals: int


def bundle_edges(network: ArrayNetwork) -> tuple[Piece, Bundles]:
    """The whole network, with an edge for each bundle and a node for each terminal.

    Edges that no path can use are left out. Edges between terminals are still there.
    """
    terminals = network.terminal_count
    inner = np.flatnonzero(network.terminal == INNER)
    number = network.terminal.copy()
    number[inner] = np.arange(terminals, terminals + len(inner))
    name = np.concatenate([np.arange(terminals), inner]).astype(np.int32)
    node = number[by_step(network.source, network.target)]
    enters = (by_step(network.source_side, network.target_side) == IN) & (node >= terminals)
    # A loop is of use only if it turns a walk round: both its sides are the same.
    turns = (enters[0::2] == enters[1::2]) & (not network.undirected)
    usable = (network.capacity != 0) & (turns | (node[0::2] != node[1::2]))
    edges, first, member = _bundle(_by_lower_end(node, network.capacity, usable, len(name)))
    bundles = Bundles(first, member, network.capacity, enters.view(np.int8))
    return Piece(edges, name, np.zeros(terminals, np.int64)), bundles


@kernel
def _by_lower_end(node: Int32Array, capacity: Int64Array, usable: BoolArray, nodes: int) -> _Sorted:
    """A counting sort of the usable edges, each crossed from the lower of its two nodes."""
    first = int64s_of(0, nodes + 2)
    for edge in range(len(capacity)):
        first[min(node[2 * edge], node[2 * edge + 1]) + 2] += usable[edge]
    accumulate(first)
    steps, far, width = int32s(first[-1]), int32s(first[-1]), int64s(first[-1])
    for edge in range(len(capacity)):
        prefetch(first, min(coming(node, 2 * edge, 96), coming(node, 2 * edge + 1, 96)))
        soon = first[min(coming(node, 2 * edge, 48), coming(node, 2 * edge + 1, 48)) + 1]
        prefetch(steps, soon)
        prefetch(far, soon)
        prefetch(width, soon)
        if usable[edge]:
            step = 2 * edge + (node[2 * edge + 1] < node[2 * edge])
            place = first[node[step] + 1]
            first[node[step] + 1] += 1
            steps[place], far[place], width[place] = step, node[reverse(step)], capacity[edge]
    return first[: nodes + 1], steps, far, width


@kernel
def _bundle(edges: _Sorted) -> tuple[Edges, Int64Array, Int32Array]:
    """One edge for all those that join the same two nodes, and `Bundles`' `first` and `member`."""
    first, steps, far, width = edges
    tail, head, total = int32s(len(steps)), int32s(len(steps)), int64s_of(0, len(steps))
    members = int64s_of(0, len(steps) + 2)
    latest, bundle_of = int32s_of(-1, len(first)), int32s(len(steps))
    count = 0
    for near in range(len(first) - 1):
        earliest = count
        for place in range(first[near], first[near + 1]):
            prefetch(latest, coming(far, place))
            other = far[place]
            if latest[other] < earliest:
                latest[other], tail[count], head[count] = count, near, other
                count += 1
            bundle_of[place] = latest[other]
            total[latest[other]] += width[place]
            members[latest[other] + 2] += 1
    accumulate(members)
    member, origin = int32s(len(steps)), int32s(count)
    for place in range(len(steps)):
        bundle = bundle_of[place]
        origin[bundle] = bundle
        member[members[bundle + 1]] = steps[place]
        members[bundle + 1] += 1
    bundled = Edges(tail[:count], head[:count], total[:count], int64s_of(0, count), origin)
    return bundled, members[: count + 1], member


@kernel
def unbundle(piece: Piece, flow: Int64Array, bundles: Bundles) -> Leaf:
    """The piece with each bundle's members in its place. They take its flow in turn."""
    old, terminals, count = piece.edges, len(piece.degree), 0
    for bundle in old.origin:
        count += bundles.first[bundle + 1] - bundles.first[bundle]
    end, capacity, shares, origin = int32s(2 * count), int64s(count), int64s(count), int32s(count)
    edge = 0
    for k in range(len(flow)):
        tail, head, left = old.tail[k], old.head[k], flow[k]
        for place in range(bundles.first[old.origin[k]], bundles.first[old.origin[k] + 1]):
            prefetch(bundles.capacity, edge_of(coming(bundles.member, place)))
            prefetch(bundles.enters, coming(bundles.member, place))
            step = origin[edge] = bundles.member[place]
            end[2 * edge] = 2 * tail + bundles.enters[step] * (tail >= terminals)
            end[2 * edge + 1] = 2 * head + bundles.enters[reverse(step)] * (head >= terminals)
            capacity[edge] = bundles.capacity[edge_of(step)]
            shares[edge] = max(min(left, capacity[edge]), -capacity[edge])
            left -= shares[edge]
            edge += 1
    return Leaf(end, capacity, shares, origin, len(piece.name), terminals)
