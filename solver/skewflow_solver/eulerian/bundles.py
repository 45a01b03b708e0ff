"""Bundling parallel edges before the solve, and spreading paths over them after it."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.buffers import accumulate, grown, int32s, int64s
from skewflow_solver.eulerian.piece import Edges, Piece
from skewflow_solver.jit import kernel
from skewflow_solver.multiflow import Paths
from skewflow_solver.network import IN, INNER, ArrayNetwork
from skewflow_solver.steps import edge_of, is_backward, node_of, reverse, reverse_if

# Where each copy's edges start, and then each edge's step, far end and capacity.
_Sorted = tuple[Int64Array, Int32Array, Int32Array, Int64Array]


class Bundles(NamedTuple):
    """The parallel edges that each bundle stands for.

    Bundle `b`, crossed forward, is any of the steps `member[first[b]:first[b + 1]]`.
    """

    first: Int64Array
    member: Int32Array


def bundle_edges(network: ArrayNetwork) -> tuple[Piece, Bundles]:
    """The whole network, with an edge for each bundle and a node for each terminal.

    Edges that no path can use are left out. Edges between terminals are still there.
    """
    terminals = network.terminal_count
    inner = np.flatnonzero(network.terminal == INNER)
    number = network.terminal.copy()
    number[inner] = np.arange(terminals, terminals + len(inner))
    name = np.concatenate([np.arange(terminals), inner]).astype(np.int32)
    end = int32s(2 * network.edge_count)
    ends = (network.source, network.source_side), (network.target, network.target_side)
    for place, (nodes, sides) in enumerate(ends):
        node = number[nodes]
        end[place::2] = 2 * node + ((sides == IN) & (node >= terminals))
    first_turning = len(name) if network.undirected else terminals
    edges, bundles = _bundle(
        _by_lower_end(end, network.capacity, len(name)), len(name), first_turning
    )
    return Piece(edges, name, np.zeros(terminals, np.int64)), bundles


@kernel
def _by_lower_end(end: Int32Array, capacity: Int64Array, nodes: int) -> _Sorted:
    """A counting sort of the edges, each crossed from the lower of the two copies that it joins."""
    first = np.zeros(2 * nodes + 2, np.int64)
    for edge in range(len(capacity)):
        first[min(end[2 * edge], end[2 * edge + 1]) + 2] += 1
    accumulate(first)
    steps, far = int32s(len(capacity)), int32s(len(capacity))
    width = int64s(len(capacity))
    for edge in range(len(capacity)):
        step = 2 * edge + (end[2 * edge + 1] < end[2 * edge])
        place = first[end[step] + 1]
        first[end[step] + 1] += 1
        steps[place], far[place], width[place] = step, end[reverse(step)], capacity[edge]
    return first, steps, far, width


@kernel
def _bundle(edges: _Sorted, nodes: int, first_turning: int) -> tuple[Edges, Bundles]:
    """Make one edge of all those that join the same two copies.

    A loop is of use only if both its sides are the same, at a node from `first_turning` on.
    """
    first, steps, far, width = edges
    new_end, total = int32s(2 * len(steps)), np.zeros(len(steps), np.int64)
    members = np.zeros(len(steps) + 2, np.int64)
    latest, bundle_of = np.full(2 * nodes, -1, np.int32), np.full(len(steps), -1, np.int32)
    count = 0
    for near in range(2 * nodes):
        earliest = count
        for place in range(first[near], first[near + 1]):
            other = far[place]
            turns = other == near and node_of(near) >= first_turning
            if not width[place] or (node_of(other) == node_of(near) and not turns):
                continue
            if latest[other] < earliest:
                latest[other] = count
                new_end[2 * count], new_end[2 * count + 1] = near, other
                count += 1
            bundle_of[place] = latest[other]
            total[latest[other]] += width[place]
            members[latest[other] + 2] += 1
    accumulate(members)
    member, origin = int32s(members[-1]), int32s(count)
    for place in range(len(steps)):
        bundle = bundle_of[place]
        if bundle >= 0:
            origin[bundle] = bundle
            member[members[bundle + 1]] = steps[place]
            members[bundle + 1] += 1
    bundled = Edges(new_end[: 2 * count], total[:count], np.zeros(count, np.int64), origin)
    return bundled, Bundles(members[: count + 1], member)


@kernel
def spread(paths: Paths, bundles: Bundles, capacity: Int64Array) -> Paths:
    """The same flow over the bundles' members. A path splits where a member fills up.

    The two directions fill a bundle from its two ends, so they meet only in its last free member.
    """
    first, member = bundles
    # For each step of a bundle: the member that it is filling, or ~step if there is only one.
    filling, left = int32s(2 * len(first) - 2), int64s(len(member))
    for bundle in range(len(first) - 1):
        low, high = first[bundle], first[bundle + 1] - 1
        if low == high:
            filling[2 * bundle], filling[2 * bundle + 1] = ~member[low], ~reverse(member[low])
        else:
            filling[2 * bundle], filling[2 * bundle + 1] = low, high
            for place in range(low, high + 1):
                left[place] = capacity[edge_of(member[place])]
    most = len(paths.amount) + len(member) - len(first) + 1
    amounts, first_step, steps = int64s(most), int64s(most + 1), int32s(2 * len(paths.steps))
    count = used = first_step[0] = 0
    for path in range(len(paths.amount)):
        route = paths.steps[paths.first_step[path] : paths.first_step[path + 1]]
        waiting = paths.amount[path]
        while waiting:
            if used + len(route) > len(steps):
                steps = grown(steps, used + len(route))
            amount = waiting
            for step in route:
                place = filling[step]
                if place < 0:
                    steps[used] = ~place
                else:
                    while not left[place]:
                        place = filling[step] = place + 1 - 2 * is_backward(step)
                    amount = min(amount, left[place])
                    steps[used] = reverse_if(member[place], is_backward(step))
                used += 1
            for step in route:
                if filling[step] >= 0:
                    left[filling[step]] -= amount
            amounts[count], first_step[count + 1] = amount, used
            count += 1
            waiting -= amount
    return Paths(amounts[:count], first_step[: count + 1], steps[:used])
