"""Peeling a flow into paths."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.runtime.arrays import (
    IndexArray,
    Int32Array,
    Int32Table,
    Int64Array,
    Int64Table,
)
from skewflow_solver.runtime.buffers import coming, grown, int32s, int32s_of, int64s, prefetch
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint

_CHOICES = 8  # With 4, a flow along very long paths falls into ten times as many.
_ABREAST = 32  # how many walks are prepared together
_SCOUTED_STEPS = 16
_VISITS_A_ROUND = 3_000_000  # a fraction of a second
# A node's row holds the arc that a walk takes next, the end of its arcs, its place on a recent
# walk, and that next arc's head. The arcs before the next are empty.
_LIVE, _STOP, _DEPTH, _ONWARD = 0, 1, 2, 3


class Flow(NamedTuple):
    """A flow in a digraph. Arc `a` carries `amount[a]` from `tail[a]` to `head[a]`."""

    tail: Int32Array
    head: Int32Array
    amount: Int64Array


class _Support(NamedTuple):
    """The arcs that carry something. These are two views of the same rows of 16 bytes.

    Each node's row is followed by those of its arcs, so a visit waits for memory only once. In
    here a node is known by its row.
    """

    nodes: Int32Table
    arcs: Int64Table  # what is left of the amount, and `arc << 32 | head`


def peel_paths(flow: Flow, node_count: int, first_inner: int) -> Paths:
    """Simple paths, as arcs, between the nodes below `first_inner`. Cycles are dropped.

    The flow must balance at every other node.
    """
    size = int(np.count_nonzero(flow.amount > 0))
    rows = np.empty((node_count + size, 2), np.int64)
    support = _Support(rows.view(np.int32), rows)
    inner_row, starts = _fill(support, flow, node_count, first_inner)
    amounts, first_step, steps = int64s(size), int64s(size + 1), int32s(8 * size)
    first_step[0] = count = 0
    while len(starts):
        checkpoint()
        peeled = Paths(amounts, first_step, steps)
        steps, count, starts = _peel(support, inner_row, starts, peeled, count, _VISITS_A_ROUND)
    return Paths(amounts[:count], first_step[: count + 1], steps[: first_step[count]])


@kernel
def _fill(
    support: _Support, flow: Flow, node_count: int, first_inner: int
) -> tuple[int, Int32Array]:
    """Write the rows. Returns that of the first inner node, and those of the terminals' arcs."""
    nodes, arcs = support
    row = int32s_of(0, 2 * node_count + 2).reshape(-1, 2)  # a node's own, and its next arc's
    for arc in range(len(flow.amount)):
        prefetch(row, coming(flow.tail, arc))
        row[flow.tail[arc], 1] += flow.amount[arc] > 0
    for node in range(node_count):
        own = row[node, 0]
        row[node, 1], row[node + 1, 0] = own + 1, own + 1 + row[node, 1]
        nodes[own, _LIVE], nodes[own, _STOP], nodes[own, _DEPTH] = own + 1, row[node + 1, 0], 1
    inner_row = int(row[min(first_inner, node_count), 0])
    starts, count = int32s(inner_row), 0
    for arc in range(len(flow.amount)):
        prefetch(row, coming(flow.tail, arc, 48))
        prefetch(row, coming(flow.head, arc))
        prefetch(arcs, row[coming(flow.tail, arc), 1])
        if flow.amount[arc] > 0:
            place, head = row[flow.tail[arc], 1], int(row[flow.head[arc], 0])
            row[flow.tail[arc], 1] += 1
            arcs[place, 0], arcs[place, 1] = flow.amount[arc], arc << 32 | head
            if place < inner_row:
                starts[count] = place
                count += 1
    for node in range(first_inner, node_count):
        if row[node, 1] > row[node, 0] + 1:
            _choose_arc(nodes, arcs, row[node, 0])
    return inner_row, starts[:count]


@helper
def _arc(arcs: Int64Table, place: int) -> int:
    return int(arcs[place, 1] >> 32)


@helper
def _head(arcs: Int64Table, place: int) -> int:
    return int(arcs[place, 1] & 0xFFFFFFFF)


