"""Each version and each run hangs from one root node, which is known by a random key.

A root gets the label that people query, `NetworkVersion` or `Run`, only after the catalogue has
published it. A root that is `closed` takes no more batches and no label.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import neo4j

from skewflow.errors import SkewflowError
from skewflow.store.graph import Graph

Sort = Literal["version", "run"]

ROOT = "MATCH (root:SkewflowRoot {key: $key}) USING INDEX root:SkewflowRoot(key)"
LOCKED_ROOT = (
    f"{ROOT} SET root.locked = true REMOVE root.locked WITH root WHERE root.closed IS NULL"
)

_LABELS = {"version": "NetworkVersion", "run": "Run"}
_CLAIM = """
OPTIONAL MATCH (other:SkewflowRoot {id: $id})
WHERE other.key <> $key AND (other.version_id IS NULL) = ($version_id IS NULL)
WITH count(other) AS others WHERE others = 0
MERGE (root:SkewflowRoot {key: $key}) ON CREATE SET root.id = $id, root.version_id = $version_id
SET root:LABEL REMOVE root:LABEL
RETURN 1"""


def next_id(graph: Graph, sort: Sort, after: int) -> int:
    """An id above `after`, which no catalogue that shares this graph has had."""
    last = f"s.last_{sort}"
    [[found]] = graph.rows(
        f"MATCH (s:SkewflowStore) SET {last} = CASE WHEN {last} > $after THEN {last} "
        f"ELSE $after END + 1 RETURN {last}",
        after=after,
    )
    return int(found)


def reserve_ids(graph: Graph, sort: Sort, ids: Sequence[int]) -> int | None:
    """Keep `next_id` from giving out any of `ids`. Returns the least that a root has already."""
    if not ids:
        return None
    next_id(graph, sort, max(ids) - 1)
    [[taken]] = graph.rows(
        "MATCH (r:SkewflowRoot) WHERE r.id IN $ids AND (r.version_id IS NULL) = $is_version "
        "RETURN min(r.id)",
        ids=ids,
        is_version=sort == "version",
    )
    return None if taken is None else int(taken)


def claim_id(graph: Graph, key: str, id: int, version_id: int | None = None) -> None:
    """Create an empty root, which shows a restore that `id` is in use. A run gives `version_id`.

    It tries its label on, so that a user's constraint which forbids that fails the work at once.
    """
    cypher = _CLAIM.replace("LABEL", _LABELS["version" if version_id is None else "run"])

    def claim(transaction: neo4j.Transaction) -> None:
        transaction.run("MATCH (s:SkewflowStore) SET s.locked = true REMOVE s.locked").consume()
        if not transaction.run(cypher, key=key, id=id, version_id=version_id).value():
            raise SkewflowError(f"Another catalogue took the id {id} just now. Run this again.")

    graph.transact(claim)


def present_keys(graph: Graph, keys: Sequence[str]) -> list[str]:
    """Those of `keys` that have a root, in their order."""
    found = graph.rows("MATCH (r:SkewflowRoot) WHERE r.key IN $keys RETURN r.key", keys=keys)
    present = {key for [key] in found}
    return [key for key in keys if key in present]


def read_root(graph: Graph, key: str) -> dict[str, Any] | None:
    """The root's properties and its `labels`, or None if this graph lacks it."""
    cypher = f"{ROOT} WHERE root.closed IS NULL RETURN root {{.*, labels: labels(root)}}"
    found = graph.rows(cypher, key=key)
    return found[0][0] if found else None


def owners(root: Mapping[str, Any]) -> dict[str, int]:
    """The ids that the rows under a root hold, as the parameters `version_id` and `run_id`."""
    return {"version_id": root.get("version_id", root["id"]), "run_id": root["id"]}


def reveal(graph: Graph, sort: Sort, key: str, properties: Mapping[str, Any]) -> bool:
    """Give a root its label and its last properties. Returns whether this graph has it."""
    cypher = f"{LOCKED_ROOT} SET root:{_LABELS[sort]}, root += $properties RETURN 1"
    return bool(graph.rows(cypher, key=key, properties=properties))


def close_root(graph: Graph, key: str) -> int | None:
    """Hide a root and stop its writers. Returns its id, or None if this graph lacks it."""
    cypher = f"{ROOT} SET root.closed = true REMOVE root:{':'.join(_LABELS.values())}"
    found = graph.rows(f"{cypher} RETURN root.id", key=key)
    return found[0][0] if found else None
