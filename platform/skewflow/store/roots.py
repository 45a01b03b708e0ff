"""Each version and each run hangs from one root node, which is known by a random key.

A root gets the label that people query, `NetworkVersion` or `Run`, only after the catalogue has
published it. A root that is `closed` takes no more batches and no label. Each network's newest
roots are *marked*, as `current` and `latest`.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import neo4j

from skewflow.errors import SkewflowError
from skewflow.store.graph import Graph

Sort = Literal["version", "run"]
Newest = Callable[[Collection[str]], Mapping[str, bool]]
"""Given the keys that are marked, gives True for a catalogue's newest and False for its others."""

ROOT = "MATCH (root:SkewflowRoot {key: $key}) USING INDEX root:SkewflowRoot(key)"
LOCKED_ROOT = (
    f"{ROOT} SET root.locked = true REMOVE root.locked WITH root WHERE root.closed IS NULL"
)

_LABELS = {"version": "NetworkVersion", "run": "Run"}
_MARKS = {"version": "current", "run": "latest"}
_LOCK_STORE = "MATCH (s:SkewflowStore) SET s.locked = true REMOVE s.locked"
_CLOSE = """UNWIND $keys AS key
MATCH (root:SkewflowRoot {key: key}) USING INDEX root:SkewflowRoot(key)
SET root.closed = true REMOVE root:Run:NetworkVersion, root.current, root.latest RETURN root.id"""
_MARKED = "MATCH (r:SkewflowRoot) WHERE r.current = true OR r.latest = true RETURN r.key"
_OPEN_ROOTS = "MATCH (r:SkewflowRoot) WHERE r.key IN $keys AND r.closed IS NULL RETURN r.key"
_SET_MARKS = """UNWIND $wrong AS mark MATCH (r:SkewflowRoot {key: mark[0]})
SET r += CASE WHEN r.version_id IS NULL THEN {current: mark[1]} ELSE {latest: mark[1]} END"""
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
        transaction.run(_LOCK_STORE).consume()
        if not transaction.run(cypher, key=key, id=id, version_id=version_id).value():
            raise SkewflowError(f"Another catalogue took the id {id} just now. Run this again.")

    graph.transact(claim)


def present_keys(graph: Graph, keys: Sequence[str]) -> list[str]:
    """Those of `keys` that have a root, in their order."""
    found = graph.rows("MATCH (r:SkewflowRoot) WHERE r.key IN $keys RETURN r.key", keys=keys)
    present = {key for [key] in found}
    return [key for key in keys if key in present]


def read_root(graph: Graph, key: str) -> dict[str, Any] | None:
    """The root's properties, `labels` and the ids that it `solves`, unless the graph lacks it."""
    more = "labels: labels(root), solves: [(root)-[:SOLVES]->(v:SkewflowRoot) | v.id]"
    cypher = f"{ROOT} WHERE root.closed IS NULL RETURN root {{.*, {more}}}"
    found = graph.rows(cypher, key=key)
    return found[0][0] if found else None


def owners(root: Mapping[str, Any]) -> dict[str, int]:
    """The ids that the rows under a root hold, as the parameters `version_id` and `run_id`."""
    return {"version_id": root.get("version_id", root["id"]), "run_id": root["id"]}


def reveal(
    graph: Graph,
    sort: Sort,
    key: str,
    properties: Mapping[str, Any],
    version_key: str | None = None,
    newest: Newest | None = None,
) -> bool:
    """Give a root its label and its last properties. Returns whether this graph has it."""
    cypher = f"""{LOCKED_ROOT} SET root:{_LABELS[sort]}, root += $properties
    SET root.{_MARKS[sort]} = coalesce(root.{_MARKS[sort]}, false)
    {"SET root.has_steps = coalesce(root.has_steps, false)" if sort == "run" else ""}
    WITH root CALL (root) {{
        MATCH (version:SkewflowRoot {{key: $version_key}}) MERGE (root)-[:SOLVES]->(version)
    }}
    RETURN 1"""
    given = {"key": key, "properties": properties, "version_key": version_key}
    return bool(_with_marks(graph, cypher, given, newest))


def close_root(graph: Graph, key: str) -> int | None:
    """Hide a root and stop its writers. Returns its id, or None if this graph lacks it."""
    found = graph.rows(_CLOSE, keys=[key])
    return found[0][0] if found else None


def close_roots(graph: Graph, keys: Sequence[str], newest: Newest) -> None:
    """Close these roots all at once, and mark those that are then the newest."""
    _with_marks(graph, _CLOSE, {"keys": keys}, newest)


def mark_newest(graph: Graph, newest: Newest, surely: bool) -> None:
    """Put `current` and `latest` right. Unless `surely`, nothing is locked if they seem so."""
    if surely or graph.transact(partial(_wrong_marks, newest=newest)):
        _with_marks(graph, "RETURN 1", {}, newest)


def _with_marks(
    graph: Graph, cypher: str, given: dict[str, Any], newest: Newest | None
) -> list[neo4j.Record]:
    """Run `cypher` and move the marks in one commit, so that no query and no kill comes between.

    The catalogue is asked under the graph's lock, so the last to write has its last word.
    """

    def work(transaction: neo4j.Transaction) -> list[neo4j.Record]:
        if newest:
            transaction.run(_LOCK_STORE).consume()
        rows = list(transaction.run(cypher, given))
        if newest and (wrong := _wrong_marks(transaction, newest)):
            transaction.run(_SET_MARKS, wrong=wrong).consume()
        return rows

    return graph.transact(work)


def _wrong_marks(transaction: neo4j.Transaction, newest: Newest) -> list[list[Any]]:
    """The key of each root whose mark is wrong, with the right one."""
    marked = set(transaction.run(_MARKED).value())
    wanted = newest(marked)
    wrong = [key for key, is_newest in wanted.items() if is_newest != (key in marked)]
    present = transaction.run(_OPEN_ROOTS, keys=wrong).value() if wrong else []
    return [[key, wanted[key]] for key in present]