@helper
def _choose_arc(nodes: Int32Table, arcs: Int64Table, node: int) -> None:
    """Put the widest of the node's next few arcs first, which makes for few and fat paths.

    The loop has one of two lengths and no branch, so that the processor can foresee it. That may
    mean looking at the last arc several times. Only the first arc may be empty.
    """
    last = nodes[node, _STOP] - 1
    live = widest = min(nodes[node, _LIVE] + (arcs[nodes[node, _LIVE], 0] == 0), last)
    width = arcs[live, 0]
    choices = _CHOICES if last - live >= _CHOICES // 2 else _CHOICES // 2
    for k in range(1, choices):
        place = min(live + k, last)
        widest = place if arcs[place, 0] > width else widest
        width = max(arcs[place, 0], width)
    arcs[widest, 0], arcs[live, 0] = arcs[live, 0], width
    arcs[widest, 1], arcs[live, 1] = arcs[live, 1], arcs[widest, 1]
    nodes[node, _LIVE], nodes[node, _ONWARD] = live, _head(arcs, live)


@helper
def _drain(nodes: Int32Table, arcs: Int64Table, walk: IndexArray, start: int, stop: int) -> int:
    """Take the most that this part of the walk can carry off its arcs, and return that amount."""
    amount = int(arcs[walk[start], 0])
    for k in range(start, stop):
        amount = min(amount, arcs[walk[k], 0])
    for k in range(stop - 1, start - 1, -1):  # A choice moves the arc that names the next node.
        arcs[walk[k], 0] -= amount
        if k:
            _choose_arc(nodes, arcs, _head(arcs, walk[k - 1]))
    return amount


@helper
def _scout(nodes: Int32Table, inner_row: int, scouts: Int64Array) -> None:
    """Fetch the rows that walks from these nodes will visit. Abreast, they all wait at once."""
    for _ in range(_SCOUTED_STEPS):
        for k in range(len(scouts)):
            node = scouts[k]
            node = scouts[k] = nodes[node, _ONWARD] if node >= inner_row else node
            prefetch(nodes, node)
            prefetch(nodes, node + 3)


@helper
def _walk(nodes: Int32Table, arcs: Int64Table, inner_row: int, walk: IndexArray) -> tuple[int, int]:
    """Go on from `walk[0]` to a terminal, cancelling cycles. Returns the length and the visits."""
    depth, visits, node = 1, 0, _head(arcs, walk[0])
    while node >= inner_row:
        seen = int(nodes[node, _DEPTH])
        before = walk[min(seen, depth) - 1]
        if (seen < depth) & (_head(arcs, before) == node):
            _drain(nodes, arcs, walk, seen, depth)
            depth = seen
        nodes[node, _DEPTH], walk[depth] = depth, nodes[node, _LIVE]
        node, depth, visits = int(nodes[node, _ONWARD]), depth + 1, visits + 1
    return depth, visits


@kernel
def _peel(
    support: _Support, inner_row: int, starts: Int32Array, peeled: Paths, count: int, visits: int
) -> tuple[Int32Array, int, Int32Array]:
    """Walk from each of the arcs in `starts` in turn, until they are empty or `visits` are made.

    The paths go after the first `count` in `peeled`. Returns the steps, which may have moved, the
    new count, and the arcs to go on with. Meanwhile those are kept in a ring.
    """
    nodes, arcs = support
    amounts, first_step, steps = peeled
    walk, scouts = np.empty(len(nodes) + 1, np.uint32), int64s(_ABREAST)
    front, back = 0, len(starts)
    while front < back and visits > 0:
        abreast = min(back - front, _ABREAST)
        for k in range(abreast):
            scouts[k] = _head(arcs, starts[(front + k) % len(starts)])
        _scout(nodes, inner_row, scouts[:abreast])
        for turn in range(front, front + abreast):
            start, used = starts[turn % len(starts)], first_step[count]
            walk[0] = start
            length, made = _walk(nodes, arcs, inner_row, walk)
            if used + length > len(steps):
                steps = grown(steps, used + length)
            for k in range(length):
                steps[used + k] = _arc(arcs, walk[k])
            amounts[count] = _drain(nodes, arcs, walk, 0, length)
            first_step[count + 1] = used + length
            count, visits = count + 1, visits - made
            starts[back % len(starts)] = start
            back += arcs[start, 0] > 0
        front += abreast
    left = int32s(back - front)
    for k in range(len(left)):
        left[k] = starts[(front + k) % len(starts)]
    return steps, count, left
