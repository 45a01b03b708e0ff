"""Picking the edges of a user's own graph, and giving them as tables of text."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import neo4j
import pyarrow as pa
from neo4j.graph import Entity

from skewflow.errors import InputError, flag
from skewflow.network.spelling import listing
from skewflow.store.graph import Graph
from skewflow.store.parts import BATCH_ROWS
from skewflow.store.querying import plain
from skewflow.store.schema import NETWORK_NODE, PATH, RUN_TERMINAL

_THEIRS = "NOT a:SkewflowRoot" + "".join(
    f" AND NOT (a:{nodes.label} AND {nodes.is_ours('a')})"
    for nodes in (NETWORK_NODE, RUN_TERMINAL, PATH)
)


@dataclass(frozen=True)
class Selection:
    """A query with a row for each edge. `columns`, if given, names the items of its one list."""

    origin: str
    cypher: str
    parameters: Mapping[str, Any]
    columns: Sequence[str] | None = None


def select_relationships(graph: Graph, relationship: str, node_key: str) -> Selection:
    """Every relationship of a type, with all of its properties, in an order that repeats."""
    origin = f"The {relationship} relationships"
    types = [name for [name] in graph.rows("CALL db.relationshipTypes()")]
    if relationship not in types:
        raise InputError(
            f"The graph at {graph.address.uri} has no {relationship!r} relationships. "
            + (f"It has {listing(types)}." if types else "Check SKEWFLOW_NEO4J_URI.")
        )
    # Cypher reads a backslash and u0060 as a backtick too, even between backticks.
    typed = "type(e) = $type AND" if "\\" in relationship else ""
    pattern = "e" if typed else f"e:`{relationship.replace('`', '``')}`"
    edges = f"MATCH (a)-[{pattern}]->(b) WHERE {typed} {_THEIRS}"
    _check_names(graph, origin, edges, relationship, node_key)
    found = graph.rows(f"{edges} UNWIND keys(e) AS key RETURN DISTINCT key", type=relationship)
    keys = sorted(key for [key] in found)
    columns = ["source", "target"]
    for key in keys:
        while key.casefold() in ("source", "target") or key in columns:
            key = f"column_{key}"
        columns.append(key)
    cypher = f"{edges} RETURN [a[$key], b[$key]] + [k IN $keys | e[k]] ORDER BY elementId(e)"
    return Selection(origin, cypher, {"type": relationship, "key": node_key, "keys": keys}, columns)


def result_tables(selection: Selection, result: neo4j.Result) -> Iterator[pa.Table]:
    names = list(selection.columns or result.keys())
    if result.peek() is None:
        raise InputError(f"{selection.origin}: there are no edges. Check what it matches.")
    while records := result.fetch(BATCH_ROWS):
        rows = [record[0] for record in records] if selection.columns else records
        columns = [[_text(cell) for cell in column] for column in zip(*rows, strict=True)]
        yield pa.table([pa.array(column, pa.string()) for column in columns], names=names)


def _check_names(graph: Graph, origin: str, edges: str, relationship: str, node_key: str) -> None:
    """Refuse nodes that lack a name or share one.

    Two nodes with one name would silently become one node.
    """
    clashes = graph.rows(
        f"""{edges} UNWIND [a, b] AS n WITH DISTINCT n
        WITH normalize(trim(toStringOrNull(n[$key]))) AS name,
            count(*) AS nodes, min(keys(n)) AS keys
        WHERE name IS NULL OR nodes > 1 RETURN name, nodes, keys LIMIT 1""",
        type=relationship,
        key=node_key,
    )
    for name, nodes, keys in clashes:
        fault = (
            f"{nodes:,} of their nodes have no {node_key!r}; one has {listing(keys) or 'nothing'}"
            if name is None
            else f"{nodes:,} of their nodes have the {node_key} {name!r}"
        )
        raise InputError(
            f"{origin}: {fault}. Give {flag('node_key')} a property that tells them apart."
        )


def _text(cell: Any) -> str | None:
    if isinstance(cell, Entity):
        raise InputError(
            "The query returns a whole node or relationship. Return properties, as in "
            "RETURN a.name AS source, b.name AS target, e.capacity AS capacity."
        )
    value = plain(cell)
    if isinstance(value, float):
        return f"{Decimal(repr(value)):f}".replace("Infinity", "inf")
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False, default=str)
