"""Erasing all that hangs from a root, in transactions of bounded size.

The root is hidden first and deleted last, so an erasure that was cut short can be run again.
"""

from functools import partial

from skewflow.store.graph import Graph
from skewflow.store.pieces import in_fewer_rows
from skewflow.store.reading import Root, column_count
from skewflow.store.roots import ROOT, close_root

BATCH_ROWS = 20_000

# Each step takes the next few of the root's relationships, and clears what lies beyond them.
# The root's relationships, what leaves their ends (as `x`), and what to delete after that.
# Deleting a writer waits for its last batch, so the later steps miss nothing.
_STEPS = (
    ("HAS_WRITER", None, "DETACH DELETE n"),
    ("VISITS", "FLOW {run_id: $id}", "DELETE link"),
    ("CAPS", None, "DELETE link"),
    ("HAS_TERMINAL", "EXCHANGES|DEMANDS", "DETACH DELETE n"),
    ("HAS_PATH|HAS_LENGTHS|HAS_COST_LENGTHS|HAS_LIMIT", None, "DETACH DELETE n"),
    ("HAS_NODE", "EDGE", "DETACH DELETE n"),
)


def erase(graph: Graph, key: str) -> None:
    """Erase a version or a run, whole or half-written. Erase a version's runs before it."""
    root = close_root(graph, key)
    if root is None:
        return

    def step(cypher: str, rows: int) -> int:
        limits = {"links": max(rows // 4, 1), "rows": rows}
        [[count]] = graph.rows(f"{ROOT} {cypher} RETURN count(*)", key=key, id=root["id"], **limits)
        return int(count)

    rows = _rows_at_once(root)
    for link, beyond, delete in _STEPS:
        some = f"MATCH (root)-[link:{link}]->(n) WITH link, n LIMIT $links"
        clear = f"{some} MATCH (n)-[x:{beyond}]->() WITH x LIMIT $rows DELETE x"
        erased = 1
        while erased:
            erased, rows = in_fewer_rows(partial(step, clear), rows) if beyond else (0, rows)
            if not erased:
                erased, rows = in_fewer_rows(partial(step, f"{some} {delete}"), rows)
    step("DETACH DELETE root", 1)


def _rows_at_once(root: Root) -> int:
    """Fewer for a network with many columns, since Neo4j holds each property that it deletes."""
    return max(BATCH_ROWS // (1 + column_count(root) // 8), 1)
