"""Flow problems, and their residual graphs.

Sources and sinks are not nodes of the residual graph. Their arcs start full, which leaves an
excess or a deficit at the other end, and a flow algorithm only has to move the one to the other.
Any flow on the other arcs can be the start.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.runtime.arrays import (
    BoolArray,
    IndexArray,
    IndexTable,
    Int8Array,
    Int32Array,
    Int64Array,
)
from skewflow_solver.runtime.buffers import coming, int32s, int64s, int64s_of, prefetch
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.parts import Span, side_by_side, spans

SINK, PLAIN, SOURCE, CLOSED = -1, 0, 1, 2
HAS_ROOM, REVERSE_HAS_ROOM = 2, 1  # the two lowest bits of a link


class FlowProblem(NamedTuple):
    """A digraph with capacities, sources and sinks.

    Arc `a` carries from `-backward[a]` to `forward[a]`; `role` has an entry for each node.
    """

    tail: Int32Array
    head: Int32Array
    forward: Int64Array
    backward: Int64Array
    role: Int8Array


class Residual(NamedTuple):
    """A search reads only the links. Each packs an arc's head with the two bits on its room."""

    first_arc: IndexArray  # the arcs of node v are first_arc[v]:first_arc[v + 1]
    link: IndexArray
    reverse: IndexArray
    room: Int64Array
    excess: Int64Array  # negative for a deficit
    place: IndexArray  # where each of the problem's arcs went


@helper
def head_of(link: int) -> np.uint32:
    return np.uint32(link >> 2)


@helper
def _link(head: int | np.uint32, room: int, reverse_room: int) -> int:
    return int(head) << 2 | HAS_ROOM * (room > 0) | REVERSE_HAS_ROOM * (reverse_room > 0)


@helper
def carry(graph: Residual, arc: int, amount: int) -> None:
    """Add an amount above zero to an arc's flow. The excess at its ends is left to the caller."""
    fill_arc(graph, arc, amount)
    widen_reverse(graph, graph.reverse[arc], graph.link[arc], amount)


@helper
def fill_arc(graph: Residual, arc: int, amount: int) -> None:
    """The half of `carry` that writes to the arc itself."""
    graph.room[arc] -= amount
    graph.link[arc] = (graph.link[arc] | REVERSE_HAS_ROOM) - HAS_ROOM * (graph.room[arc] == 0)


@helper
def widen_reverse(graph: Residual, opposite: int, filled_link: int, amount: int) -> None:
    """The other half, given the arc's link as the first left it."""
    graph.room[opposite] += amount
    is_full = not filled_link & HAS_ROOM
    graph.link[opposite] = (graph.link[opposite] | HAS_ROOM) - REVERSE_HAS_ROOM * is_full


@helper
def _is_inside(problem: FlowProblem, arc: int) -> bool:
    tail, head = problem.tail[arc], problem.head[arc]
    plain = (problem.role[tail] | problem.role[head]) == PLAIN
    return bool(plain and tail != head and (problem.forward[arc] | problem.backward[arc]) != 0)


@helper
def _full_flow(problem: FlowProblem, arc: int) -> int:
    """The most that an arc can carry away from a source or towards a sink."""
    tail, head = problem.role[problem.tail[arc]], problem.role[problem.head[arc]]
    if tail == head or max(tail, head) == CLOSED:
        return 0
    return int(problem.forward[arc] if tail > head else -problem.backward[arc])


def build_residual(problem: FlowProblem, flow: Int64Array) -> Residual:
    """The residual graph of `flow`, which is first cut down to the capacities, in place."""
    parts = spans(len(flow))
    if len(parts) == 1:
        return _build_whole(problem, flow)
    next_arc = np.zeros((len(parts), len(problem.role)), np.uint32)
    excess = np.zeros(next_arc.shape, np.int64)
    numbers = range(len(parts))
    side_by_side(lambda k: _count_arcs(problem, flow, parts[k], next_arc[k], excess[k]), numbers)
    graph = _lay_out(problem, next_arc, excess.sum(axis=0))
    side_by_side(lambda k: _place_arcs(problem, flow, parts[k], next_arc[k], graph), numbers)
    return graph


@kernel
def _build_whole(problem: FlowProblem, flow: Int64Array) -> Residual:
    """The same in one call, as a solve may have many thousands of tiny problems."""
    nodes, span = len(problem.role), (0, len(flow))
    next_arc, excess = np.zeros((1, nodes), np.uint32), np.zeros(nodes, np.int64)
    _count_arcs(problem, flow, span, next_arc[0], excess)
    graph = _lay_out(problem, next_arc, excess)
    _place_arcs(problem, flow, span, next_arc[0], graph)
    return graph


@kernel
def _count_arcs(
    problem: FlowProblem, flow: Int64Array, span: Span, degree: IndexArray, excess: Int64Array
) -> None:
    """Set the flow on these arcs, and add them to their ends' `degree` and `excess`."""
    for arc in range(*span):
        for soon in (coming(problem.tail, arc), coming(problem.head, arc)):
            prefetch(problem.role, soon)
            prefetch(degree, soon)
            prefetch(excess, soon)
        tail, head = problem.tail[arc], problem.head[arc]
        if _is_inside(problem, arc):
            degree[tail] += 1
            degree[head] += 1
            flow[arc] = max(min(flow[arc], problem.forward[arc]), -problem.backward[arc])
        else:
            flow[arc] = _full_flow(problem, arc)
        if flow[arc]:
            excess[tail] -= flow[arc]
            excess[head] += flow[arc]


