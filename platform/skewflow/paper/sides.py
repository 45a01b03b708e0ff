"""Section 1: changes to the sides that leave the problem the same."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from skewflow.errors import InputError
from skewflow.network.network import Network
from skewflow.paper.amounts import within_limit
from skewflow.paper.networks import SIDED, arrays_of, build_network, numbers_of, require_kind
from skewflow.paper.walks import Walks, require_same_edges
from skewflow_solver import IN, INNER, OUT, UNLIMITED, BoolArray, Paths


def flip_nodes(network: Network, nodes: Iterable[Any]) -> Network:
    """Remark 3: the bidirected network with every side at these nodes reversed.

    It has the same walks, and is inner Eulerian if `network` is.

    >>> arcs = paper.build_network([("s", "v"), ("v", "t")], kind="directed")
    >>> paper.edge_list(flip_nodes(arcs, ["v"]))
    [('s', 'v', 1, 'out', 'out'), ('v', 't', 1, 'in', 'in')]
    """
    chosen = np.zeros(network.node_count, np.bool_)
    chosen[numbers_of(network, nodes)] = True
    return _flipped(network, chosen[network.source], chosen[network.target])


def flip_side(network: Network, edge: int, terminal: Any) -> Network:
    """Remark 3: the bidirected network with one edge's side at a terminal's node reversed.

    No path passes through a terminal, so the paths stay the same. A loop has both sides reversed.

    >>> arcs = paper.build_network([("s", "v"), ("v", "t")], ["s", "t"], kind="directed")
    >>> paper.edge_list(flip_side(arcs, 1, "t"))
    [('s', 'v', 1, 'out', 'in'), ('v', 't', 1, 'out', 'out')]
    """
    [node] = numbers_of(network, [terminal])
    if arrays_of(network).terminal[node] == INNER:
        raise InputError(
            f"{network.origin}: {terminal!r} is not a terminal. "
            "An inner node's sides flip all together, with flip_nodes."
        )
    chosen = np.arange(network.edge_count) == edge
    at_source, at_target = chosen & (network.source == node), chosen & (network.target == node)
    if not (at_source | at_target).any():
        raise InputError(
            f"{network.origin}: there is no edge {edge} at {terminal!r}. Edges count from 0."
        )
    return _flipped(network, at_source, at_target)


def undirected_to_bidirected(network: Network) -> Network:
    """A bidirected network with the same multiflows. `walks_to_undirected` leads back.

    Each edge keeps its number and leaves both its ends. After them comes a loop for each inner
    node, which enters it twice and has half the capacity of the node's edges, rounded up.

    >>> line = paper.build_network([("s", "v", 3), ("v", "t", 5)], ["s", "t"])
    >>> paper.edge_list(undirected_to_bidirected(line))
    [('s', 'v', 3, 'out', 'out'), ('v', 't', 5, 'out', 'out'), ('v', 'v', 4, 'in', 'in')]
    """
    require_kind(network, "undirected")
    network = build_network(network)
    ends, widths = np.concatenate([network.source, network.target]), np.tile(network.capacity, 2)
    degree = np.zeros(network.node_count, np.int64)
    np.add.at(degree, ends, widths)
    half = (degree + 1) // 2
    half[ends[widths == UNLIMITED]] = UNLIMITED
    loops = np.flatnonzero((arrays_of(network).terminal == INNER) & (half != 0)).astype(np.int32)
    sides = np.repeat(np.array([OUT, IN], np.int8), [network.edge_count, len(loops)])
    return replace(
        network,
        meaning=replace(network.meaning, kind="bidirected"),
        source=np.concatenate([network.source, loops]),
        target=np.concatenate([network.target, loops]),
        source_side=sides,
        target_side=sides,
        capacity=within_limit(np.concatenate([network.capacity, half[loops]])),
        edge_columns={},
    )


def walks_to_undirected(walks: Walks, undirected: Network) -> Walks:
    """Walks in `undirected_to_bidirected(undirected)`, as walks in `undirected`: less the loops.

    >>> line = paper.build_network([("s", "v", 3), ("v", "t", 5)], ["s", "t"])
    >>> walks = Walks.of(undirected_to_bidirected(line), [paper.Walk("svvt", [0, 2, 1], 3)])
    >>> walks_to_undirected(walks, line)
    <Walks: 3 x s v t>
    """
    require_same_edges(walks, undirected_to_bidirected(undirected), "undirected_to_bidirected")
    amount, first_step, steps = walks._paths
    kept = steps < 2 * undirected.edge_count
    first_step = np.concatenate([[0], np.cumsum(kept)])[first_step]
    paths = Paths(amount[np.diff(first_step) > 0], np.unique(first_step), steps[kept])
    return replace(walks, network=undirected, _paths=paths)


def _flipped(network: Network, at_source: BoolArray, at_target: BoolArray) -> Network:
    require_kind(network, *SIDED)
    network = build_network(network)
    return replace(
        network,
        meaning=replace(network.meaning, kind="bidirected"),
        source_side=np.where(at_source, -network.source_side, network.source_side),
        target_side=np.where(at_target, -network.target_side, network.target_side),
    )
