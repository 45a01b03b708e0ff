"""Routing as routers do it: along shortest paths, with equal shares among equal next hops (ECMP).

Traffic is routed one destination at a time. A node's *next hops* are its arcs on shortest paths
there, and its *share* is what it sends along each. Distances are whole numbers, so ties are exact.
Shares and loads are floats.

A failure is applied to the intact routing, as in Ramalingam and Reps's dynamic shortest paths. Only
nodes that lose all their next hops get new distances, and only the shares downstream of a change
are worked out again. A destination that the failure does not touch costs one test for each edge.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.steps import edge_of
from skewflow_solver.general.nearest import Outlook
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, FloatTable, Int32Array, Int64Array
from skewflow_solver.runtime.heap import Heap, at, pop, push
from skewflow_solver.runtime.kernels import helper, kernel

_UNREACHED = 2**62  # above any distance, and so low that adding a metric cannot overflow


class Arcs(NamedTuple):
    """The open steps by the node that they leave and enter, and each edge's `metric`."""

    leaving: Outlook
    entering: Outlook
    is_open: BoolArray
    metric: Int64Array


class Traffic(NamedTuple):
    """The demands between nodes, in order of `destination`."""

    origin: Int32Array
    destination: Int32Array
    units: Int64Array


class Failures(NamedTuple):
    """Failure `k` takes `edges[first[k]:first[k + 1]]` down."""

    first: Int64Array
    edges: Int32Array


class Totals(NamedTuple):
    """The `load` on each edge, and the demand that is `cut_off`, both in the demands' units.

    Row 0 is the intact network's, and row `k + 1` is what failure `k` adds to that.
    """

    load: FloatTable
    cut_off: Int64Array


class _Routing(NamedTuple):
    """By node, for one destination: its `distance`, its number of next `hops`, and its `share`."""

    distance: Int64Array
    hops: Int32Array
    share: FloatArray


class _Work(NamedTuple):
    """The routing `before` a change and `after` it. They differ only at the `touched` nodes."""

    before: _Routing
    after: _Routing
    own: Int64Array  # each node's own demand
    is_down: BoolArray  # by edge
    touched: Int32Array
    is_touched: BoolArray
    lost: Int32Array  # the nodes that have lost all their next hops
    heap: Heap


@kernel
def add_loads(arcs: Arcs, traffic: Traffic, failures: Failures, totals: Totals) -> None:
    """Route this traffic, intact and under each failure, and add it to the `totals`."""
    nodes, room = len(arcs.leaving.first) - 1, len(arcs.leaving.step) + len(arcs.leaving.first)
    work = _Work(
        _Routing(np.empty(nodes, np.int64), np.empty(nodes, np.int32), np.empty(nodes)),
        _Routing(np.empty(nodes, np.int64), np.empty(nodes, np.int32), np.empty(nodes)),
        np.zeros(nodes, np.int64),
        np.zeros(len(arcs.metric), np.bool_),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.bool_),
        np.empty(nodes, np.int32),
        Heap(np.empty(room, np.int64), np.empty(room, np.int32)),
    )
    for pair in range(len(traffic.units)):
        destination = traffic.destination[pair]
        work.own[traffic.origin[pair]] = traffic.units[pair]
        if pair + 1 == len(traffic.units) or traffic.destination[pair + 1] != destination:
            _route_intact(arcs, work, destination, totals)
            for failure in range(len(failures.first) - 1):
                _route_failing(arcs, work, failures, failure, totals)
            for node in range(nodes):
                work.own[node] = 0


@helper
def _route_intact(arcs: Arcs, work: _Work, destination: int, totals: Totals) -> None:
    """Route from nothing. Afterwards `before` and `after` both hold that routing."""
    nodes, count = len(work.own), 0
    for node in range(nodes):
        work.before.distance[node] = work.after.distance[node] = _UNREACHED
        work.before.share[node] = work.after.share[node] = 0.0
        count = _touch(work, count, node)
    work.after.distance[destination] = 0
    _settle(arcs, work, push(work.heap, 0, 0, destination))
    _pour(arcs, work, count, totals, 0)
    for node in range(nodes):
        _copy(work.after, work.before, node)
        work.is_touched[node] = False
        if work.after.distance[node] == _UNREACHED:
            totals.cut_off[0] += work.own[node]


@helper
def _route_failing(
    arcs: Arcs, work: _Work, failures: Failures, failure: int, totals: Totals
) -> None:
    """Add what a failure changes to its row, and then put the intact routing back."""
    start, stop, count, lost = failures.first[failure], failures.first[failure + 1], 0, 0
    for k in range(start, stop):
        edge = failures.edges[k]
        work.is_down[edge] = True
        for step in range(2 * edge, 2 * edge + 2):
            tail, head = arcs.leaving.behind[step], arcs.entering.behind[step]
            if arcs.is_open[step] and _is_hop(work.before, tail, head, arcs.metric[edge]):
                count, lost = _lose_hop(work, count, lost, tail)
    if count:
        count, lost = _lose_upstream(arcs, work, count, lost)
        _settle(arcs, work, _seek_new_hops(arcs, work, lost))
        for k in range(lost):
            if work.after.distance[work.lost[k]] == _UNREACHED:
                totals.cut_off[failure + 1] += work.own[work.lost[k]]
        for k in range(_pour(arcs, work, count, totals, failure + 1)):
            _copy(work.before, work.after, work.touched[k])
            work.is_touched[work.touched[k]] = False
    for k in range(start, stop):
        work.is_down[failures.edges[k]] = False