@kernel
def _lay_out(problem: FlowProblem, next_arc: IndexTable, excess: Int64Array) -> Residual:
    """A graph with its arcs still to fill in.

    Each row of `next_arc` has the degrees in one span, and gets where that span's arcs begin.
    """
    first_arc, size = np.zeros(len(excess) + 1, np.uint32), 0
    for node in range(len(excess)):
        for part in range(len(next_arc)):
            degree = int(next_arc[part, node])
            next_arc[part, node] = size
            size += degree
        first_arc[node + 1] = size
        if problem.role[node] != PLAIN:
            excess[node] = 0
    link, reverse = int32s(size).view(np.uint32), int32s(size).view(np.uint32)
    place = int32s(len(problem.tail)).view(np.uint32)
    return Residual(first_arc, link, reverse, int64s(size), excess, place)


@kernel
def _place_arcs(
    problem: FlowProblem, flow: Int64Array, span: Span, next_arc: IndexArray, graph: Residual
) -> None:
    _, link, reverse, room, _, place = graph
    for arc in range(*span):
        place[arc] = len(link)
        for later in (coming(problem.tail, arc, 48), coming(problem.head, arc, 48)):
            prefetch(problem.role, later)
            prefetch(next_arc, later)
        for soon in (next_arc[coming(problem.tail, arc)], next_arc[coming(problem.head, arc)]):
            prefetch(link, soon)
            prefetch(reverse, soon)
            prefetch(room, soon)
        if _is_inside(problem, arc):
            tail, head = problem.tail[arc], problem.head[arc]
            there, back = next_arc[tail], next_arc[head]
            next_arc[tail] += 1
            next_arc[head] += 1
            along, against = problem.forward[arc] - flow[arc], problem.backward[arc] + flow[arc]
            link[there], link[back] = _link(head, along, against), _link(tail, against, along)
            reverse[there], reverse[back] = back, there
            room[there], room[back] = along, against
            place[arc] = there


@kernel
def set_room(graph: Residual, places: IndexArray, room: int) -> None:
    """Give the arcs at these places, which carry nothing, so much room in each direction."""
    for place in places:
        for arc in (place, graph.reverse[place]):
            graph.link[arc], graph.room[arc] = _link(head_of(graph.link[arc]), room, room), room


@kernel
def read_flow(problem: FlowProblem, graph: Residual, flow: Int64Array) -> None:
    """Bring `flow` up to date. Arcs of sources and sinks give up what was not moved."""
    excess, role = graph.excess, problem.role
    for arc in range(len(flow)):
        prefetch(graph.room, coming(graph.place, arc))
        if graph.place[arc] < len(graph.room):
            flow[arc] = problem.forward[arc] - graph.room[graph.place[arc]]
        elif flow[arc]:
            start, end, sign = problem.tail[arc], problem.head[arc], 1
            if flow[arc] < 0:
                start, end, sign = end, start, -1
            unused = min(sign * flow[arc], max(excess[end], -excess[start], 0))
            excess[end] -= unused * (role[end] == PLAIN)
            excess[start] += unused * (role[start] == PLAIN)
            flow[arc] -= sign * unused


@kernel
def best_multiple(problem: FlowProblem, flow: Int64Array) -> int:
    """Which of `flow`, its opposite and nothing leaves the least to move: 1, -1 or 0."""
    given, moved = int64s_of(0, len(problem.role)), int64s_of(0, len(problem.role))
    for arc in range(len(flow)):
        soon = coming(problem.head, arc)  # A piece's edges come in the order of their tails.
        prefetch(problem.role, soon)
        prefetch(moved, soon)
        tail, head = problem.tail[arc], problem.head[arc]
        if _is_inside(problem, arc):
            if flow[arc]:
                moved[tail] -= flow[arc]
                moved[head] += flow[arc]
        else:
            full = _full_flow(problem, arc)
            given[tail] -= full
            given[head] += full
    alone = along = against = 0  # in quarters, so that the sums cannot overflow
    for node in range(len(given)):
        if problem.role[node] == PLAIN:
            alone += abs(given[node]) // 4
            along += abs(given[node] + moved[node]) // 4
            against += abs(given[node] - moved[node]) // 4
    if min(along, against) >= alone:
        return 0
    return 1 if along < against else -1


@kernel
def source_side(graph: Residual) -> BoolArray:
    """Nodes that an excess still reaches; after a maximum flow, the smallest minimum cut."""
    reached = np.zeros(len(graph.excess), np.bool_)
    queue = np.empty(len(reached), np.uint32)
    done = count = 0
    for node in range(len(reached)):
        if graph.excess[node] > 0:
            reached[node] = True
            queue[count] = node
            count += 1
    while done < count:
        prefetch(graph.link, graph.first_arc[queue[min(done + 8, count - 1)]])
        for arc in range(graph.first_arc[queue[done]], graph.first_arc[queue[done] + 1]):
            other = head_of(graph.link[arc])
            if graph.link[arc] & HAS_ROOM and not reached[other]:
                reached[other] = True
                queue[count] = other
                count += 1
        done += 1
    return reached
