"""Reading a multiflow: its paths spelled out, and its totals by edge, terminal pair and cut."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER, UNLIMITED, ArrayNetwork, Demands
from skewflow_solver.core.steps import edge_of, is_backward, reverse
from skewflow_solver.core.structure import components
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel


class PathBatch(NamedTuple):
    """Consecutive paths, from number `first`. `source` and `target` are terminals.

    The batch's path `k` has `nodes[first_node[k]:first_node[k + 1]]`, and likewise its `edges`
    and whether each is crossed `backward`.
    """

    first: int
    amount: Int64Array
    source: Int32Array
    target: Int32Array
    first_node: Int64Array
    nodes: Int32Array
    first_edge: Int64Array
    edges: Int32Array
    backward: BoolArray


class PairTally(NamedTuple):
    """The flow between two terminals in either direction, largest first; `source < target`."""

    source: Int32Array
    target: Int32Array
    amount: Int64Array

    def by_terminal(self, terminal_count: int) -> Int64Array:
        """The total of the paths that end at each terminal."""
        total = np.zeros(terminal_count, np.int64)
        np.add.at(total, np.concatenate([self.source, self.target]), np.tile(self.amount, 2))
        return total


class CutTally(NamedTuple):
    """Some disjoint cuts, such as the terminals' isolating cuts.

    Cut `t` holds `nodes[first_node[t]:first_node[t + 1]]`, and likewise `edges`.
    """

    capacity: Int64Array
    first_node: Int64Array
    nodes: Int32Array
    first_edge: Int64Array
    edges: Int32Array

    def nodes_of(self, terminal: int) -> Int32Array:
        return self.nodes[self.first_node[terminal] : self.first_node[terminal + 1]]

    def edges_of(self, terminal: int) -> Int32Array:
        return self.edges[self.first_edge[terminal] : self.first_edge[terminal + 1]]

    def tightest(self, count: int) -> list[int]:
        """The `count` terminals whose cuts have the least capacity. Unlimited ones come last."""
        return [*np.argsort(self.capacity.view(np.uint64), kind="stable")[:count].tolist()]

    def filled_by(self, value: Fraction) -> bool:
        """Whether a multiflow of this value fills every cut, as it is half of their sum."""
        return UNLIMITED not in self.capacity and sum(self.capacity.tolist()) == 2 * value


def step_tails(network: ArrayNetwork, steps: Int32Array) -> Int32Array:
    """The node that each step leaves. A step enters the node that its reverse leaves."""
    edges = edge_of(steps)
    return np.asarray(np.where(is_backward(steps), network.target[edges], network.source[edges]))


def path_ends(network: ArrayNetwork, paths: Paths) -> tuple[Int32Array, Int32Array]:
    """Each path's first and last node."""
    first, last = paths.steps[paths.first_step[:-1]], paths.steps[paths.first_step[1:] - 1]
    return step_tails(network, first), step_tails(network, reverse(last))


def path_nodes(network: ArrayNetwork, paths: Paths) -> tuple[Int32Array, Int64Array]:
    """The nodes that the paths visit in turn, and where each path's begin. A path may be empty."""
    walks = np.diff(paths.first_step) > 0
    stops = paths.first_step[1:][walks]
    ends = step_tails(network, reverse(paths.steps[stops - 1]))
    nodes = np.insert(step_tails(network, paths.steps), stops, ends)
    return nodes, paths.first_step + np.append(0, np.cumsum(walks))


def path_batches(network: ArrayNetwork, paths: Paths, most_steps: int) -> Iterator[PathBatch]:
    start = 0
    while start < len(paths.amount):
        offset = paths.first_step[start]
        fitting = int(np.searchsorted(paths.first_step, offset + most_steps, "right")) - 1
        stop = max(fitting, start + 1)
        first_edge = paths.first_step[start : stop + 1] - offset
        steps = paths.steps[offset : paths.first_step[stop]]
        amount = paths.amount[start:stop]
        nodes, first_node = path_nodes(network, Paths(amount, first_edge, steps))
        yield PathBatch(
            first=start,
            amount=amount,
            source=network.terminal[nodes[first_node[:-1]]],
            target=network.terminal[nodes[first_node[1:] - 1]],
            first_node=first_node,
            nodes=nodes,
            first_edge=first_edge,
            edges=edge_of(steps),
            backward=is_backward(steps).astype(np.bool_),
        )
        start = stop


