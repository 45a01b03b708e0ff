"""Joining the leaves' segments into paths between terminals."""

import numpy as np

from skewflow_solver.arrays import Int32Array
from skewflow_solver.buffers import grown, int32s, int64s
from skewflow_solver.eulerian.piece import Edges
from skewflow_solver.jit import helper, kernel
from skewflow_solver.multiflow import Paths
from skewflow_solver.steps import edge_of, edge_of as segment_of, is_backward, reverse, reverse_if


@kernel
def glue(segments: Paths, edges: Edges, terminals: int) -> Paths:
    """Follow segments from the terminals of the first piece, whose edges these are.

    The leaves on both sides of a cut edge fill it, so what arrives by it can always go on. A
    segment never returns to the cut that it came from, so neither does a path. A *link* is a
    segment in one of its two directions, packed as a step of an edge is.
    """
    end, left = edges.end, segments.amount.copy()
    listed, below = _links_by_first_step(segments, len(end))
    most = len(left) + len(edges.capacity)
    amounts, first_step = int64s(most), np.zeros(most + 1, np.int64)
    steps = int32s(2 * len(segments.steps) + len(edges.capacity))
    chain = int32s(len(left) + 1)
    count = 0
    for start in range(0, len(end), 2):
        direct = end[reverse(start)] < 2 * terminals
        while end[start] < 2 * terminals:
            step, amount, links, size = start, edges.capacity[edge_of(start)], 0, 1
            while end[reverse(step)] >= 2 * terminals:
                while listed[step] >= 0 and not left[segment_of(listed[step])]:
                    listed[step] = below[listed[step]]
                link = listed[step]
                if link < 0:
                    break
                chain[links], amount = link, min(amount, left[segment_of(link)])
                links += 1
                size += _size(segments, link) - 1
                step = reverse(_first_step(segments, reverse(link)))
            if not (links or direct):
                break
            used = first_step[count]
            if used + size > len(steps):
                steps = grown(steps, used + size)
            steps[used] = start
            for k in range(links):
                left[segment_of(chain[k])] -= amount
                used = _append(segments, chain[k], steps, used)
            amounts[count], first_step[count + 1] = amount, used + 1
            count += 1
            if direct:
                break
    return Paths(amounts[:count], first_step[: count + 1], steps[: first_step[count]])


@kernel
def _links_by_first_step(segments: Paths, step_count: int) -> tuple[Int32Array, Int32Array]:
    """Linked lists: the first link that opens with each step, and the link after each, or -1."""
    listed, below = np.full(step_count, -1, np.int32), int32s(2 * len(segments.amount))
    for forward in range(len(below) - 2, -1, -2):
        for link in (forward, reverse(forward)):
            opening = _first_step(segments, link)
            below[link], listed[opening] = listed[opening], link
    return listed, below


@helper
def _size(segments: Paths, link: int) -> int:
    return int(segments.first_step[segment_of(link) + 1] - segments.first_step[segment_of(link)])


@helper
def _first_step(segments: Paths, link: int) -> int:
    if is_backward(link):
        return int(reverse(segments.steps[segments.first_step[segment_of(link) + 1] - 1]))
    return int(segments.steps[segments.first_step[segment_of(link)]])


@helper
def _append(segments: Paths, link: int, steps: Int32Array, last: int) -> int:
    """Write the link's steps but its first after `steps[last]`. Returns the new last place."""
    low, size = segments.first_step[segment_of(link)], _size(segments, link)
    for k in range(1, size):
        place = low + size - 1 - k if is_backward(link) else low + k
        steps[last + k] = reverse_if(segments.steps[place], is_backward(link))
    return last + size - 1