@helper
def _lose_upstream(arcs: Arcs, work: _Work, count: int, lost: int) -> tuple[int, int]:
    """A node that has lost all its next hops is no longer one for others."""
    entering, done = arcs.entering, 0
    while done < lost:
        node = work.lost[done]
        done += 1
        for place in range(at(entering.first[node]), at(entering.first[node + 1])):
            edge, tail = edge_of(entering.step[place]), entering.beyond[place]
            if not work.is_down[at(edge)] and _is_hop(work.before, tail, node, arcs.metric[edge]):
                count, lost = _lose_hop(work, count, lost, tail)
    return count, lost


@helper
def _seek_new_hops(arcs: Arcs, work: _Work, lost: int) -> int:
    """Give each lost node its distance by its best neighbour. Returns how many are in the heap."""
    leaving, distance, size = arcs.leaving, work.after.distance, 0
    for k in range(lost):
        node = work.lost[k]
        for place in range(at(leaving.first[node]), at(leaving.first[node + 1])):
            edge = at(edge_of(leaving.step[place]))
            if not work.is_down[edge]:
                further = distance[at(leaving.beyond[place])] + arcs.metric[edge]
                distance[node] = min(distance[node], further)
        if distance[node] < _UNREACHED:
            size = push(work.heap, size, distance[node], node)
    return size


@helper
def _settle(arcs: Arcs, work: _Work, size: int) -> None:
    """Dijkstra's search against the arcs, from the `size` nodes in the heap."""
    entering, distance, heap = arcs.entering, work.after.distance, work.heap
    while size:
        reached, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if reached == distance[node]:
            for place in range(at(entering.first[node]), at(entering.first[node + 1])):
                edge, tail = at(edge_of(entering.step[place])), entering.beyond[place]
                if reached + arcs.metric[edge] < distance[at(tail)] and not work.is_down[edge]:
                    distance[at(tail)] = reached + arcs.metric[edge]
                    size = push(heap, size, distance[at(tail)], tail)


@helper
def _pour(arcs: Arcs, work: _Work, count: int, totals: Totals, row: int) -> int:
    """Work out the shares of the touched nodes, the farthest first, and of those that they change.

    Returns how many nodes are then touched.
    """
    before, after, leaving, heap, size = work.before, work.after, arcs.leaving, work.heap, 0
    for k in range(count):
        size = push(heap, size, -after.distance[work.touched[k]], work.touched[k])
    while size:
        node = heap.items[0]
        size = pop(heap, size)
        _share_out(arcs, work, node)
        for place in range(at(leaving.first[node]), at(leaving.first[node + 1])):
            edge, head = at(edge_of(leaving.step[place])), leaving.beyond[place]
            was_hop = _is_hop(before, node, head, arcs.metric[edge])
            is_hop = _is_hop(after, node, head, arcs.metric[edge]) and not work.is_down[edge]
            change = after.share[node] * is_hop - before.share[node] * was_hop
            if change:
                totals.load[row, edge] += change
                if not work.is_touched[at(head)]:
                    count = _touch(work, count, head)
                    size = push(heap, size, -after.distance[head], head)
    return count


@helper
def _share_out(arcs: Arcs, work: _Work, node: int) -> None:
    """Add up what reaches a node, and divide that among its next hops."""
    after, entering, leaving = work.after, arcs.entering, arcs.leaving
    held, hops = float(work.own[node]), 0
    for place in range(at(entering.first[node]), at(entering.first[node + 1])):
        edge, tail = at(edge_of(entering.step[place])), entering.beyond[place]
        is_hop = _is_hop(after, tail, node, arcs.metric[edge]) and not work.is_down[edge]
        held += after.share[at(tail)] * is_hop
    for place in range(at(leaving.first[node]), at(leaving.first[node + 1])):
        edge, head = at(edge_of(leaving.step[place])), leaving.beyond[place]
        hops += int(_is_hop(after, node, head, arcs.metric[edge]) and not work.is_down[edge])
    after.hops[node] = hops
    after.share[node] = held / hops if hops else 0.0


@helper
def _is_hop(routing: _Routing, tail: int, head: int, metric: int) -> bool:
    return bool(routing.distance[at(tail)] == routing.distance[at(head)] + metric)


@helper
def _lose_hop(work: _Work, count: int, lost: int, node: int) -> tuple[int, int]:
    """Take one next hop from a node. Returns how many nodes are then touched, and how many lost."""
    work.after.hops[node] -= 1
    if not work.after.hops[node]:
        work.after.distance[node] = _UNREACHED
        work.lost[lost] = node
        lost += 1
    return _touch(work, count, node), lost


@helper
def _touch(work: _Work, count: int, node: int) -> int:
    if work.is_touched[node]:
        return count
    work.is_touched[node] = True
    work.touched[count] = node
    return count + 1


@helper
def _copy(source: _Routing, target: _Routing, node: int) -> None:
    target.distance[node] = source.distance[node]
    target.hops[node] = source.hops[node]
    target.share[node] = source.share[node]
