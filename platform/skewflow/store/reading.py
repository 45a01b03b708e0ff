"""Reading a root's rows back as batches of columns, for a few ranges of numbers at once."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from skewflow.store import parts, pieces
from skewflow.store.graph import Graph, OutOfMemory
from skewflow.store.overlapping import overlap
from skewflow.store.parts import Batch, DamageError
from skewflow.store.roots import ROOT, owners
from skewflow.store.schema import DEMANDS, EDGES, NETWORK_NODE, NODES, PATHS, Numbered, Part

Root = Mapping[str, Any]
Take = Callable[[Batch], object]

_STATED_COUNTS = {
    NODES: "node_count",
    EDGES: "edge_count",
    PATHS: "path_count",
    DEMANDS: "demand_count",
}
_VERSION = "MATCH (root:SkewflowRoot {id: $version_id}) WHERE root.version_id IS NULL"


class Reader:
    """Reads the rows that hang from roots in `graph`."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def read(self, root: Root, part: Part, take: Take, columns: Sequence[str] = ()) -> None:
        """Give `take` every row of `part`, with these `columns` or else all of them.

        Numbered nodes come in order. Raises `DamageError` if there are too few rows or too many.
        """
        names, ids = columns or part.columns, {"key": root["key"], **owners(root)}
        linked = self._linked(ROOT, part.link, ids) if part.hangs_from_root else None
        found = 0

        def hand_over(batch: Batch) -> None:
            nonlocal found
            found += batch.size
            if batch.size:
                take(batch)

        if linked != 0 and part.among:
            fetch = partial(self._in_range, part, part.among, names, ids)
            overlap(fetch, self._ranges(root, part.among, ids), hand_over)
        elif linked != 0:
            hand_over(self._row_by_row(f"{ROOT} MATCH {part.pattern()}", part, names, ids))
        if part in _STATED_COUNTS and found != (stated := root.get(_STATED_COUNTS[part], 0)):
            raise DamageError(f"it has {found:,} {part.name} in place of {stated:,}")
        if linked not in (found, None):
            raise DamageError(f"some of its {part.name} are not its own")

    def columns(self, root: Root, part: Part, *names: str) -> list[list[Any]]:
        """These columns of a part, whole."""
        batches: list[Batch] = []
        self.read(root, part, batches.append, names)
        return [[cell for batch in batches for cell in batch.columns[name]] for name in names]

    def _in_range(
        self, part: Part, among: Numbered, names: Sequence[str], ids: Mapping[str, Any], span: range
    ) -> Batch:
        """The rows of the nodes that have these numbers."""
        node = "row" if part.label else part.ends[0]
        ids = {**ids, "first": span.start, "stop": span.stop}
        ours = "" if part.hangs_from_root else f"WHERE {among.is_ours(node)}"
        # Without the `WITH`, Neo4j may start at the root, and read all its rows for each range.
        rows = f"""{ROOT} {among.in_range(node, "$first", "$stop")}
        WITH root, {node} ORDER BY {node}.{among.owner}, {node}.number {ours}
        MATCH {part.pattern()}"""
        names = [*dict.fromkeys([*names, "number"])] if part.label else names
        try:
            batch = _batch(part, names, self._collected(rows, part, names, ids))
        except OutOfMemory:
            batch = self._row_by_row(rows, part, names, ids)
        return _by_number(batch) if part.label else batch

    def _collected(
        self, match: str, part: Part, names: Sequence[str], ids: Mapping[str, Any]
    ) -> list[list[Any]]:
        """The columns of what `match` finds, which the server gathers in its memory."""

        def collected(form: str) -> list[Any]:
            lists = ", ".join(f"collect({form.format(_cell(part, name))})" for name in names)
            return list(self.graph.rows(f"{match} RETURN count(*), {lists}", **ids)[0])

        count, *columns = collected("{}")
        if any(0 < len(cells) < count for cells in columns):
            # `collect` skips nulls, so where only some are, each cell comes in a list of its own.
            return [[cell for [cell] in cells] for cells in collected("[{}]")[1:]]
        return [cells or [None] * count for cells in columns]

    def _row_by_row(
        self, match: str, part: Part, names: Sequence[str], ids: Mapping[str, Any]
    ) -> Batch:
        """What `match` finds. This is five times slower, but the server holds one row at a time."""
        cells = ", ".join(_cell(part, name) for name in names)
        rows = self.graph.rows(f"{match} RETURN {cells}", **ids)
        return _batch(part, names, ([row[k] for row in rows] for k in range(len(names))))

    def _linked(self, match: str, link: str, ids: Mapping[str, Any]) -> int:
        """How many relationships of this type leave a root. Neo4j keeps that count."""
        cypher = f"{match} RETURN sum(COUNT {{ (root)-[:{link}]->() }})"
        return int(self.graph.rows(cypher, **ids)[0][0])

    def _ranges(self, root: Root, among: Numbered, ids: Mapping[str, Any]) -> list[range]:
        """Ranges of these nodes' numbers, so narrow that one holds about a batch of any part."""
        count = self._linked(_VERSION if among is NETWORK_NODE else ROOT, among.link, ids)
        by_items = count * parts.BATCH_ITEMS // (_item_count(root) + 8 * count + 1)
        by_bytes = count * pieces.TRANSACTION_BYTES // (root.get("bytes", 0) + 1)
        width = max(min(by_items, by_bytes), 1)
        return [range(first, first + width) for first in range(0, count, width)]


def _cell(part: Part, column: str) -> str:
    if column == "others":
        has_more = f"any(key IN keys(row) WHERE NOT key IN {part.keys})"
        return f"CASE WHEN {has_more} THEN properties(row) END"
    if column not in part.ends:
        return f"row.{column}"
    if column == "target" and (nodes := part.to or part.among):
        return f"CASE target.{nodes.owner} WHEN ${nodes.owner} THEN target.number END"
    return f"{column}.number"


def _batch(part: Part, names: Sequence[str], cells: Iterable[list[Any]]) -> Batch:
    columns = dict(zip(names, cells, strict=True))
    if "others" in columns:
        ours = set(part.keys)
        columns["others"] = [
            {key: value for key, value in found.items() if key not in ours} if found else {}
            for found in columns["others"]
        ]
    return Batch(part, columns)


def _by_number(batch: Batch) -> Batch:
    """The rows in order, as they usually come. Cypher does not promise that after a `MATCH`."""
    numbers = batch.columns["number"]
    if numbers == sorted(numbers):
        return batch
    order = sorted(range(batch.size), key=numbers.__getitem__)
    return Batch(batch.part, {n: [cells[k] for k in order] for n, cells in batch.columns.items()})


def _item_count(root: Root) -> int:
    """About how many values the largest part under a root holds."""
    layout = json.loads(root.get("layout", "{}"))
    others = max(len(layout.get(name, ())) for name in ("node_columns", "edge_columns"))
    rows = sum(root.get(name, 0) for name in _STATED_COUNTS.values())
    steps = root.get("step_count", 0)
    return int(rows * (8 + 2 * others) + (6 if root.get("has_steps") else 3) * steps)
