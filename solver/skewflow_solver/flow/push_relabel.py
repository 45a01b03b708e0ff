"""Moving excess to deficits: first-in first-out push-relabel with global relabelling.

A node's distance never passes that of its nearest deficit in the residual graph, and is the
number of nodes once there is none. The worst case is O(V^3).
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.arrays import IndexArray
from skewflow_solver.buffers import prefetch
from skewflow_solver.flow.residual import Residual
from skewflow_solver.jit import helper, kernel
from skewflow_solver.stopping import checkpoint

_AHEAD = 6  # how many places down a queue to start fetching a node's arcs


class _Labels(NamedTuple):
    distance: IndexArray
    current: IndexArray  # no arc of the node before this one leads downhill
    queue: IndexArray


def move_excess(graph: Residual) -> None:
    """Move flow until no excess can reach a deficit."""
    labels = _Labels(*np.zeros((3, len(graph.excess) + 2 * _AHEAD + 1), np.uint32))
    budget = (len(graph.head) + len(graph.excess)) // 3 + 64
    while _discharge(graph, labels, _relabel_all(graph, labels), budget):
        checkpoint()


@kernel
def _relabel_all(graph: Residual, labels: _Labels) -> int:
    """Search back from the deficits. Queue the nodes with excess, farthest first; count them."""
    first_arc, head, reverse, room, excess, _ = graph
    distance, current, queue = labels
    nodes = len(excess)
    count = unseen = done = 0
    for node in range(nodes):
        distance[node], current[node] = nodes, first_arc[node]
        unseen += excess[node] > 0
        if excess[node] < 0:
            distance[node], queue[count] = 0, node
            count += 1
    while done < count and unseen:
        prefetch(first_arc, queue[done + 2 * _AHEAD])
        prefetch(head, first_arc[queue[done + _AHEAD]])
        node = queue[done]
        done += 1
        for arc in range(first_arc[node], first_arc[node + 1]):
            other = head[arc]
            if distance[other] == nodes and room[reverse[arc]]:
                distance[other], queue[count] = distance[node] + 1, other
                count += 1
                unseen -= excess[other] > 0
    if done < count:  # every excess is found; the nodes not yet reached are no nearer
        frontier = distance[queue[count - 1]]
        for node in range(nodes):
            distance[node] = min(distance[node], frontier)
    active = 0
    for place in range(count):
        if excess[queue[place]] > 0:
            queue[active] = queue[place]
            active += 1
    for place in range(active // 2):
        queue[place], queue[active - 1 - place] = queue[active - 1 - place], queue[place]
    return active


@helper
def push(graph: Residual, arc: int, left: int, queue: IndexArray, back: int) -> tuple[int, int]:
    """Send what fits of the excess `left` along an arc, and queue its head if that becomes active.

    Returns the excess still left, and the new back of the queue, which is a ring.
    """
    other, amount = graph.head[arc], min(left, graph.room[arc])
    graph.room[arc] -= amount
    graph.room[graph.reverse[arc]] += amount
    if graph.excess[other] <= 0 < graph.excess[other] + amount:
        queue[back] = other
        back = 0 if back == len(graph.excess) else back + 1
    graph.excess[other] += amount
    return left - amount, back


@kernel
def _discharge(graph: Residual, labels: _Labels, queued: int, budget: int) -> bool:
    """Push until relabelling has scanned `budget` arcs. Says whether any node is still queued."""
    first_arc, head, reverse, room, excess, _ = graph
    distance, current, queue = labels
    nodes, front, back = len(excess), 0, queued
    while front != back and budget > 0:
        soon, later = queue[front + _AHEAD], queue[front + 2 * _AHEAD]
        prefetch(current, later)
        prefetch(first_arc, later)
        prefetch(head, current[soon])
        prefetch(room, current[soon])
        prefetch(reverse, current[soon])
        node = queue[front]
        front = 0 if front == nodes else front + 1
        left, stop = excess[node], first_arc[node + 1]
        while left and distance[node] < nodes:
            level = distance[node]
            for arc in range(current[node], stop):
                if room[arc] and distance[head[arc]] < level:
                    left, back = push(graph, arc, left, queue, back)
                    if not left:
                        current[node] = arc
                        break
            if left:
                lowest = nodes - 1
                for arc in range(first_arc[node], stop):
                    if room[arc] and distance[head[arc]] < lowest:
                        lowest, current[node] = int(distance[head[arc]]), arc
                distance[node] = lowest + 1
                budget -= int(stop - first_arc[node]) + 4
        excess[node] = left
    return front != back
