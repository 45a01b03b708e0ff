"""Synchronous push-relabel (Goldberg and Tarjan, 1988), which all cores can share.

In a *pulse*, every active node pushes and relabels by the labels as they were. It writes only to
its own arcs, and the rest takes effect when all have done. So their order changes nothing.
"""

from functools import partial
from typing import NamedTuple

from skewflow_solver.flow.labels import Labels, Round, is_downhill, lowest_arc, relabel_work
from skewflow_solver.flow.residual import Residual, fill_arc, head_of, widen_reverse
from skewflow_solver.runtime.arrays import IndexArray, Int64Table
from skewflow_solver.runtime.buffers import coming, int64s, prefetch
from skewflow_solver.runtime.kernels import kernel
from skewflow_solver.runtime.parts import side_by_side, spans

_FEWEST_ACTIVE = 500
_DEEPEST = 16  # Over longer ways, a queue does better: it lets excesses join up as they go.
_STEPS_A_NODE = 100  # about what discharging one costs


class _Sent(NamedTuple):
    """What some nodes did in a pulse."""

    pushes: Int64Table  # the reverse arc, the link as the push left it, and the amount
    stuck: Int64Table  # a node that has excess left, that excess, and its new label and arc
    scans: int


def discharge_in_pulses(
    graph: Residual, labels: Labels, queued: int, budget: int, allowance: int
) -> Round:
    """Begin a round, for as long as many nodes are active, and all are near a deficit."""
    pushes = scans = 0
    is_shallow = labels.distance[labels.queue[0]] <= _DEEPEST
    while is_shallow and queued >= _FEWEST_ACTIVE and scans < budget and pushes < allowance:
        shares = [labels.queue[slice(*span)] for span in spans(queued, _STEPS_A_NODE * queued)]
        parts, queued = side_by_side(partial(_send, graph, labels), shares), 0
        for sent in parts:
            queued = _deliver(graph, sent.pushes, labels.queue, queued)
            pushes, scans = pushes + len(sent.pushes), scans + sent.scans
        for sent in parts:
            queued = _raise_labels(graph, labels, sent.stuck, queued)
    return Round(queued, pushes, scans)


@kernel
def _send(graph: Residual, labels: Labels, active: IndexArray) -> _Sent:
    first_arc, link, reverse, room, excess, _ = graph
    distance, current, _ = labels
    arcs = pushed = stuck_count = scans = 0
    for node in active:
        arcs += int(first_arc[node + 1] - first_arc[node])
    pushes, stuck = int64s(3 * arcs).reshape(-1, 3), int64s(4 * len(active)).reshape(-1, 4)
    for place, node in enumerate(active):
        later, soon = coming(active, place, 16), current[coming(active, place, 8)]
        prefetch(current, later)
        prefetch(excess, later)
        prefetch(distance, later)
        prefetch(link, soon)
        prefetch(room, soon)
        prefetch(reverse, soon)
        left, level = excess[node], distance[node]
        for arc in range(current[node], first_arc[node + 1]):
            if is_downhill(graph, distance, arc, level):
                amount = min(left, room[arc])
                fill_arc(graph, arc, amount)
                pushes[pushed, 0], pushes[pushed, 1] = reverse[arc], link[arc]
                pushes[pushed, 2] = amount
                pushed, left = pushed + 1, left - amount
                if not left:
                    current[node] = arc
                    break
        excess[node] = left
        if left:
            stuck[stuck_count, 0], stuck[stuck_count, 1] = node, left
            stuck[stuck_count, 2], stuck[stuck_count, 3] = lowest_arc(graph, distance, node)
            stuck_count, scans = stuck_count + 1, scans + relabel_work(graph, node)
    return _Sent(pushes[:pushed], stuck[:stuck_count], scans)


@kernel
def _deliver(graph: Residual, pushes: Int64Table, queue: IndexArray, queued: int) -> int:
    """Finish each push at its head, and queue that if it becomes active. Returns `queued` anew."""
    for k in range(len(pushes)):
        soon = min(k + 16, len(pushes) - 1)
        prefetch(graph.room, pushes[soon, 0])
        prefetch(graph.link, pushes[soon, 0])
        prefetch(graph.excess, head_of(pushes[soon, 1]))
        opposite, link, amount = pushes[k, 0], pushes[k, 1], pushes[k, 2]
        widen_reverse(graph, opposite, link, amount)
        head = queue[queued] = head_of(link)
        queued += (graph.excess[head] <= 0) & (graph.excess[head] + amount > 0)
        graph.excess[head] += amount
    return queued


@kernel
def _raise_labels(graph: Residual, labels: Labels, stuck: Int64Table, queued: int) -> int:
    """Relabel the stuck nodes, and queue those that may still reach a deficit.

    One that was pushed to meanwhile has room back to a node just above it, so rises by at most 2.
    """
    for k in range(len(stuck)):
        node, left, label, arc = stuck[k, 0], stuck[k, 1], stuck[k, 2], stuck[k, 3]
        if graph.excess[node] > left and label >= labels.distance[node] + 2:
            label, arc = labels.distance[node] + 2, graph.first_arc[node]
        labels.distance[node], labels.current[node], labels.queue[queued] = label, arc, node
        queued += label < len(graph.excess)
    return queued
