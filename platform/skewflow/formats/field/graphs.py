"""NetworkX graphs, of all four classes."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from skewflow.errors import InputError
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import cell_text, shown
from skewflow.formats.tables.table import Content, Records
from skewflow.network.batches import Kind
from skewflow.network.spelling import node_name

_ORIGIN = "the graph"


def read_graph(graph: "nx.Graph[Any]", options: ReadOptions) -> Content:
    """A NetworkX graph as tables. Edges are numbered in the order of `graph.edges`."""
    names = {node: node_name(node) for node in graph}
    objects: dict[str, object] = {}
    nodes, edges = Records(_ORIGIN, "node"), Records(_ORIGIN, "source", "target")
    for node, data in graph.nodes(data=True):
        if (other := objects.setdefault(names[node], node)) is not node:
            raise InputError(
                f"{_ORIGIN}: the nodes {other!r} and {node!r} are both named "
                f"{shown(names[node])} as text. Relabel one."
            )
        nodes.add(f"node {node!r}", [names[node]], _position(data) | _cells(data))
    keyed = graph.edges(keys=True, data=True) if isinstance(graph, nx.MultiGraph) else None
    for source, target, *key, data in keyed or graph.edges(data=True):
        cells = ({"key": cell_text(key[0])} if key else {}) | _cells(data)
        edges.add(f"edge {(source, target)!r}", [names[source], names[target]], cells)
    table = edges.table(objects=objects)
    oriented = options.kind not in (None, "undirected") or "source_side" in table.header
    if oriented and not graph.is_directed() and options.kind != "undirected":
        raise InputError(
            f"{_ORIGIN}: an undirected graph does not keep which end of an edge is its source, "
            "so it can have no directions or sides. Use a DiGraph or a MultiDiGraph."
        )
    kind: Kind = "directed" if graph.is_directed() else "undirected"
    return Content(f"a NetworkX {type(graph).__name__}", table, kind, nodes.table())


def _cells(data: Mapping[Any, Any]) -> dict[str, str]:
    return {str(name): cell_text(value) for name, value in data.items()}


def _position(data: Mapping[Any, Any]) -> dict[str, str]:
    """A node's `x` and `y`, from the pair that NetworkX calls `pos`."""
    try:
        x, y = data["pos"]
    except (KeyError, TypeError, ValueError):
        return {}
    return {"x": cell_text(x), "y": cell_text(y)}
