"""What hangs from a root as plain columns, which can be written again under another key and id."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import neo4j

from skewflow.store.graph import Graph
from skewflow.store.parts import BATCH_ITEMS, BATCH_ROWS, Batch, DamageError, Part
from skewflow.store.roots import ROOT
from skewflow.store.run_schema import (
    CAPS,
    COST_LENGTHS,
    DEMANDS,
    FLOWS,
    LENGTHS,
    LIMITS,
    PAIRS,
    PATHS,
    RUN_PARTS,
    TERMINALS,
    VISITS,
)
from skewflow.store.version_writing import EDGES, NODES, VERSION_PARTS

Result = TypeVar("Result")

PARTS = {"version": VERSION_PARTS, "run": RUN_PARTS}

_COLUMNS = {
    NODES: "number name others",
    EDGES: "number source target capacity capacity_units source_side target_side others",
    TERMINALS: "number name nodes amount amount_units cut_capacity cut_capacity_exact cut_nodes "
    "cut_edges cut_sources cut_targets",
    LENGTHS: "first_edge lengths",
    PATHS: "number amount amount_units source target nodes edges backward",
    PAIRS: "source target amount amount_units paths",
    VISITS: "node amount amount_units paths",
    FLOWS: "edge source target load load_units capacity saturated paths",
    COST_LENGTHS: "first_edge lengths",
    DEMANDS: "source target demand demand_units amount amount_units shortfall "
    "shortfall_exact short",
    CAPS: "node capacity capacity_exact load load_units saturated",
    LIMITS: "number edge source target node capacity capacity_exact share",
}
_COUNTS = {NODES: "node_count", EDGES: "edge_count", PATHS: "path_count", DEMANDS: "demand_count"}
_OF_THIS_COPY = {"key", "id", "version_id", "labels", "batches", "created"}


def portable(root: Mapping[str, Any]) -> dict[str, Any]:
    """A root's properties, less those that writing and revealing it give."""
    return {name: value for name, value in root.items() if name not in _OF_THIS_COPY}


def read_part(
    graph: Graph, root: Mapping[str, Any], part: Part, keep: Callable[[Iterator[Batch]], Result]
) -> Result:
    """Stream a part's batches to `keep`, which is called anew if the connection drops."""

    def batches(transaction: neo4j.Transaction) -> Iterator[Batch]:
        total = 0
        rows = transaction.run(f"{ROOT} {part.read}", key=root["key"], id=root["id"])
        for some in _in_batches(rows):
            columns = dict(zip(_COLUMNS[part].split(), zip(*some, strict=True), strict=True))
            if "others" in columns:
                columns["others"] = tuple(map(dict, columns["others"]))
            yield Batch(part, {name: list(cells) for name, cells in columns.items()})
            total += len(some)
        if part in _COUNTS and total != (expected := root.get(_COUNTS[part], 0)):
            raise DamageError(f"it has {total:,} {part.name} in place of {expected:,}")

    return graph.transact(lambda transaction: keep(batches(transaction)))


def batch_of(part: Part, columns: Mapping[str, list[Any]]) -> Batch:
    """A batch from columns that were kept. Raises `ValueError` if they are not this part's."""
    if list(columns) != _COLUMNS[part].split() or len(set(map(len, columns.values()))) != 1:
        raise ValueError(f"these are not the columns of {part.name}")
    return Batch(part, dict(columns))


def _in_batches(rows: Iterable[Sequence[Any]]) -> Iterator[list[Sequence[Any]]]:
    some, items = [], 0
    for row in rows:
        some.append(row)
        items += sum(len(cell) for cell in row if isinstance(cell, list))
        if len(some) == BATCH_ROWS or items >= BATCH_ITEMS:
            yield some
            some, items = [], 0
    if some:
        yield some