@kernel
def edge_loads(paths: Paths, edge_count: int) -> Int64Array:
    """What each edge carries; a path that crosses it twice counts twice."""
    load = np.zeros(edge_count, np.int64)
    for path in range(len(paths.amount)):
        for k in range(paths.first_step[path], paths.first_step[path + 1]):
            load[edge_of(paths.steps[k])] += paths.amount[path]
    return load


def node_loads(network: ArrayNetwork, paths: Paths) -> Int64Array:
    """What visits each node; a path that visits it twice counts twice."""
    nodes, first = path_nodes(network, paths)
    load = np.zeros(network.node_count, np.int64)
    np.add.at(load, nodes, np.repeat(paths.amount, np.diff(first)))
    return load


def demand_of(network: ArrayNetwork, demands: Demands, paths: Paths) -> Int64Array:
    """The number of the pair that each path serves."""
    one, other = (network.terminal[end].astype(np.int64) for end in path_ends(network, paths))
    if not demands.ordered:
        one, other = np.minimum(one, other), np.maximum(one, other)
    count = np.int64(network.terminal_count)
    return np.searchsorted(demands.source * count + demands.target, one * count + other)


def tally_pairs(network: ArrayNetwork, paths: Paths) -> PairTally:
    one, other = (network.terminal[end].astype(np.int64) for end in path_ends(network, paths))
    count = network.terminal_count
    pairs, place = np.unique(
        np.minimum(one, other) * count + np.maximum(one, other), return_inverse=True
    )
    amount = np.zeros(len(pairs), np.int64)
    np.add.at(amount, place, paths.amount)
    order = np.argsort(-amount, kind="stable")
    source, target = np.divmod(pairs[order], count)
    return PairTally(source.astype(np.int32), target.astype(np.int32), amount[order])


def cut_capacities(network: ArrayNetwork, region: Int32Array) -> Int64Array:
    """The capacity of each terminal's cut, in a network with no unlimited edge."""
    one, other = region[network.source], region[network.target]
    crossing = np.flatnonzero(one != other)
    capacity = np.zeros(network.terminal_count + 1, np.int64)  # The last place is for `INNER`.
    for owner in one[crossing], other[crossing]:
        np.add.at(capacity, owner, network.capacity[crossing])
    return capacity[:-1]


def tally_cuts(network: ArrayNetwork, region: Int32Array) -> CutTally:
    return _tally_borders(network, region, network.terminal_count)


def tally_odd_components(network: ArrayNetwork, region: Int32Array) -> CutTally:
    """The components outside the terminals' cuts whose borders have an odd capacity, as cuts."""
    one, other = region[network.source] == INNER, region[network.target] == INNER
    component = components(network, one & other & (network.capacity != 0))
    outer_ends = np.where(one, network.source, network.target)
    odd_ends = outer_ends[(one != other) & (network.capacity % 2 == 1)]
    is_odd = np.bincount(component[odd_ends], minlength=len(region)) % 2 == 1
    number = np.where(is_odd, np.cumsum(is_odd, dtype=np.int32) - 1, INNER)
    return _tally_borders(network, number[component], int(is_odd.sum()))


def _tally_borders(network: ArrayNetwork, region: Int32Array, count: int) -> CutTally:
    crossing = np.flatnonzero(region[network.source] != region[network.target])
    owner = np.column_stack([region[network.source[crossing]], region[network.target[crossing]]])
    first_edge, order = _group(owner.ravel(), count)
    edges = crossing[order // 2].astype(np.int32)
    owners, widths = owner.ravel()[order], network.capacity[edges]
    capacity = np.zeros(count, np.int64)
    np.add.at(capacity, owners, widths)
    capacity[owners[widths == UNLIMITED]] = UNLIMITED
    return CutTally(capacity, *_group(region, count), first_edge, edges)


def _group(owner: Int32Array, count: int) -> tuple[Int64Array, Int32Array]:
    owned = np.flatnonzero(owner != INNER)
    first = np.concatenate([[0], np.cumsum(np.bincount(owner[owned], minlength=count))])
    return first, owned[np.argsort(owner[owned], kind="stable")].astype(np.int32)
