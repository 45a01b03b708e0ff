"""Joining the leaves' segments into paths between terminals.

A *link* is a segment in one of its two directions, packed as a step of an edge is.
"""

from functools import partial

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.paths import by_step, join_paths
from skewflow_solver.core.steps import edge_of as segment_of, is_backward, reverse
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.buffers import coming, grown, int32s, int32s_of, int64s, prefetch
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.parts import Span, side_by_side, spans


def glue(network: ArrayNetwork, segments: list[Paths]) -> Paths:
    """The paths of the leaves' segments, which are used up, and of the edges between terminals."""
    source, target = network.terminal[network.source], network.terminal[network.target]
    between = (np.minimum(source, target) != INNER) & (source != target) & (network.capacity != 0)
    edges = np.flatnonzero(between).astype(np.int32)
    direct = Paths(network.capacity[edges], np.arange(len(edges) + 1), 2 * edges)
    joined = join_paths([direct, *segments])
    segments.clear()
    return _write_out(_chains(joined, by_step(source != INNER, target != INNER)), joined)


@kernel
def _chains(segments: Paths, from_terminal: BoolArray) -> Paths:
    """The paths, as links. Each link opens with the step that the one before it ends with.

    The leaves on both sides of a cut edge fill it, so what arrives by it can always go on. A
    segment never returns to the cut that it came from, so neither does a path.
    """
    left = segments.amount.copy()
    # Linked lists: the first link that opens with each step, and the link after each, or -1.
    listed, below = int32s_of(-1, len(from_terminal)), int32s(2 * len(left))
    opening = int32s(len(below))
    is_start = np.empty(len(below), np.bool_)  # whether a link leaves a terminal
    for link in range(len(below)):
        opening[link] = _first_step(segments, link)
    for link in range(len(below)):
        prefetch(from_terminal, coming(opening, link))
        is_start[link] = from_terminal[opening[link]]
    for link in range(len(below) - 1, -1, -1):
        if not is_start[link]:
            step = opening[link]
            below[link], listed[step] = listed[step], link
    amounts, first_link, links = int64s(len(left)), int64s(len(left) + 1), int32s(len(below))
    count = used = first_link[0] = 0
    for start in range(len(below)):
        while left[segment_of(start)] and is_start[start]:
            link, amount = start, left[segment_of(start)]
            while True:
                if used == len(links):
                    links = grown(links, used + 1)
                links[used], amount = link, min(amount, left[segment_of(link)])
                used += 1
                if is_start[reverse(link)]:
                    break
                step = reverse(opening[reverse(link)])
                while not left[segment_of(listed[step])]:
                    listed[step] = below[listed[step]]
                link = listed[step]
            for k in range(first_link[count], used):
                left[segment_of(links[k])] -= amount
            amounts[count], first_link[count + 1] = amount, used
            count += 1
    return Paths(amounts[:count], first_link[: count + 1], links[:used])


def _write_out(chains: Paths, segments: Paths) -> Paths:
    """Put steps in the place of links."""
    first_step = _first_steps(chains, segments)
    paths = Paths(chains.amount, first_step, int32s(int(first_step[-1])))
    parts = spans(len(paths.amount), work=len(paths.steps))
    side_by_side(partial(_write_paths, chains, segments, paths), parts)
    return paths


@kernel
def _first_steps(chains: Paths, segments: Paths) -> Int64Array:
    first_link, first_step = chains.first_step, np.zeros(len(chains.first_step), np.int64)
    for path in range(len(chains.amount)):
        first_step[path + 1] = first_step[path] + 1
        for k in range(first_link[path], first_link[path + 1]):
            first_step[path + 1] += _size(segments, chains.steps[k]) - 1
    return first_step


@kernel
def _write_paths(chains: Paths, segments: Paths, paths: Paths, span: Span) -> None:
    for path in range(*span):
        last = paths.first_step[path]
        for k in range(chains.first_step[path], chains.first_step[path + 1]):
            last = _write_link(segments, chains.steps[k], paths.steps, last)


@helper
def _size(segments: Paths, link: int) -> int:
    return int(segments.first_step[segment_of(link) + 1] - segments.first_step[segment_of(link)])


@helper
def _first_step(segments: Paths, link: int) -> int:
    if is_backward(link):
        return int(reverse(segments.steps[segments.first_step[segment_of(link) + 1] - 1]))
    return int(segments.steps[segments.first_step[segment_of(link)]])


@helper
def _write_link(segments: Paths, link: int, steps: Int32Array, place: int) -> int:
    """Write the link's steps from `place` on. Returns the place of the last."""
    low, size = segments.first_step[segment_of(link)], _size(segments, link)
    if is_backward(link):
        for k in range(size):
            steps[place + k] = reverse(segments.steps[low + size - 1 - k])
    else:
        for k in range(size):
            steps[place + k] = segments.steps[low + k]
    return place + size - 1
