"""Scenarios: new capacities for some of a network's edges. What fails has capacity zero."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.network.collect import rescaled
from skewflow.network.network import Network
from skewflow.network.symmetry import mates
from skewflow_solver.arrays import Int32Array
from skewflow_solver.network import CAPACITY_LIMIT, IN, OUT, UNLIMITED, exact_sum

Change = tuple[tuple[int, Decimal], ...]
"""Edges in order, each with its new capacity, which may be infinite."""

_FAILED = Decimal(0)


class Scenario(NamedTuple):
    """One variant of a network. `subject` is what the catalogue keeps of it, beside the name."""

    name: str
    change: Change
    subject: Mapping[str, Any]


def new_scenario(
    name: str, label: str, capacities: Mapping[int, Decimal], /, **about: Any
) -> Scenario:
    """The scenario that gives these edges these capacities.

    `name` goes by the nodes' names, and `label` by their labels.
    """
    change = tuple(sorted(capacities.items()))
    subject = {"edges": [edge for edge, _ in change], "nodes": [], **about}
    subject |= {} if label == name else {"label": label}
    return Scenario(name.replace("\0", ""), change, subject)


def edge_failures(network: Network) -> list[Scenario]:
    mate = mates_or_selves(network)[1].tolist()
    names, ids = network.names.to_pylist(), network.edge_columns.get("id")
    labels = network.directory.shown()
    return [
        new_scenario(
            edge_name(network, edge, names),
            edge_name(network, edge, labels),
            dict.fromkeys((edge, mate[edge]), _FAILED),
            edge=edge,
            id=None if ids is None else ids[edge].as_py(),
            source=names[network.source[edge]],
            target=names[network.target[edge]],
        )
        for edge in range(network.edge_count)
    ]


def node_failures(network: Network) -> list[Scenario]:
    """A scenario for each node.

    A node loses all its edges. A terminal stays one, and is cut off.
    """
    mate = mates_or_selves(network)[0].tolist()
    labels = network.directory.shown()
    edges_at: list[list[int]] = [[] for _ in mate]
    for ends in (network.source, network.target):
        for edge, node in enumerate(ends.tolist()):
            edges_at[node].append(edge)
    return [
        new_scenario(
            name,
            labels[node],
            dict.fromkeys(edges_at[node] + edges_at[mate[node]], _FAILED),
            node=name,
            nodes=sorted({node, mate[node]}),
        )
        for node, name in enumerate(network.names.to_pylist())
    ]


def mates_or_selves(network: Network) -> tuple[Int32Array, Int32Array]:
    """What changes together with each node, and with each edge."""
    if network.kind == "skew-symmetric":
        return mates(network)
    nodes, edges = network.node_count, network.edge_count
    return np.arange(nodes, dtype=np.int32), np.arange(edges, dtype=np.int32)


def edge_name(network: Network, edge: int, nodes: Sequence[str]) -> str:
    """An edge by its ends, where `nodes` gives each node's name or label."""
    join = "->" if is_arc(network, edge) else "-"
    return f"{nodes[network.source[edge]]} {join} {nodes[network.target[edge]]}"


def is_arc(network: Network, edge: int) -> bool:
    sides = network.source_side[edge], network.target_side[edge]
    return network.kind != "bidirected" and sides == (OUT, IN)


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


def content_hash(kind: str, scenarios: Sequence[Scenario]) -> str:
    """A hash of the scenarios, by which a sweep that is given again is recognised."""
    digest = hashlib.sha256(kind.encode())
    for name, change, _ in scenarios:
        digest.update(json.dumps([name, change], default="{:f}".format).encode())
    return digest.hexdigest()
