"""Plain facts about a network: where it is unbalanced, and what is connected."""

import numpy as np

from skewflow_solver.core.network import INNER, NO_SIDE, UNLIMITED, ArrayNetwork
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel


def imbalance(network: ArrayNetwork) -> Int64Array:
    """At each inner node, capacity in less capacity out; if undirected, 1 where it is odd."""
    total = np.zeros(network.node_count, np.int64)
    if network.undirected:
        odd = network.capacity % 2
        np.add.at(total, network.source, odd)
        np.add.at(total, network.target, odd)
        total %= 2
    else:
        np.add.at(total, network.source, network.capacity * network.source_side)
        np.add.at(total, network.target, network.capacity * network.target_side)
    total[network.terminal != INNER] = 0
    return total


def unbalanced_nodes(network: ArrayNetwork) -> Int32Array:
    """The inner nodes that keep a network from being inner Eulerian.

    The ends of an unlimited edge count, and so do those of a two-way edge among arcs.
    """
    unbalanced = imbalance(network) != 0
    vague = network.capacity == UNLIMITED
    if not network.undirected:
        vague |= (network.source_side == NO_SIDE) & (network.capacity != 0)
    unbalanced[network.source[vague]] = unbalanced[network.target[vague]] = True
    return np.flatnonzero(unbalanced & (network.terminal == INNER)).astype(np.int32)


def components(network: ArrayNetwork, used: BoolArray) -> Int32Array:
    """For each node, the least node that the `used` edges join it to, whatever their sides."""
    return _components(network.source, network.target, used, network.node_count)


def joined_to_terminals(network: ArrayNetwork, used: BoolArray) -> BoolArray:
    """The nodes that the `used` edges join to some terminal."""
    component = components(network, used)
    has_terminal = np.zeros(network.node_count, np.bool_)
    has_terminal[component[network.terminal != INNER]] = True
    return has_terminal[component]


@helper
def find_root(parent: Int32Array, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _components(source: Int32Array, target: Int32Array, used: BoolArray, nodes: int) -> Int32Array:
    parent = np.empty(nodes, np.int32)
    for node in range(nodes):
        parent[node] = node
    for edge in range(len(used)):
        if used[edge]:
            one, other = find_root(parent, source[edge]), find_root(parent, target[edge])
            parent[max(one, other)] = min(one, other)
    for node in range(nodes):
        parent[node] = parent[parent[node]]
    return parent
