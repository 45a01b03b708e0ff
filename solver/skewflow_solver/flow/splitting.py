"""Splitting-off (section 5 of the paper): removing nodes from a flow, and putting them back.

The node of least degree goes first. Its parallel arcs are merged, then each arc in is joined to
an arc out. A join empties one of the two, which becomes the joined arc, so no arc is ever made
and the record of a join is two numbers. In all there are O(E log(2 + V^2/E)) joins and merges.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.steps import edge_of
from skewflow_solver.flow.peel import Flow
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array, Int64Table
from skewflow_solver.runtime.buffers import grown, int32s
from skewflow_solver.runtime.kernels import helper, kernel

_NONE = -1
_OUT, _IN = 0, 1


class Splitting(NamedTuple):
    """What is left of a flow, and how to go back.

    `flow` keeps the arcs' numbers. Those that are `alive` join kept nodes, and no two of them are
    parallel. Those that are `closed` became cycles. Both hold their last amounts. `record` has
    two entries an event: `a, b` when `a` took over part of `b`, and `a, ~b` for a merge.
    """

    flow: Flow
    alive: BoolArray
    closed: BoolArray
    record: Int32Array


class _Lists(NamedTuple):
    """Linked lists of arc ends. End `2a` is in its tail's list `2v`, and `2a + 1` in `2v + 1`."""

    first: Int32Array
    next: Int32Array


class _Buckets(NamedTuple):
    """The nodes still to remove, in a ring for each degree. Ring `d` holds the mark `nodes + d`."""

    degree: Int64Array
    before: Int32Array
    after: Int32Array


class _Work(NamedTuple):
    flow: Flow
    alive: BoolArray
    closed: BoolArray
    lists: _Lists
    buckets: _Buckets
    twin: Int32Array  # the arc so far between the node in hand and each other node
    around: Int32Array  # the arcs out of the node in hand, and those into it, once merged
    counts: Int64Array  # how many of each


@kernel
def split_off(flow: Flow, kept: BoolArray) -> Splitting:
    """Remove every node that is not `kept`. The flow must balance at those."""
    rest = Flow(flow.tail.copy(), flow.head.copy(), flow.amount.copy())
    alive, closed = rest.amount > 0, np.zeros(len(rest.amount), np.bool_)
    return Splitting(rest, alive, closed, _split(rest, kept, alive, closed))


@helper
def _link(lists: _Lists, node: int, arc: int, side: int) -> None:
    lists.next[2 * arc + side] = lists.first[2 * node + side]
    lists.first[2 * node + side] = 2 * arc + side


@helper
def _leave_ring(buckets: _Buckets, node: int) -> None:
    before, after = buckets.before[node], buckets.after[node]
    buckets.after[before], buckets.before[after] = after, before


@helper
def _join_ring(buckets: _Buckets, node: int) -> None:
    mark = len(buckets.degree) + buckets.degree[node]
    last = buckets.before[mark]
    buckets.after[last] = buckets.before[mark] = node
    buckets.before[node], buckets.after[node] = last, mark


@helper
def _change_degree(buckets: _Buckets, node: int, change: int) -> int:
    """Move a waiting node to its new ring, and return its degree."""
    if buckets.after[node] == _NONE:
        return len(buckets.after)
    _leave_ring(buckets, node)
    buckets.degree[node] += change
    _join_ring(buckets, node)
    return int(buckets.degree[node])


@kernel
def _split(flow: Flow, kept: BoolArray, alive: BoolArray, closed: BoolArray) -> Int32Array:
    """Remove the nodes, least degree first, and then merge the arcs of those that are kept."""
    nodes, arcs = len(kept), len(alive)
    lists, buckets, waiting = _index(flow, kept, alive)
    twin, around = np.full(nodes, _NONE, np.int32), np.empty((2, nodes), np.int32)
    work = _Work(flow, alive, closed, lists, buckets, twin, around, np.zeros(2, np.int64))
    record, events, least = int32s(8 * arcs), 0, 0
    for _ in range(waiting):
        while buckets.after[nodes + least] >= nodes:
            least += 1
        node = buckets.after[nodes + least]
        _leave_ring(buckets, node)
        buckets.after[node] = _NONE
        if events + 2 * min(4 * least, 2 * arcs) > len(record):
            record = grown(record, events + 4 * arcs)
        events, least = _merge_parallel(work, node, record, events, least)
        events = _join_through(work, record, events)
    if events + 2 * arcs > len(record):
        record = grown(record, events + 2 * arcs)
    for node in range(nodes):
        if kept[node]:
            events, least = _merge_parallel(work, node, record, events, least)
    return record[:events]


