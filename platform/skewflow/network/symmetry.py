"""The symmetry of a skew-symmetric network, read from its names: the mate of `v` is `v'`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from skewflow.errors import InputError
from skewflow.network.exact import Numbers
from skewflow.network.network import Network, node_numbers
from skewflow_solver import NO_MATE, Int32Array, pair_arcs


def mate_name(name: str) -> str:
    """The name of a node's mate. Primes pair off, so `v''` is the mate of `v'''`."""
    primes = len(name) - len(name.rstrip("'"))
    return name[:-1] if primes % 2 else f"{name}'"


def mates(network: Network) -> tuple[Int32Array, Int32Array]:
    """The mate of each node and of each arc. A node with no arcs and no mate is its own.

    Raises `InputError`, naming the first arc that has no mate of its own capacity.
    """
    node_mate = node_numbers(network, [mate_name(name) for name in network.names.to_pylist()])
    lone = node_mate < 0
    node_mate[lone] = np.flatnonzero(lone)
    order = np.lexsort((np.arange(network.edge_count), *network._mate_keys[::-1])).astype(np.int32)
    arcs = network.source[order], network.target[order], network.capacity[order]
    in_order, arc_mate = pair_arcs(*arcs, node_mate), np.empty_like(order)
    arc_mate[order] = np.where(in_order == NO_MATE, NO_MATE, order[in_order])
    arc_mate[lone[network.source] | lone[network.target]] = NO_MATE
    unpaired = np.flatnonzero(arc_mate == NO_MATE)
    if len(unpaired):
        raise InputError(_asymmetry(network, unpaired))
    return node_mate, arc_mate


def paired_by(network: Network, columns: Iterable[Numbers]) -> Network:
    """The same network, in which parallel arcs pair off with mates that agree in these columns."""
    if network.kind != "skew-symmetric" or network.conventions.as_written:
        return network
    ranks = (np.unique(column.units, return_inverse=True)[1] for column in columns)
    return replace(network, _mate_keys=tuple(ranks))


def _asymmetry(network: Network, unpaired: np.ndarray) -> str:
    arc, others = unpaired[0], unpaired[1:]
    tail, head = (network.names[end[arc]].as_py() for end in (network.source, network.target))
    wanted = mate_name(head), mate_name(tail)
    source, target = node_numbers(network, wanted)
    near = others[(network.source[others] == source) & (network.target[others] == target)]
    where = f"{network.origin}, row {arc} (from 0): the arc {tail} -> {head}"
    capacity, *other = network.capacities[np.append(arc, near[:1])].text("inf").to_pylist()
    if len(near):
        return (
            f"{where} has capacity {capacity}, but its mate {' -> '.join(wanted)} in row "
            f"{near[0]} has {other[0]}. Give both the same capacity."
        )
    parallel = " second" if wanted == (tail, head) else "n"
    more = f" {len(unpaired):,} arcs lack a mate in all." if len(others) else ""
    return (
        f"{where} has no mate. A skew-symmetric network lists each arc with its mate: add "
        f"a{parallel} arc {' -> '.join(wanted)} of capacity {capacity}.{more}"
    )
