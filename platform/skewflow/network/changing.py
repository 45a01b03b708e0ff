"""Giving edges new capacities, and which edges change together."""

from collections import defaultdict, deque
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.network.collect import rescaled
from skewflow.network.network import Network
from skewflow.network.symmetry import mates
from skewflow_solver import CAPACITY_LIMIT, IN, OUT, UNLIMITED, Int32Array, exact_sum

Change = tuple[tuple[int, Decimal], ...]
"""Edges in order, each with its new capacity, which may be infinite."""


def changed(network: Network, change: Change) -> Network:
    """`network` with new capacities, in finer units if they need it."""
    finite = {edge: capacity for edge, capacity in change if capacity.is_finite()}
    places = (-int(capacity.as_tuple().exponent) for capacity in finite.values())
    decimals = max([network.decimals, *places])
    units = [int(Fraction(capacity) * 10**decimals) for capacity in finite.values()]
    capacity = network.capacity.copy()
    capacity[[edge for edge, _ in change]] = UNLIMITED
    finer = decimals - network.decimals
    if exact_sum(np.maximum(capacity, 0)) * 10**finer + sum(units) >= CAPACITY_LIMIT:
        raise InputError(
            f"in units of {decimals} decimal places, the capacities' total passes the limit of "
            f"2^62. Give fewer decimals, round the network's down with {flag('decimals')}, or "
            "write inf for an edge with no limit."
        )
    capacity = rescaled(capacity, finer)
    capacity[list(finite)] = units
    return replace(network, capacity=capacity, decimals=decimals)


def is_arc(network: Network, edge: int) -> bool:
    sides = network.source_side[edge], network.target_side[edge]
    return network.kind != "bidirected" and sides == (OUT, IN)


def mates_or_selves(network: Network) -> tuple[Int32Array, Int32Array]:
    """What changes together with each node, and with each edge."""
    if network.kind == "skew-symmetric":
        return mates(network)
    nodes, edges = network.node_count, network.edge_count
    return np.arange(nodes, dtype=np.int32), np.arange(edges, dtype=np.int32)


def groups(network: Network, both_ways: bool, whole_rows: bool = False) -> Int32Array:
    """For each edge, the first of those that change with it.

    Those are its mate, with `both_ways` its opposite arc, and with `whole_rows` its row's twin.
    """
    links = [mates_or_selves(network)[1]]
    links += [opposites(network)] if both_ways else []
    links += [own_rows(network)] if whole_rows else []
    first = np.arange(network.edge_count, dtype=np.int32)
    while any((first[other] != first).any() for other in links):
        for other in links:
            first = np.minimum(first, first[other])
            np.minimum.at(first, other, first.copy())
    return first


def own_rows(network: Network) -> Int32Array:
    """For each edge, the first that its row of the source has made: itself, unless it is a twin."""
    row = np.arange(network.edge_count, dtype=np.int32)
    if (twin_of := network.edge_columns.get("twin_of")) is not None:
        for edge, cell in enumerate(map(str, twin_of.to_pylist())):
            if cell.isdecimal() and int(cell[:15]) < len(row):
                row[edge] = int(cell[:15])
    return row


def members_of(group: Int32Array) -> dict[int, list[int]]:
    """The edges of each group."""
    members = defaultdict(list)
    for edge, first in enumerate(group.tolist()):
        members[first].append(edge)
    return members


def opposites(network: Network) -> Int32Array:
    """For each arc, one that leads the other way between the same nodes, or else itself.

    Parallel arcs pair off in the order of their rows, so an arc finds the twin of its own row.
    """
    order = np.argsort(own_rows(network), kind="stable")
    arcs = order[network.source_side[order] * network.target_side[order] == IN * OUT]
    ends = np.stack([network.source[arcs], network.target[arcs]])
    tail, head = np.where(network.source_side[arcs] == OUT, ends, ends[::-1]).tolist()
    opposite = np.arange(network.edge_count, dtype=np.int32)
    waiting: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    for arc, one, other in zip(arcs.tolist(), tail, head, strict=True):
        if one != other and waiting[other, one]:
            opposite[arc] = earlier = waiting[other, one].popleft()
            opposite[earlier] = arc
        else:
            waiting[one, other].append(arc)
    return opposite
