"""Moving excess to deficits: first-in first-out push-relabel with global relabelling.

A node's distance never passes that of its nearest deficit in the residual graph, and is the
number of nodes once there is none. The worst case is O(V^3).
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.flow.residual import HAS_ROOM, REVERSE_HAS_ROOM, Residual, head_of
from skewflow_solver.runtime.arrays import IndexArray
from skewflow_solver.runtime.buffers import prefetch
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint

_AHEAD = 6  # how many places down a queue to start fetching a node's arcs
_WIDE_LEVEL = 32  # a level with over one node in so many is searched in the order of memory


class _Labels(NamedTuple):
    distance: IndexArray
    current: IndexArray  # no arc of the node before this one leads downhill
    queue: IndexArray


def move_excess(graph: Residual) -> None:
    """Move flow until no excess can reach a deficit."""
    labels = _Labels(*np.zeros((3, len(graph.excess) + 2 * _AHEAD + 1), np.uint32))
    budget = (len(graph.link) + len(graph.excess)) // 3 + 64
    while _discharge(graph, labels, _relabel_all(graph, labels), budget):
        checkpoint()


@kernel
def _relabel_all(graph: Residual, labels: _Labels) -> int:
    """Search back from the deficits. Queue the nodes with excess, farthest first; count them."""
    first_arc, link, _, _, excess, _ = graph
    distance, current, queue = labels
    nodes = len(excess)
    count = unseen = done = level = 0
    reached = np.zeros(nodes // 32 + 1, np.uint32)  # a bit for each node, which stays in the cache
    for node in range(nodes):
        distance[node], current[node] = (0 if excess[node] < 0 else nodes), first_arc[node]
        unseen += excess[node] > 0
        queue[count] = node
        count += excess[node] < 0
        reached[node >> 5] |= int(excess[node] < 0) << (node & 31)
    while done < count and unseen:
        if level and (count - done) * _WIDE_LEVEL > nodes:
            _list_level(distance, nodes, level, queue, done)
        stop, level = count, level + 1
        for place in range(done, stop):
            prefetch(first_arc, queue[place + 2 * _AHEAD])
            prefetch(link, first_arc[queue[place + _AHEAD]])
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
    if done < count:  # every excess is found; the nodes not yet reached are farther
        for node in range(nodes):
            distance[node] = min(distance[node], level + 1)
    active = 0
    for place in range(count):
        if excess[queue[place]] > 0:
            queue[active] = queue[place]
            active += 1
    for place in range(active // 2):
        queue[place], queue[active - 1 - place] = queue[active - 1 - place], queue[place]
    return active


@helper
def _list_level(
    distance: IndexArray, nodes: int, level: int, queue: IndexArray, place: int
) -> None:
    """Write the nodes at this distance into the queue from `place` on, by number."""
    for node in range(nodes):
        queue[place] = node
        place += distance[node] == level


@helper
def push(graph: Residual, arc: int, left: int, queue: IndexArray, back: int) -> tuple[int, int]:
    """Send what fits of the excess `left` along an arc, and queue its head if that becomes active.

    Returns the excess still left, and the new back of the queue, which is a ring.
    """
    link, opposite = graph.link, graph.reverse[arc]
    other, amount = head_of(link[arc]), min(left, graph.room[arc])
    graph.room[arc] -= amount
    graph.room[opposite] += amount
    filled = graph.room[arc] == 0
    link[arc] = (link[arc] | REVERSE_HAS_ROOM) - HAS_ROOM * filled
    link[opposite] = (link[opposite] | HAS_ROOM) - REVERSE_HAS_ROOM * filled
    if graph.excess[other] <= 0 < graph.excess[other] + amount:
        queue[back] = other
        back = 0 if back == len(graph.excess) else back + 1
    graph.excess[other] += amount
    return left - amount, back


@kernel
def _discharge(graph: Residual, labels: _Labels, queued: int, budget: int) -> bool:
    """Push until relabelling has scanned `budget` arcs. Says whether any node is still queued."""
    first_arc, link, reverse, room, excess, _ = graph
    distance, current, queue = labels
    nodes, front, back = len(excess), 0, queued
    while front != back and budget > 0:
        soon, later = queue[front + _AHEAD], queue[front + 2 * _AHEAD]
        prefetch(current, later)
        prefetch(first_arc, later)
        prefetch(link, current[soon])
        prefetch(room, current[soon])
        prefetch(reverse, current[soon])
        node = queue[front]
        front = 0 if front == nodes else front + 1
        left, stop = excess[node], first_arc[node + 1]
        while left and distance[node] < nodes:
            level = distance[node]
            for arc in range(current[node], stop):
                if link[arc] & HAS_ROOM and distance[head_of(link[arc])] < level:
                    left, back = push(graph, arc, left, queue, back)
                    if not left:
                        current[node] = arc
                        break
            if left:
                lowest = (nodes - 1) << 32  # a distance, packed with the first arc to it
                for arc in range(first_arc[node], stop):
                    beyond = int(np.int64(distance[head_of(link[arc])]) << 32 | np.int64(arc))
                    lowest = min(lowest, beyond if link[arc] & HAS_ROOM else lowest)
                distance[node], current[node] = (lowest >> 32) + 1, lowest & 0xFFFFFFFF
                budget -= int(stop - first_arc[node]) + 4
        excess[node] = left
    return front != back
