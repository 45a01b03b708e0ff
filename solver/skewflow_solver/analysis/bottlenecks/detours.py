"""A quick proof that widening an edge helps: an augmenting path that lacks room only there."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

import numpy as np

from skewflow_solver.analysis.reach import reached
from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork
from skewflow_solver.core.paths import other_way, step_loads
from skewflow_solver.core.step_graph import StepGraph, step_graph
from skewflow_solver.runtime.arrays import BoolArray, Int64Array


def completing_edges(
    network: ArrayNetwork, multiflow: Multiflow, paths: Paths, load: Int64Array, integer: bool
) -> Iterator[BoolArray]:
    """For one class of paths after another, edges whose widening takes the value past its bound.

    The class may be re-routed, and the other paths stay as they are.
    """
    graph = step_graph(replace(network, capacity=np.ones_like(network.capacity)))
    gap = multiflow.proof.bound * multiflow.denominator - multiflow.total
    # The new walk must carry more than the gap, and may take each of an edge's two steps twice.
    # With no gap it repeats no step, and any amount will do unless it must be whole.
    least = min(4 * (floor(gap) + 1), CAPACITY_LIMIT) if gap else 1
    least_spare = max(least, 2) if integer and graph.lifted else least
    needed = (load.astype(np.uint64) + (least_spare - 1)) // multiflow.denominator
    spare = np.repeat((network.capacity == UNLIMITED) | (network.capacity > needed), 2)
    starts, ends = graph.path_terminals(paths)
    for near in _classes(graph):
        flow = step_loads(paths, near[starts] & ~near[ends], network.edge_count)
        if graph.reversible:
            flow += other_way(step_loads(paths, near[ends] & ~near[starts], network.edge_count))
        usable = graph.steps_between(near)
        onward, back = usable & spare, flow >= least
        tail = np.concatenate([graph.tail[onward], graph.head[back]])
        head = np.concatenate([graph.head[onward], graph.tail[back]])
        fed = reached(tail, head, 2 * np.flatnonzero(near), graph.node_count)
        drained = reached(head, tail, 2 * np.flatnonzero(~near) + 1, graph.node_count)
        completes = usable & fed[graph.tail] & drained[graph.head]
        yield completes[0::2] | completes[1::2]


def _classes(graph: StepGraph) -> Iterator[BoolArray]:
    """Halves that part every two terminals, and then each terminal against the rest."""
    yield from graph.splits()
    for terminal in range(graph.terminals if graph.terminals > 2 else 0):
        alone = np.arange(graph.terminals) == terminal
        yield from (alone,) if graph.reversible else (alone, ~alone)
