"""Joining, choosing, renaming and reversing paths."""

from collections.abc import Sequence

import numpy as np

from skewflow_solver.core.multiflow import Paths, no_paths
from skewflow_solver.core.network import IN, ArrayNetwork
from skewflow_solver.core.steps import edge_of, is_backward, reverse, reverse_if
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.buffers import coming, int32s, int64s_of, prefetch
from skewflow_solver.runtime.kernels import kernel


def by_step(forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
    """One array by step, from two by edge."""
    both = np.empty(2 * len(forward), forward.dtype)
    both[0::2], both[1::2] = forward, backward
    return both


def other_way(entries: np.ndarray) -> np.ndarray:
    """For each step, the entry of the step that crosses its edge in the other direction."""
    return by_step(entries[1::2], entries[0::2])


def join_paths(parts: Sequence[Paths]) -> Paths:
    if len(parts) < 2:
        return parts[0] if parts else no_paths()
    offsets = np.cumsum([0, *(len(part.steps) for part in parts)])
    starts = [part.first_step[:-1] + offset for part, offset in zip(parts, offsets, strict=False)]
    return Paths(
        np.concatenate([part.amount for part in parts]),
        np.concatenate([*starts, offsets[-1:]]),
        np.concatenate([part.steps for part in parts]),
    )


def choose_paths(paths: Paths, chosen: BoolArray) -> Paths:
    return paths_at(paths, np.flatnonzero(chosen))


def paths_at(paths: Paths, places: Int64Array) -> Paths:
    """The paths with these numbers, which may repeat."""
    starts = paths.first_step[:-1][places]
    first_step = np.concatenate([[0], np.cumsum(paths.first_step[1:][places] - starts)])
    return Paths(paths.amount[places], first_step, _gather_steps(paths.steps, starts, first_step))


@kernel
def _gather_steps(steps: Int32Array, starts: Int64Array, first_step: Int64Array) -> Int32Array:
    gathered = int32s(first_step[-1])
    for path in range(len(starts)):
        for k in range(first_step[path + 1] - first_step[path]):
            gathered[first_step[path] + k] = steps[starts[path] + k]
    return gathered


def along_arcs(network: ArrayNetwork, paths: Paths) -> None:
    """Turn round the paths that begin by an edge entering their terminal, in place.

    In a directed network all paths then follow the arcs.
    """
    first = paths.steps[paths.first_step[:-1]]
    edge = edge_of(first)
    side = np.where(is_backward(first), network.target_side[edge], network.source_side[edge])
    reverse_paths(paths, side == IN)


@kernel
def reverse_paths(paths: Paths, chosen: BoolArray) -> None:
    """Turn the `chosen` paths round, in place."""
    steps = paths.steps
    for path in range(len(chosen)):
        low, high = paths.first_step[path], paths.first_step[path + 1] - 1
        while chosen[path] and low <= high:
            steps[low], steps[high] = reverse(steps[high]), reverse(steps[low])
            low, high = low + 1, high - 1


@kernel
def rename_steps(paths: Paths, forward: Int32Array) -> Paths:
    """Let `forward[e]` stand for crossing edge `e` forward, in place."""
    steps = paths.steps
    for k in range(len(steps)):
        prefetch(forward, edge_of(coming(steps, k)))
        steps[k] = reverse_if(forward[edge_of(steps[k])], is_backward(steps[k]))
    return paths


@kernel
def step_loads(paths: Paths, chosen: BoolArray, edge_count: int) -> Int64Array:
    """What the `chosen` paths carry on each step."""
    load = int64s_of(0, 2 * edge_count)
    for path in range(len(chosen)):
        if chosen[path]:
            for k in range(paths.first_step[path], paths.first_step[path + 1]):
                load[paths.steps[k]] += paths.amount[path]
    return load
