"""A network, solved or not, as a NetworkX graph."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from skewflow.results.columns import node_objects, rows_of
from skewflow.writers.attributes import Subject, attributes, network_of
from skewflow.writers.columns import Batch


# Its classes take a type of node only in their stubs.
def to_networkx(subject: Subject, /) -> nx.MultiGraph:  # type: ignore[type-arg]
    """A `Solution` or a `Network` as a graph on your own node objects, keyed by edge number.

    It is a `MultiGraph` if the network is undirected, and else a `MultiDiGraph`. Edges have a
    `capacity`, and from a solution `load`, `saturated` and `in_cut`. A node has the `terminal`
    that it is part of and the `cut` that holds it, if any. With demands, node capacities or costs,
    nodes add their `load`, and any `capacity` with `saturated`. A solution that has no cuts gives
    no `cut` or `in_cut`. Amounts are `Decimal`s.
    """
    network = network_of(subject)
    graph: nx.MultiGraph[Any] = (
        nx.MultiGraph() if network.kind == "undirected" else nx.MultiDiGraph()
    )
    about, of_nodes, of_edges = attributes(subject)
    graph.graph.update(about)
    nodes = node_objects(network)
    objects = network.objects or {}
    for node, data in zip(nodes, _rows(of_nodes), strict=True):
        del data["name"]
        data |= {
            key: objects.get(data[key], data[key]) for key in data.keys() & {"terminal", "cut"}
        }
        graph.add_nodes_from([(node, data)])
    ends = nodes[network.source], nodes[network.target]
    for source, target, data in zip(*ends, _rows(of_edges), strict=True):
        del data["source"], data["target"]
        key = graph.add_edge(source, target, data.pop("edge"))
        graph.edges[source, target, key].update(data)
    return graph


def _rows(columns: Batch) -> Iterator[dict[str, Any]]:
    for row in rows_of(columns, "names"):
        yield {name: cell for name, cell in row.items() if cell is not None}
