"""Scenarios: new capacities for some of a network's edges. What fails has capacity zero."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from skewflow.network.amounts import to_decimal
from skewflow.network.changing import Change, groups, is_arc, mates_or_selves, members_of
from skewflow.network.network import Network
from skewflow.solving.solution import Solution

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


def edge_failures(network: Network, both_ways: bool = False) -> list[Scenario]:
    """A scenario for each edge. With `both_ways`, one of two opposite arcs stands for both."""
    group = groups(network, both_ways)
    together = members_of(group)
    names, ids = network.names.to_pylist(), network.edge_columns.get("id")
    labels = network.directory.shown()
    return [
        new_scenario(
            edge_name(network, edge, names, together[group[edge]]),
            edge_name(network, edge, labels, together[group[edge]]),
            dict.fromkeys(together[group[edge]], _FAILED),
            edge=edge,
            id=None if ids is None else ids[edge].as_py(),
            source=names[network.source[edge]],
            target=names[network.target[edge]],
        )
        for edge in (together if both_ways else range(network.edge_count))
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


def edge_name(network: Network, edge: int, nodes: Sequence[str], group: Sequence[int] = ()) -> str:
    """An edge that changes with `group`, by its ends. `nodes` gives each one's name or label."""
    is_street = len(group) > (2 if network.kind == "skew-symmetric" else 1)
    join = "<->" if is_street else "->" if is_arc(network, edge) else "-"
    return f"{nodes[network.source[edge]]} {join} {nodes[network.target[edge]]}"


class Shortcuts:
    """The scenarios whose answer the base run proves.

    If the base's paths still fit, its value, factor and cost are still reached. If no edge that one
    of its proofs counts grows wider, its bounds still hold. With both, a proved optimum stays one.
    No scenario changes a node's capacity or a demand, so what the proofs say of those always holds.
    """

    def __init__(self, base: Solution) -> None:
        self._base, self._capacities = base, base.network.capacities.decimals()
        self._proved = base.status == "optimal"
        self._support = base.multiflow.proof.support(base.problem.arrays)
        if cost := base.multiflow.cost:  # Opening an edge of no capacity may make a cheaper route.
            capacity = base.problem.arrays.capacity
            self._support = self._support | (cost.lengths[: len(capacity)] > 0) | (capacity == 0)

    def keeps_value(self, change: Change) -> bool:
        """Whether the base's figures and bounds are proved to hold after `change`."""
        return self._proved and all(self._harmless(*each) for each in change)

    def _harmless(self, edge: int, capacity: Decimal) -> bool:
        base, before = self._base, self._capacities[edge]
        if capacity >= before:
            return capacity == before or not self._support[edge]
        return base.has_paths and to_decimal(int(base.load_units[edge]), base.scale) <= capacity


def content_hash(kind: str, scenarios: Sequence[Scenario]) -> str:
    """A hash of the scenarios, by which a sweep that is given again is recognised."""
    digest = hashlib.sha256(kind.encode())
    for name, change, _ in scenarios:
        digest.update(json.dumps([name, change], default="{:f}".format).encode())
    return digest.hexdigest()
