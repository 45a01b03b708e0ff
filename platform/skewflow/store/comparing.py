"""Whether the graph holds exactly the rows that a version or a run would be written as."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import neo4j

from skewflow.store.graph import Graph
from skewflow.store.parts import Batch, Part
from skewflow.store.roots import ROOT


def differing_parts(
    graph: Graph, root: Mapping[str, Any], parts: Sequence[Part], batches: Iterable[Batch]
) -> list[str]:
    """The names of the parts whose stored rows are not those of `batches`.

    Rows come back in any order and may not fit in memory, so their hashes are summed.
    """
    expected: Counter[Part] = Counter()
    for batch in batches:
        expected[batch.part] += _digest(zip(*batch.columns.values(), strict=True))

    def stored(part: Part, transaction: neo4j.Transaction) -> int:
        return _digest(transaction.run(f"{ROOT} {part.read}", key=root["key"], id=root["id"]))

    return [part.name for part in parts if graph.transact(partial(stored, part)) != expected[part]]


def _digest(rows: Iterable[Iterable[Any]]) -> int:
    return sum(hash(repr([_in_order(cell) for cell in row])) for row in rows)


def _in_order(cell: Any) -> Any:
    """A cell in a form that compares equal however it was ordered.

    Other properties are written as a map, and read as a list of pairs.
    """
    if isinstance(cell, dict):
        return sorted(map(list, cell.items()))
    return sorted(cell) if isinstance(cell, list) and cell and isinstance(cell[0], list) else cell
