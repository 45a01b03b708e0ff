"""An earlier network's answer, in the numbers of the network that is to be solved."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Multiflow, Paths, no_paths
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.paths import by_step, choose_paths, reverse_paths
from skewflow_solver.core.steps import edge_of, reverse
from skewflow_solver.core.tally import demand_of, path_ends
from skewflow_solver.general.pair_routes import site_graph
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel

GONE = -1


class Renumbering(NamedTuple):
    """What each node and edge of an earlier network has become, or `GONE`.

    `step` is by edge: the step of the new network that stands for crossing it forward.
    """

    node: Int32Array
    step: Int32Array

    def paths(self, paths: Paths) -> Paths:
        """Those of the paths whose edges are all still there."""
        if np.array_equal(self.step, np.arange(0, 2 * len(self.step), 2)):
            return paths
        steps = by_step(self.step, reverse(self.step))[paths.steps]
        is_whole = np.ones(len(paths.amount), np.bool_)
        is_whole[np.searchsorted(paths.first_step, np.flatnonzero(steps < 0), "right") - 1] = False
        return _chosen(paths._replace(steps=steps), is_whole)


def carried_over(
    earlier: Multiflow, old: ArrayNetwork, new: ArrayNetwork, now: Renumbering
) -> Multiflow:
    """The paths that are still paths, and the proofs' data. The bounds no longer mean anything."""

    def move(lengths: Int64Array) -> Int64Array:
        of_node = np.where(now.node < 0, GONE, new.edge_count + now.node)
        member = np.append(edge_of(now.step), of_node)[: len(lengths)]
        moved, is_there = np.zeros_like(new.limits), (member >= 0) & (member < len(new.limits))
        moved[member[is_there]] = lengths[is_there]
        return moved

    is_there = now.node != GONE
    terminal = np.full(old.terminal_count + 1, INNER, np.int32)  # The last place is for `INNER`.
    outer = is_there & (old.terminal != INNER)
    terminal[old.terminal[outer]] = new.terminal[now.node[outer]]
    region = np.full(new.node_count, INNER, np.int32)
    region[now.node[is_there]] = terminal[earlier.proof.region[is_there]]
    region = np.where(new.terminal == INNER, region, new.terminal)

    paths = renamed = now.paths(earlier.paths or no_paths())
    if renamed is not earlier.paths or not _have_same_paths(old, new):
        paths = _still_paths(new, renamed)
    return replace(
        earlier,
        paths=paths,
        proof=earlier.proof.moved(Fraction(0), region, move),
        cost=earlier.cost and replace(earlier.cost, lengths=move(earlier.cost.lengths)),
    )


def _have_same_paths(old: ArrayNetwork, new: ArrayNetwork) -> bool:
    """A quick test that they differ in amounts alone."""

    def are_alike(one: object, other: object, *names: str) -> bool:
        return all(np.array_equal(getattr(one, n, ()), getattr(other, n, ())) for n in names)

    same_pairs = are_alike(old.demands, new.demands, "source", "target", "passable", "ordered")
    arrays = ("source", "target", "source_side", "target_side", "terminal")
    return same_pairs and are_alike(old, new, *arrays)


def _still_paths(network: ArrayNetwork, paths: Paths) -> Paths:
    """Those that keep to the sides, pass only where paths may, and join a pair with a demand."""
    graph, sites = site_graph(replace(network, capacity=np.ones_like(network.capacity)))
    tail = np.where(graph.open, graph.tail, GONE).astype(np.int32)
    onward = np.where(sites.passable[graph.head], graph.head, GONE).astype(np.int32)
    is_path = _are_walks(paths, tail, onward)
    if not (is_path.all() or network.has_ordered_pairs):
        paths = paths._replace(steps=paths.steps.copy())
        reverse_paths(paths, ~is_path)
        is_path = _are_walks(paths, tail, onward)
    start, end = (network.terminal[each] for each in path_ends(network, paths))
    is_path &= (start != end) & (start != INNER) & (end != INNER)
    if (demands := network.demands) is not None:
        pair = np.minimum(demand_of(network, demands, paths), len(demands.source) - 1)
        if not demands.ordered:
            start, end = np.minimum(start, end), np.maximum(start, end)
        is_path &= (demands.source[pair] == start) & (demands.target[pair] == end)
    return _chosen(paths, is_path)


def _chosen(paths: Paths, chosen: BoolArray) -> Paths:
    return paths if chosen.all() else choose_paths(paths, chosen)


@kernel
def _are_walks(paths: Paths, tail: Int32Array, onward: Int32Array) -> BoolArray:
    """Whether each step is open, and starts where the last one may go `onward` from."""
    is_walk = np.ones(len(paths.amount), np.bool_)
    for path in range(len(is_walk)):
        at = tail[paths.steps[paths.first_step[path]]]
        for k in range(paths.first_step[path], paths.first_step[path + 1]):
            is_walk[path] &= at != GONE and at == tail[paths.steps[k]]
            at = onward[paths.steps[k]]
    return is_walk
