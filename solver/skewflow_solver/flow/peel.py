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
from skewflow_solver.runtime.buffers import grown, int32s, int64s, prefetch
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint

_CHOICES = 8
_ABREAST = 16  # how many walks are prepared together
_SCOUTED_STEPS = 12
_VISITS_A_ROUND = 3_000_000  # a fraction of a second
# A node's first arc that may carry anything, the end of its arcs, and its place on a recent walk.
_LIVE, _STOP, _DEPTH = 0, 1, 2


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

    nodes: Int32Table  # _LIVE, _STOP, _DEPTH and a spare
    arcs: Int64Table  # what is left of the amount, and `arc << 32 | head`


def peel_paths(flow: Flow, node_count: int, first_inner: int) -> Paths:
    """Simple paths, as arcs, between the nodes below `first_inner`. Cycles are dropped.

    The flow must balance at every other node.
    """
    size = int(np.count_nonzero(flow.amount > 0))
    rows = np.empty((node_count + size, 2), np.int64)
    support = _Support(rows.view(np.int32), rows)
    inner_row = _fill(support, flow, node_count, first_inner)
    amounts, first_step, steps = int64s(size), int64s(size + 1), int32s(8 * size)
    first_step[0], count, finished = 0, 0, False
    while not finished:
        checkpoint()
        peeled = Paths(amounts, first_step, steps)
        steps, count, finished = _peel(support, inner_row, peeled, count, _VISITS_A_ROUND)
    return Paths(amounts[:count], first_step[: count + 1], steps[: first_step[count]])


@kernel
def _fill(support: _Support, flow: Flow, node_count: int, first_inner: int) -> int:
    """Write the rows. Returns that of the first inner node."""
    nodes, arcs = support
    row = np.zeros((node_count + 1, 2), np.int32)  # a node's own, and that of its next arc
    for arc in range(len(flow.amount)):
        row[flow.tail[arc], 1] += flow.amount[arc] > 0
    for node in range(node_count):
        own = row[node, 0]
        row[node, 1], row[node + 1, 0] = own + 1, own + 1 + row[node, 1]
        nodes[own, _LIVE], nodes[own, _STOP], nodes[own, _DEPTH] = own + 1, row[node + 1, 0], 0
    for arc in range(len(flow.amount)):
        if flow.amount[arc] > 0:
            place, head = row[flow.tail[arc], 1], int(row[flow.head[arc], 0])
            row[flow.tail[arc], 1] += 1
            arcs[place, 0], arcs[place, 1] = flow.amount[arc], arc << 32 | head
    return int(row[min(first_inner, node_count), 0])


@helper
def _arc(arcs: Int64Table, place: int) -> int:
    return int(arcs[place, 1] >> 32)


@helper
def _head(arcs: Int64Table, place: int) -> int:
    return int(arcs[place, 1] & 0xFFFFFFFF)


@helper
def _drain(arcs: Int64Table, walk: IndexArray, start: int, stop: int) -> int:
    """Take the most that this part of the walk can carry off its arcs, and return that amount."""
    amount = int(arcs[walk[start], 0])
    for k in range(start, stop):
        amount = min(amount, arcs[walk[k], 0])
    for k in range(start, stop):
        arcs[walk[k], 0] -= amount
    return amount


@helper
def _widest_arc(nodes: Int32Table, arcs: Int64Table, node: int) -> int:
    """The widest of the node's next few arcs, which makes for few and fat paths."""
    widest = int(nodes[node, _LIVE])
    while not arcs[widest, 0]:
        widest += 1
    nodes[node, _LIVE] = widest
    for place in range(widest + 1, min(widest + _CHOICES, nodes[node, _STOP])):
        if arcs[place, 0] > arcs[widest, 0]:
            widest = place
    return widest


@helper
def _scout(nodes: Int32Table, arcs: Int64Table, inner_row: int, scouts: Int64Array) -> None:
    """Fetch the rows that walks from these nodes will visit. Abreast, they all wait at once."""
    for _ in range(_SCOUTED_STEPS):
        for k in range(len(scouts)):
            if scouts[k] >= inner_row:
                scouts[k] = _head(arcs, _widest_arc(nodes, arcs, scouts[k]))
                prefetch(nodes, scouts[k])
                prefetch(nodes, scouts[k] + 3)


@helper
def _walk(nodes: Int32Table, arcs: Int64Table, inner_row: int, walk: IndexArray) -> tuple[int, int]:
    """Go on from `walk[0]` to a terminal, cancelling cycles. Returns the length and the visits."""
    depth, visits, node = 1, 0, _head(arcs, walk[0])
    while node >= inner_row:
        seen = int(nodes[node, _DEPTH])
        if 0 < seen < depth and _head(arcs, walk[seen - 1]) == node:
            _drain(arcs, walk, seen, depth)
            depth = seen
        widest = _widest_arc(nodes, arcs, node)
        nodes[node, _DEPTH], walk[depth], node = depth, widest, _head(arcs, widest)
        depth, visits = depth + 1, visits + 1
    return depth, visits


@kernel
def _peel(
    support: _Support, inner_row: int, peeled: Paths, count: int, visits: int
) -> tuple[Int32Array, int, bool]:
    """Walk from the arcs that leave terminals, a few of them in turn, until they are empty.

    The paths go after the first `count` in `peeled`, until about so many `visits` are made.
    Returns the steps, which may have moved, the new count, and whether the flow is used up.
    """
    nodes, arcs = support
    amounts, first_step, steps = peeled
    walk, starts, scouts = np.empty(len(nodes) + 1, np.uint32), int64s(_ABREAST), int64s(_ABREAST)
    active = row = next_terminal = 0
    while visits > 0:
        while active < _ABREAST and row < inner_row:
            if row == next_terminal:
                next_terminal = nodes[row, _STOP]
            elif arcs[row, 0]:
                starts[active] = row
                active += 1
            row += 1
        if not active:
            return steps, count, True
        abreast, active = active, 0
        for k in range(abreast):
            scouts[k] = _head(arcs, starts[k])
        _scout(nodes, arcs, inner_row, scouts[:abreast])
        for start in starts[:abreast]:
            walk[0], used = start, first_step[count]
            length, made = _walk(nodes, arcs, inner_row, walk)
            if used + length > len(steps):
                steps = grown(steps, used + length)
            for k in range(length):
                steps[used + k] = _arc(arcs, walk[k])
            amounts[count], first_step[count + 1] = _drain(arcs, walk, 0, length), used + length
            count, visits = count + 1, visits - made
            starts[active] = start
            active += arcs[start, 0] > 0
    return steps, count, False
