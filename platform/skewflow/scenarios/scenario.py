"""A scenario: new capacities for some of a network's edges, under one table of demands."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from skewflow.network.changing import Change, is_arc
from skewflow.network.network import Network
from skewflow_solver import Int32Array


class Scenario(NamedTuple):
    """One variant of a problem. `subject` is what the catalogue keeps of it, beside the name."""

    name: str
    change: Change
    subject: Mapping[str, Any]

    @property
    def label(self) -> str:
        """The name by the nodes' labels."""
        return str(self.subject.get("label", self.name))

    @property
    def table(self) -> str | None:
        """The name of its table of demands, if there are several."""
        return self.subject.get("each")

    @property
    def edges(self) -> Int32Array:
        return np.array([edge for edge, _ in self.change], np.int32)

    def after(self, change: Change) -> "Scenario":
        """The same, in a network that has had this change first."""
        return self._replace(change=tuple(sorted((dict(change) | dict(self.change)).items())))

    def suffixed(self, suffix: str, **about: Any) -> "Scenario":
        label = {"label": self.label + suffix} if "label" in self.subject else {}
        return Scenario(self.name + suffix, self.change, {**self.subject, **label, **about})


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


INTACT = new_scenario("intact", "intact", {}, intact=True)


def under_each(scenarios: Sequence[Scenario], tables: Iterable[str | None]) -> list[Scenario]:
    """The scenarios under each table of demands. A table with no name is the only one."""
    return [
        each if table is None else each.suffixed(f" at {table}", each=table)
        for table in tables
        for each in scenarios
    ]


def edge_name(
    network: Network, edge: int, nodes: Sequence[str], group: Sequence[int] = (), both: str = "<->"
) -> str:
    """An edge that changes with `group`, by its ends. `nodes` gives each one's name or label.

    `both` joins the ends of opposite arcs.
    """
    is_street = len(group) > (2 if network.kind == "skew-symmetric" else 1)
    join = both if is_street else "->" if is_arc(network, edge) else "-"
    return f"{nodes[network.source[edge]]} {join} {nodes[network.target[edge]]}"


def content_hash(kind: str, scenarios: Sequence[Scenario], digests: Iterable[str] = ()) -> str:
    """A hash by which a sweep that is given again is recognised. `digests` are its tables'."""
    digest = hashlib.sha256("".join([kind, *digests]).encode())
    for name, change, _ in scenarios:
        digest.update(json.dumps([name, change], default="{:f}".format).encode())
    return digest.hexdigest()
