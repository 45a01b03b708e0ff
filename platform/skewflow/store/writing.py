"""Writing batches under a root: several at once, and each exactly once.

While a root is written it has a few *writer* nodes, which take the batches in turn. Each holds the
number of its next batch and how many of that one's rows are written, and a transaction locks it
first. So a batch may go in pieces, each is safe to repeat after a commit whose outcome is unknown,
and none waits for another writer's lock on the root.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import groupby
from typing import Any

import neo4j

from skewflow.errors import SkewflowError, flag
from skewflow.store import pieces
from skewflow.store.graph import Graph
from skewflow.store.locality import by_ranges, fetch_nodes
from skewflow.store.overlapping import AT_ONCE, overlap
from skewflow.store.parts import Batch
from skewflow.store.roots import LOCKED_ROOT, ROOT, owners, read_root
from skewflow.store.schema import Part

_OPEN = f"""{LOCKED_ROOT}
AND none(name IN keys($last) WHERE coalesce(root[name] = $last[name], false))
SET root += $properties
WITH root UNWIND range(0, {AT_ONCE - 1}) AS turn
MERGE (root)-[:HAS_WRITER]->(w:SkewflowWriter {{turn: turn}})
ON CREATE SET w.next = turn, w.rows = 0
RETURN properties(root)"""

_WRITER = f"{ROOT} MATCH (root)-[:HAS_WRITER]->(w {{turn: $batch % {AT_ONCE}}})"

_NEXT = f"""{_WRITER} SET w.locked = true REMOVE w.locked
WITH root, w WHERE root.closed IS NULL AND w.next IS NOT NULL RETURN w.next, w.rows"""

_COUNT = f"{_WRITER} SET w.next = $next, w.rows = $rows"

_FINISH = f"""{ROOT}
SET root += $last, root.bytes = CASE WHEN root.bytes > $bytes THEN root.bytes ELSE $bytes END
WITH root MATCH (root)-[:HAS_WRITER]->(w) DETACH DELETE w"""

_DELETED = "What this command was storing was deleted meanwhile. Run it again."


class _Column(list[Any]):
    """The driver turns every parameter into text for its log, even when nothing is logged."""

    def __repr__(self) -> str:
        return f"<{len(self)} cells>"


def write_root(
    graph: Graph,
    key: str,
    properties: Mapping[str, Any],
    batches: Iterable[Batch],
    advance: Callable[[int], object],
    last: Mapping[str, Any] | None = None,
) -> None:
    """Give a claimed root its properties, and write each batch under it exactly once.

    A part is begun only when the one before it is whole. The root keeps the `bytes` of its largest
    part, by which it is later read in pieces of the right size. It gets the `last` properties
    when all is written, and takes no batch if it has them.
    """
    opened = graph.rows(_OPEN, key=key, properties=properties, last=last or {})
    if not opened:
        raise SkewflowError(_DELETED)

    sizes = Counter[Part]()

    def write(numbered: tuple[int, Batch]) -> tuple[Batch, int]:
        return numbered[1], write_batch(graph, opened[0][0], *numbered)

    def count(written: tuple[Batch, int]) -> None:
        batch, size = written
        sizes[batch.part] += size
        advance(batch.size)

    filled = (batch for batch in batches if batch.size)  # No writer would count an empty one.
    for _, of_a_part in groupby(enumerate(filled), lambda numbered: numbered[1].part):
        overlap(write, of_a_part, count)
    graph.rows(_FINISH, key=key, bytes=max(sizes.values(), default=0), last=last or {})


def add_to_root(
    graph: Graph,
    key: str,
    batches: Iterable[Batch],
    advance: Callable[[int], object],
    last: Mapping[str, Any],
) -> None:
    """Write more under a published root, unless it has the `last` properties that say so.

    The writers know batches by their numbers. So as long as the batches are always the same, any
    number of processes may do this at once, and each goes on where a killed one stopped.
    """
    try:
        write_root(graph, key, {}, batches, advance, last)
    except SkewflowError:
        if not last.items() <= (read_root(graph, key) or {}).items():
            raise


def write_batch(graph: Graph, root: Mapping[str, Any], number: int, batch: Batch) -> int:
    """Write those rows of batch `number` that its writer has not counted. Returns its bytes."""
    ids = {"key": root["key"], "batch": number, **owners(root)}
    size, done = pieces.size_of(batch.columns), 0
    most = max(batch.size * pieces.TRANSACTION_BYTES // size, 1)
    while done < batch.size:
        write = partial(_write_piece, graph, ids, batch, done)
        done, most = pieces.in_fewer_rows(write, min(most, batch.size - done))
    return size


def _write_piece(graph: Graph, ids: dict[str, Any], batch: Batch, start: int, count: int) -> int:
    """Write `count` rows from `start`, unless they are counted. Returns how many then are."""
    piece, number, stop = batch.rows(start, start + count), ids["batch"], start + count
    cypher, parameters = _creation(piece)
    after = {"next": number, "rows": stop}
    if stop == batch.size:
        after = {"next": number + AT_ONCE, "rows": 0}

    def write(transaction: neo4j.Transaction) -> int:
        found = transaction.run(_NEXT, ids).values()
        if not found or found[0][0] < number:
            raise SkewflowError(_DELETED)
        [[coming, written]] = found
        if (coming, written) != (number, start):
            return int(written) if coming == number else batch.size
        transaction.run(_COUNT, ids | after).consume()
        if transaction.run(cypher, parameters | ids).value() != [count]:
            raise SkewflowError(
                f"Some {batch.part.name} could not be stored, as the network's nodes in the "
                f"graph were changed. Ingest it under another {flag('name')}."
            )
        return stop

    return graph.transact(write)


def _creation(batch: Batch) -> tuple[str, dict[str, Any]]:
    """The Cypher that creates a batch's rows and counts them, and its parameters."""
    part, given, clauses = batch.part, dict[str, Any](batch.columns), [ROOT]
    lists = {end: "targets" if end == "target" and part.to else "nodes" for end in part.ends}
    kept = ["root"]
    for name, among in (("nodes", part.among), ("targets", part.to)):
        if among and (ends := {end: given[end] for end in lists if lists[end] == name}):
            clauses.append(fetch_nodes(among, name, *kept))
            given |= by_ranges(name, ends)
            kept.append(name)
    clauses += [
        "UNWIND range(0, $size - 1) AS i",
        "WITH root, i" + "".join(f", {lists[end]}[${end}[i]] AS {end}" for end in part.ends),
        "CREATE " + part.pattern(*(f"{name}: ${name}[i]" for name in part.properties)),
    ]
    if any(others := given.pop("others", ())):
        clauses.append("SET row += $others[i]")
        given["others"] = others
    parameters = {k: _Column(v) if isinstance(v, list) else v for k, v in given.items()}
    return "\n".join([*clauses, "RETURN count(*)"]), parameters | {"size": batch.size}
