"""Loading a version into arrays, as collected columns for a range of nodes at a time."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from skewflow.network.directory import Directory
from skewflow.network.network import Network
from skewflow.progress import progress_bar
from skewflow.store.content import meaning_from_json
from skewflow.store.graph import Graph
from skewflow.store.parts import BATCH_ITEMS, DamageError, placement, whole_numbers
from skewflow.store.properties import Property, stored_keys, text_columns
from skewflow_solver.network import IN, NO_SIDE, OUT, UNLIMITED

_RANGE = """
MATCH (a:NetworkNode) USING INDEX SEEK a:NetworkNode(version_id, number)
WHERE a.version_id = $id AND $first <= a.number < $stop"""

_NODES = f"{_RANGE} RETURN collect(a.number), collect(a.name)"

_DIRECTORY = """
MATCH (:NetworkVersion {id: $id})-[:HAS_NODE]->(n) WITH n ORDER BY n.number
RETURN collect(n.name), collect(coalesce(n.label, ''))"""

_SIDE = f"WHEN 'in' THEN {IN} WHEN 'out' THEN {OUT} ELSE {NO_SIDE} END"
_EDGES = f"""{_RANGE}
WITH a, a.number AS source
MATCH (a)-[e:EDGE]->(b)
RETURN collect(e.number), collect(source), collect(b.number),
    collect(coalesce(e.capacity_units, {UNLIMITED})),
    collect(CASE e.source_side {_SIDE}), collect(CASE e.target_side {_SIDE})"""


def read_version(graph: Graph, root: Mapping[str, Any]) -> Network:
    """The network under this root."""
    layout = json.loads(root["layout"])
    node_plan, edge_plan = (
        [Property(*entry) for entry in layout[name]] for name in ("node_columns", "edge_columns")
    )
    node_count, edge_count = root["node_count"], root["edge_count"]
    cells = (node_count + edge_count) * (4 + len(node_plan) + len(edge_plan))
    width = max(node_count * BATCH_ITEMS // cells, 1)
    nodes, edges = [], []
    with progress_bar("Loading", edge_count, "edges") as advance:
        for first in range(0, node_count, width):
            span = {"id": root["id"], "first": first, "stop": first + width}
            (numbers, names), node_cells = _read(graph, _NODES, "a", node_plan, span)
            nodes.append([whole_numbers(numbers), _names(names), *node_cells])
            columns, edge_cells = _read(graph, _EDGES, "e", edge_plan, span)
            edges.append([*map(whole_numbers, columns), *edge_cells])
            advance(len(columns[0]))
    names, *node_cells = _in_order("nodes", node_count, nodes)
    source, target, capacity, source_side, target_side, *edge_cells = _in_order(
        "edges", edge_count, edges
    )
    if target.min() < 0 or target.max() >= node_count or capacity.min() < UNLIMITED:
        raise DamageError("an edge has a negative capacity, or leads out of the network")
    return Network(
        origin=layout["origin"],
        meaning=meaning_from_json(layout["meaning"]),
        names=names,
        source=source.astype(np.int32),
        target=target.astype(np.int32),
        source_side=source_side.astype(np.int8),
        target_side=target_side.astype(np.int8),
        capacity=capacity,
        decimals=root["decimals"],
        edge_columns={p.column: cells for p, cells in zip(edge_plan, edge_cells, strict=True)},
        node_columns={p.column: cells for p, cells in zip(node_plan, node_cells, strict=True)},
        notes=tuple(layout["notes"]),
    )


def read_directory(graph: Graph, version_id: int, title: str) -> Directory:
    """The names and labels of a version's nodes, without its edges."""
    [[names, labels]] = graph.rows(_DIRECTORY, id=version_id)
    return Directory(_names(names), _names([label or None for label in labels]), title)


def has_labels(root: Mapping[str, Any]) -> bool:
    return any(column == "label" for column, *_ in json.loads(root["layout"])["node_columns"])


def _read(
    graph: Graph, cypher: str, element: str, plan: Sequence[Property], span: Mapping[str, int]
) -> tuple[Sequence[Any], list[pa.Array]]:
    """The columns of `cypher`, and the source's other columns."""
    if not plan:
        return list(graph.rows(cypher, **span)[0]), []
    others = f", collect([key IN $keys | {element}[key]])"
    [[*columns, rows]] = graph.rows(cypher + others, keys=stored_keys(plan), **span)
    return columns, list(text_columns(plan, rows).values())


def _names(names: list[Any]) -> pa.Array:
    try:
        return pa.array(names, pa.string())
    except pa.ArrowException:
        raise DamageError("a node's name is not text") from None


def _in_order(what: str, count: int, chunks: list[list[Any]]) -> list[Any]:
    """Join the chunks' columns, and sort them by the first."""
    numbers, *columns = (
        pa.concat_arrays(parts) if isinstance(parts[0], pa.Array) else np.concatenate(parts)
        for parts in zip(*chunks, strict=True)
    )
    order = placement(what, count, numbers, *columns)
    return [column.take(order) for column in columns]
