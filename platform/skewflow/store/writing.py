"""Writing batches under a root: several at once, and each exactly once.

While a root is written it has a few *writer* nodes, which take the batches in turn. Each holds the
number of its next batch, and a transaction locks it first. So a batch is safe to repeat after a
commit whose outcome is unknown, and no batch waits for another writer's lock on the root.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import groupby
from typing import Any

import neo4j

from skewflow.errors import SkewflowError, flag
from skewflow.store.graph import Graph
from skewflow.store.locality import by_ranges, fetch_nodes
from skewflow.store.overlapping import AT_ONCE, overlap
from skewflow.store.parts import Batch
from skewflow.store.roots import LOCKED_ROOT, ROOT, owners

_OPEN = f"""{LOCKED_ROOT}
SET root += $properties
WITH root UNWIND range(0, {AT_ONCE - 1}) AS turn
MERGE (root)-[:HAS_WRITER]->(w:SkewflowWriter {{turn: turn}}) ON CREATE SET w.next = turn
RETURN properties(root)"""

_WRITER = f"{ROOT} MATCH (root)-[:HAS_WRITER]->(w {{turn: $batch % {AT_ONCE}}})"

_NEXT = f"""{_WRITER} SET w.locked = true REMOVE w.locked
WITH root, w WHERE root.closed IS NULL AND w.next IS NOT NULL RETURN w.next"""

_COUNT = f"{_WRITER} SET w.next = $batch + {AT_ONCE}"

_FINISH = f"{ROOT} MATCH (root)-[:HAS_WRITER]->(w) DETACH DELETE w"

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
) -> None:
    """Give a claimed root its properties, and write each batch under it exactly once.

    A part is begun only when the one before it is whole.
    """
    opened = graph.rows(_OPEN, key=key, properties=properties)
    if not opened:
        raise SkewflowError(_DELETED)

    def write(numbered: tuple[int, Batch]) -> int:
        write_batch(graph, opened[0][0], *numbered)
        return numbered[1].size

    for _, of_a_part in groupby(enumerate(batches), lambda numbered: numbered[1].part):
        overlap(write, of_a_part, advance)
    graph.rows(_FINISH, key=key)


def write_batch(graph: Graph, root: Mapping[str, Any], number: int, batch: Batch) -> None:
    """Write the batch of this `number`, unless its writer has counted it already."""
    cypher, parameters = _creation(batch)
    ids = {"key": root["key"], "batch": number, **owners(root)}

    def write(transaction: neo4j.Transaction) -> None:
        coming = transaction.run(_NEXT, ids).value()
        if not coming or coming[0] < number:
            raise SkewflowError(_DELETED)
        if coming[0] == number:
            transaction.run(_COUNT, ids).consume()
            if transaction.run(cypher, parameters | ids).value() != [batch.size]:
                raise SkewflowError(
                    f"Some {batch.part.name} could not be stored, as the network's nodes in the "
                    f"graph were changed. Ingest it under another {flag('name')}."
                )

    graph.transact(write)


def _creation(batch: Batch) -> tuple[str, dict[str, Any]]:
    """The Cypher that creates a batch's rows and counts them, and its parameters."""
    part, given, clauses = batch.part, dict[str, Any](batch.columns), [ROOT]
    if part.among and part.ends:
        clauses.append(fetch_nodes(part.among))
        given |= by_ranges({end: given[end] for end in part.ends})
    clauses += [
        "UNWIND range(0, $size - 1) AS i",
        "WITH root, i" + "".join(f", nodes[${end}[i]] AS {end}" for end in part.ends),
        "CREATE " + part.pattern(*(f"{name}: ${name}[i]" for name in part.properties)),
    ]
    if any(others := given.pop("others", ())):
        clauses.append("SET row += $others[i]")
        given["others"] = others
    parameters = {k: _Column(v) if isinstance(v, list) else v for k, v in given.items()}
    return "\n".join([*clauses, "RETURN count(*)"]), parameters | {"size": batch.size}
