"""Erasing all that hangs from a root, in transactions of bounded size.

The root is hidden first and deleted last, so an erasure that was cut short can be run again.
"""

from typing import Any

import neo4j

from skewflow.store.graph import Graph
from skewflow.store.pieces import TRANSACTION_BYTES, in_fewer_rows
from skewflow.store.roots import ROOT, close_root

BATCH_ROWS = 20_000

_SAMPLE = 100  # rows, by which the size of the rest is judged
_BYTES_AT_ONCE = 2 * TRANSACTION_BYTES  # Only one transaction is under way.

# Each step takes the next few of the root's relationships, and clears what lies beyond them.
# The root's relationships, what leaves their ends (as `x`), and what to delete after that.
# Deleting a writer waits for its last batch, so the later steps miss nothing.
_STEPS = (
    ("HAS_WRITER", None, "DETACH DELETE n"),
    ("VISITS", "FLOW|STEP {run_id: $id}", "DELETE link"),
    ("CAPS", None, "DELETE link"),
    ("HAS_TERMINAL", "EXCHANGES|DEMANDS|AT", "DETACH DELETE n"),
    ("HAS_PATH", "THROUGH", "DETACH DELETE n"),
    ("HAS_LENGTHS|HAS_COST_LENGTHS|HAS_LIMIT", None, "DETACH DELETE n"),
    ("HAS_NODE", "EDGE", "DETACH DELETE n"),
)


def erase(graph: Graph, key: str) -> None:
    """Erase a version or a run, whole or half-written. Erase a version's runs before it."""
    id = close_root(graph, key)
    if id is None:
        return
    for link, beyond, delete in _STEPS:
        _erase_links(graph, {"key": key, "id": id}, link, beyond, delete)
    graph.rows(f"{ROOT} DETACH DELETE root", key=key)


def _erase_links(
    graph: Graph, ids: dict[str, Any], link: str, beyond: str | None, delete: str
) -> None:
    """Carry out one of the `_STEPS`, until the root has no such `link` left."""
    some = f"{ROOT} MATCH (root)-[link:{link}]->(n) WITH link, n LIMIT $links"
    leaving = f"{some} MATCH (n)-[x:{beyond}]->() WITH x LIMIT $rows"

    def clear(rows: int) -> int:
        cypher = f"{leaving} DELETE x RETURN count(*)"
        return int(graph.rows(cypher, **ids, links=links, rows=rows)[0][0])

    def unlink(links: int) -> int:
        """Cypher does not promise the same few twice, and a link must outlast what it leads to."""
        is_clear = f"NOT EXISTS {{ (n)-[:{beyond}]->() }}" if link == "VISITS" else "true"
        cypher = f"{some} FOREACH (_ IN CASE WHEN {is_clear} THEN [1] END | {delete})"
        return int(graph.rows(f"{cypher} RETURN count(*)", **ids, links=links)[0][0])

    sample = graph.rows(f"{some} RETURN properties(link), properties(n)", **ids, links=_SAMPLE)
    if not sample:
        return
    links, rows, unlinked = _fitting(sample, BATCH_ROWS // 4), BATCH_ROWS, 1
    if beyond:
        sample = graph.rows(f"{leaving} RETURN properties(x)", **ids, links=links, rows=_SAMPLE)
        rows = _fitting(sample, rows)
    while unlinked:
        while beyond:
            cleared, rows = in_fewer_rows(clear, rows)
            if not cleared:
                break
        unlinked, links = in_fewer_rows(unlink, links)


def _fitting(sample: list[neo4j.Record], most: int) -> int:
    """How many rows like these to delete at once, since Neo4j holds every property that goes."""
    size = len(repr([*map(tuple, sample)]))
    return max(min(_BYTES_AT_ONCE * len(sample) // size, most), 1) if sample else most
