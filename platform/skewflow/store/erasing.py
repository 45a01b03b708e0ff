"""Erasing all that hangs from a root, in transactions of bounded size.

The root is hidden first and deleted last, so an erasure that was cut short can be run again.

Relationships are listed by their ids and go newest first, in which order Neo4j has the fewest
neighbours to rewrite in its chains. An id may be used again once another eraser has freed it, so
each one is checked anew as it goes.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from skewflow.store import pieces
from skewflow.store.graph import Graph
from skewflow.store.overlapping import overlap
from skewflow.store.roots import ROOT, close_root
from skewflow_solver import Int64Array

BATCH_ROWS = 5_000
LISTED_ROWS = 2_000_000

_SAMPLE = 100  # rows, by which the size of the rest is judged


class _Rows(NamedTuple):
    """Cypher for some relationships `x`: to find all, to find those of `$ids`, and what goes."""

    every: str
    chosen: str
    going: str = "x"


def _links(link: str, going: str = "x") -> _Rows:
    """The root's own relationships. If `going` is `n`, the nodes that they lead to go too."""
    pattern = f"(root)-[x:{link}]->(n)"
    chosen = f"MATCH {pattern} WHERE id(x) = id AND root.key = $key"
    return _Rows(f"{ROOT} MATCH {pattern}", chosen, going)


def _beyond(link: str, types: str) -> _Rows:
    """The relationships that leave the nodes to which the root has this `link`."""
    pattern = f"(n)-[x:{types}]->()"
    is_linked = f"EXISTS {{ (n)<-[:{link}]-(root) WHERE root.key = $key }}"
    chosen = f"MATCH {pattern} WHERE id(x) = id AND {is_linked}"
    return _Rows(f"{ROOT} MATCH (root)-[:{link}]->{pattern}", chosen)


# Deleting a writer waits for its last batch, so the later steps miss nothing.
_STEPS = (
    _links("HAS_WRITER", "n"),
    _beyond("VISITS", "FLOW|STEP {run_id: $run_id}"),
    _links("VISITS|CAPS"),
    _beyond("HAS_TERMINAL|HAS_PATH", "EXCHANGES|DEMANDS|AT|THROUGH"),
    _beyond("HAS_NODE", "EDGE"),
    _links("HAS_TERMINAL", "n"),
    _links("HAS_PATH", "n"),
    _links("HAS_LENGTHS|HAS_COST_LENGTHS|HAS_LIMIT", "n"),
    _links("HAS_NODE", "n"),
)


def erase(graph: Graph, key: str) -> None:
    """Erase a version or a run, whole or half-written. Erase a version's runs before it."""
    id = close_root(graph, key)
    if id is None:
        return
    for rows in _STEPS:
        _erase_rows(graph, rows, {"key": key, "run_id": id})
    graph.rows(f"{ROOT} DETACH DELETE root", key=key)


def _erase_rows(graph: Graph, rows: _Rows, root: dict[str, Any]) -> None:
    def listed(most: int) -> Int64Array:
        cypher = f"{rows.every} WITH x LIMIT $most RETURN collect(id(x))"
        return np.sort(graph.rows(cypher, **root, most=most)[0][0])[::-1]

    def on(ids: Int64Array, clause: str) -> list[Any]:
        return graph.rows(f"UNWIND $ids AS id {rows.chosen} {clause}", **root, ids=ids.tolist())

    def delete_first(ids: Int64Array, count: int) -> None:
        on(ids[:count], f"DETACH DELETE {rows.going}")

    def delete(ids: Int64Array) -> None:
        count = len(ids)
        while len(ids):
            _, count = pieces.in_fewer_rows(partial(delete_first, ids), count)
            ids = ids[count:]

    ids, most = pieces.in_fewer_rows(listed, LISTED_ROWS)
    while len(ids):
        spread = ids[:: len(ids) // _SAMPLE + 1]
        size = _fitting([each for [each] in on(spread, f"RETURN properties({rows.going})")])
        overlap(delete, np.split(ids, range(size, len(ids), size)), lambda _: None)
        ids, most = pieces.in_fewer_rows(listed, most)


def _fitting(sample: list[dict[str, Any]]) -> int:
    """How many rows like these to delete at once, since Neo4j holds every property that goes."""
    fitting = pieces.TRANSACTION_BYTES * len(sample) // len(repr(sample))
    return max(min(fitting, BATCH_ROWS), 1)
