"""Erasing all that hangs from a root, in transactions of bounded size.

The root is hidden first and deleted last, so an erasure that was cut short can be run again.
"""

from skewflow.store.graph import Graph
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
    id = close_root(graph, key)
    if id is None:
        return

    def count(cypher: str) -> int:
        return int(graph.rows(f"{ROOT} {cypher} RETURN count(*)", key=key, id=id)[0][0])

    for link, beyond, delete in _STEPS:
        some = f"MATCH (root)-[link:{link}]->(n) WITH link, n LIMIT {BATCH_ROWS // 4}"
        clear = f"{some} MATCH (n)-[x:{beyond}]->() WITH x LIMIT {BATCH_ROWS} DELETE x"
        while (beyond and count(clear)) or count(f"{some} {delete}"):
            pass
    count("DETACH DELETE root")
