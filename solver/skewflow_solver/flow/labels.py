"""The distance labels of push-relabel, and the two ways of raising them.

A node's label never passes its distance to the nearest deficit in the residual graph, and is the
number of nodes once there is none. No label ever falls.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.flow.residual import HAS_ROOM, REVERSE_HAS_ROOM, Residual, head_of
from skewflow_solver.runtime.arrays import ByteArray, IndexArray
from skewflow_solver.runtime.buffers import prefetch
from skewflow_solver.runtime.kernels import helper, kernel

AHEAD = 6  # how many places down a queue to start fetching a node's arcs
_WIDE_LEVEL = 32  # a level with over one node in so many is searched in the order of memory


class Labels(NamedTuple):
    distance: IndexArray
    current: IndexArray  # no arc of the node before this one leads downhill
    queue: IndexArray


class Round(NamedTuple):
    """What has been done since the last global relabelling.

    So many nodes are still `queued`. `pushes` counts any rotations of dynamic trees too, and
    `scans` the arcs that were read to relabel.
    """

    queued: int
    pushes: int
    scans: int


def zero_labels(nodes: int) -> Labels:
    return Labels(*np.zeros((3, nodes + 2 * AHEAD + 1), np.uint32))


@helper
def is_downhill(graph: Residual, distance: IndexArray, arc: int, level: int) -> bool:
    """Whether an arc has room, and its head is below this level."""
    return bool(graph.link[arc] & HAS_ROOM and distance[head_of(graph.link[arc])] < level)


@helper
def lowest_arc(graph: Residual, distance: IndexArray, node: int) -> tuple[int, int]:
    """The label just above the lowest neighbour that a node has room to, and the first such arc."""
    link = graph.link
    lowest = (len(graph.excess) - 1) << 32  # a distance, packed with an arc
    for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
        beyond = int(np.int64(distance[head_of(link[arc])]) << 32 | np.int64(arc))
        lowest = min(lowest, beyond if link[arc] & HAS_ROOM else lowest)
    return (lowest >> 32) + 1, lowest & 0xFFFFFFFF


@helper
def relabel_work(graph: Residual, node: int) -> int:
    """What relabelling a node costs, counted in arcs."""
    return int(np.int64(graph.first_arc[node + 1] - graph.first_arc[node])) + 4


@kernel
def relabel_all(graph: Residual, labels: Labels) -> int:
    """Search back from the deficits. Queue the nodes with excess, farthest first; count them."""
    excess, (distance, current, queue) = graph.excess, labels
    nodes = len(excess)
    count = unseen = done = level = 0
    reached = np.empty(nodes, np.uint8)  # 1 or 0
    for node in range(nodes):
        current[node], reached[node] = graph.first_arc[node], excess[node] < 0
        unseen += (excess[node] > 0) & (distance[node] < nodes)
    for node in range(nodes):
        queue[count] = node
        count += int(reached[node])
    while done < count and unseen:
        stop, level = count, level + 1
        is_wide = (stop - done) * _WIDE_LEVEL > nodes
        if is_wide and 2 * (stop - done) > nodes - stop:
            count = _level_from_above(graph, labels, reached, level, stop)
        else:
            if is_wide:
                _sort_level(labels, reached, level - 1, done)
            count = _level_from_below(graph, queue, reached, done, stop)
        for place in range(stop, count):
            distance[queue[place]], reached[queue[place]] = level, 1
            unseen -= excess[queue[place]] > 0
        done = stop
    # If the search was cut short, the nodes not yet reached are only known to be farther.
    beyond = level + 1 if done < count else nodes
    for node in range(nodes):
        distance[node] = max(distance[node], 0 if reached[node] else beyond)
    active = 0
    for place in range(count):
        queue[active] = queue[place]
        active += excess[queue[place]] > 0
    for place in range(active // 2):
        queue[place], queue[active - 1 - place] = queue[active - 1 - place], queue[place]
    return active


# The loops below have no branch on what they read, as the processor could not foresee it.


@helper
def _level_from_below(
    graph: Residual, queue: IndexArray, reached: ByteArray, start: int, stop: int
) -> int:
    """Queue the new nodes that have room to those at `start:stop`. Returns the queue's end."""
    first_arc, link, count = graph.first_arc, graph.link, stop
    for place in range(start, stop):
        prefetch(first_arc, queue[place + 2 * AHEAD])
        prefetch(link, first_arc[queue[place + AHEAD]])
        node = queue[place]
        for arc in range(first_arc[node], first_arc[node + 1]):
            other = queue[count] = head_of(link[arc])
            is_new = int(link[arc]) & REVERSE_HAS_ROOM & ~int(reached[other])
            reached[other] |= is_new
            count += is_new
    return count


@helper
def _level_from_above(
    graph: Residual, labels: Labels, reached: ByteArray, level: int, count: int
) -> int:
    """The same, by asking each node that is left. That is quicker once those are few."""
    first_arc, link, queue = graph.first_arc, graph.link, labels.queue
    start = stop = count
    for node in range(len(reached)):
        queue[stop] = node
        stop += (reached[node] == 0) & (labels.distance[node] <= level)
    for place in range(start, stop):
        prefetch(link, first_arc[queue[place + 2 * AHEAD]])
        node, is_new = queue[place], 0
        for arc in range(first_arc[node], first_arc[node + 1]):
            is_new |= int(link[arc]) & HAS_ROOM * int(reached[head_of(link[arc])])
        queue[count] = node
        count += is_new > 0
    return count


@helper
def _sort_level(labels: Labels, reached: ByteArray, level: int, place: int) -> None:
    """Write the nodes of the last level into the queue from `place` on, by number."""
    for node in range(len(reached)):
        labels.queue[place] = node
        place += (reached[node] == 1) & (labels.distance[node] == level)