@kernel
def _index(flow: Flow, kept: BoolArray, alive: BoolArray) -> tuple[_Lists, _Buckets, int]:
    """List the arcs by node, and the nodes to remove by degree. Also says how many those are."""
    nodes, arcs = len(kept), len(alive)
    lists = _Lists(np.full(2 * nodes, _NONE, np.int32), int32s(2 * arcs))
    rings = nodes + 2 * arcs + 2
    buckets = _Buckets(np.zeros(nodes, np.int64), int32s(rings), int32s(rings))
    for mark in range(rings):
        buckets.before[mark] = buckets.after[mark] = mark if mark >= nodes else _NONE
    for arc in range(arcs):
        if alive[arc]:
            _link(lists, flow.tail[arc], arc, _OUT)
            _link(lists, flow.head[arc], arc, _IN)
            buckets.degree[flow.tail[arc]] += 1
            buckets.degree[flow.head[arc]] += 1
    waiting = 0
    for node in range(nodes):
        if buckets.degree[node] and not kept[node]:
            _join_ring(buckets, node)
            waiting += 1
    return lists, buckets, waiting


@helper
def _merge_parallel(
    work: _Work, node: int, record: Int32Array, events: int, least: int
) -> tuple[int, int]:
    """Merge the node's parallel arcs, close its loops, and list what is left in `work.around`.

    Returns the record's new length, and a degree that no waiting node is below.
    """
    (tail, head, amount), alive, closed, lists, buckets, twin, around, counts = work
    for side in (_OUT, _IN):
        far_end = tail if side == _IN else head
        counts[side], end = 0, lists.first[2 * node + side]
        while end != _NONE:
            arc, end = edge_of(end), lists.next[end]
            if not alive[arc]:
                continue
            other = far_end[arc]
            if other == node:
                alive[arc], closed[arc] = False, True
            elif twin[other] == _NONE:
                twin[other] = around[side, counts[side]] = arc
                counts[side] += 1
            else:
                amount[twin[other]] += amount[arc]
                alive[arc] = False
                record[events], record[events + 1] = twin[other], ~arc
                events += 2
                least = min(least, _change_degree(buckets, other, -1))
        for k in range(counts[side]):
            twin[far_end[around[side, k]]] = _NONE
    return events, least


@helper
def _join_through(work: _Work, record: Int32Array, events: int) -> int:
    """Join the arcs in `work.around`, in to out, until none is left. Returns `events` anew."""
    (tail, head, amount), alive, _, lists, buckets, _, around, counts = work
    while counts[_OUT]:
        leaving, entering = around[_OUT, counts[_OUT] - 1], around[_IN, counts[_IN] - 1]
        if amount[entering] <= amount[leaving]:
            joined, lender, gainer, side = entering, leaving, head[leaving], _IN
            head[joined] = gainer
        else:
            joined, lender, gainer, side = leaving, entering, tail[entering], _OUT
            tail[joined] = gainer
        _link(lists, gainer, joined, side)
        counts[side] -= 1
        amount[lender] -= amount[joined]
        record[events], record[events + 1] = joined, lender
        events += 2
        if amount[lender]:
            _change_degree(buckets, gainer, 1)
        else:
            alive[lender] = False
            counts[_OUT] -= 1
    return events


@kernel
def unroll(splitting: Splitting, shares: Int64Table) -> None:
    """Hand labels down to the arcs that the flow began with.

    On entry, row `a` of `shares` divides the amount of each alive or closed arc among the labels,
    and the other rows are zero. On return every row divides its arc's first amount, and each label
    balances at every removed node.
    """
    record = splitting.record
    for event in range(len(record) - 2, -1, -2):
        arc, other = record[event], record[event + 1]
        if other >= 0:
            for label in range(shares.shape[1]):
                shares[other, label] += shares[arc, label]
        else:
            owed = splitting.flow.amount[~other]
            for label in range(shares.shape[1]):
                part = min(owed, shares[arc, label])
                shares[arc, label] -= part
                shares[~other, label] += part
                owed -= part
