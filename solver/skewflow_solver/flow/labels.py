"""The distance labels of push-relabel, and the two ways of raising them.

A node's label never passes its distance to the nearest deficit in the residual graph, and is the
number of nodes once there is none. No label ever falls.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.flow.residual import HAS_ROOM, REVERSE_HAS_ROOM, Residual, head_of
from skewflow_solver.runtime.arrays import IndexArray
from skewflow_solver.runtime.buffers import prefetch
from skewflow_solver.runtime.kernels import helper, kernel

AHEAD = 6  # how many places down a queue to start fetching a node's arcs
_WIDE_LEVEL = 32  # a level with over one node in so many is searched in the order of memory


class Labels(NamedTuple):
    distance: IndexArray
    current: IndexArray  # no arc of the node before this one leads downhill
    queue: IndexArray


class Round(NamedTuple):
    """What was done between two global relabellings.

    `pushes` counts any rotations of dynamic trees too, and `scans` the arcs read to relabel.
    """

    is_last: bool
    pushes: int
    scans: int


def zero_labels(nodes: int) -> Labels:
    return Labels(*np.zeros((3, nodes + 2 * AHEAD + 1), np.uint32))


@helper
def is_downhill(graph: Residual, distance: IndexArray, arc: int, level: int) -> bool:
    """Whether an arc has room, and its head is below this level."""
    return bool(graph.link[arc] & HAS_ROOM and distance[head_of(graph.link[arc])] < level)


@helper
def relabel(graph: Residual, labels: Labels, node: int) -> int:
    """Raise a node to just above its lowest neighbour. Returns the work, counted in arcs."""
    link, start, stop = graph.link, graph.first_arc[node], graph.first_arc[node + 1]
    lowest = (len(graph.excess) - 1) << 32  # a distance, packed with the first arc to it
    for arc in range(start, stop):
        beyond = int(np.int64(labels.distance[head_of(link[arc])]) << 32 | np.int64(arc))
        lowest = min(lowest, beyond if link[arc] & HAS_ROOM else lowest)
    labels.distance[node], labels.current[node] = (lowest >> 32) + 1, lowest & 0xFFFFFFFF
    return int(stop - start) + 4


@kernel
def relabel_all(graph: Residual, labels: Labels) -> int:
    """Search back from the deficits. Queue the nodes with excess, farthest first; count them."""
    first_arc, link, _, _, excess, _ = graph
    distance, current, queue = labels
    nodes = len(excess)
    count = unseen = done = level = 0
    reached = np.zeros(nodes // 32 + 1, np.uint32)  # a bit for each node, which stays in the cache
    for node in range(nodes):
        current[node] = first_arc[node]
        unseen += (excess[node] > 0) & (distance[node] < nodes)
        queue[count] = node
        count += excess[node] < 0
        reached[node >> 5] |= int(excess[node] < 0) << (node & 31)
    while done < count and unseen:
        if level and (count - done) * _WIDE_LEVEL > nodes:
            place = done
            for node in range(nodes):
                queue[place] = node
                place += (distance[node] == level) & (reached[node >> 5] >> (node & 31))
        stop, level = count, level + 1
        for place in range(done, stop):
            prefetch(first_arc, queue[place + 2 * AHEAD])
            prefetch(link, first_arc[queue[place + AHEAD]])
            node = queue[place]
            # No branch in here: the processor could not foresee it.
            for arc in range(first_arc[node], first_arc[node + 1]):
                other = queue[count] = head_of(link[arc])
                word, bit = other >> np.uint32(5), int(other) & 31
                is_new = int(link[arc]) & REVERSE_HAS_ROOM & ~(int(reached[word]) >> bit)
                reached[word] |= is_new << bit
                count += is_new
        for place in range(stop, count):
            distance[queue[place]] = level
            unseen -= excess[queue[place]] > 0
        done = stop
    # If the search was cut short, the nodes not yet reached are only known to be farther.
    beyond = level + 1 if done < count else nodes
    for node in range(nodes):
        if not reached[node >> 5] >> (node & 31) & 1:
            distance[node] = max(distance[node], beyond)
    active = 0
    for place in range(count):
        if excess[queue[place]] > 0:
            queue[active] = queue[place]
            active += 1
    for place in range(active // 2):
        queue[place], queue[active - 1 - place] = queue[active - 1 - place], queue[place]
    return active
