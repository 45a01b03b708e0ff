"""Giving a run of format 1 or 2 the cheap things that runs have had since.

Each step is bounded, and safe to repeat or to take in several processes at once.
"""

import json
from contextlib import suppress
from functools import partial

from skewflow.errors import InputError
from skewflow.posing.terminals import resolve
from skewflow.progress import note
from skewflow.store.graph import Graph
from skewflow.store.parts import DamageError
from skewflow.store.pieces import in_fewer_rows
from skewflow.store.reading import Reader, Root
from skewflow.store.roots import ROOT, owners, read_root
from skewflow.store.run_writing import COMPLETE
from skewflow.store.schema import NETWORK_NODE, TERMINALS
from skewflow.store.steps import place_batches
from skewflow.store.version_loading import read_directory
from skewflow.store.writing import add_to_root

_NODES_AT_ONCE = _FLOWS_AT_ONCE = 5_000

_FILL_FLOWS = f"""{ROOT} {NETWORK_NODE.in_range("a", "$first", "$stop")}
WITH root, a ORDER BY a.version_id, a.number WHERE {NETWORK_NODE.is_ours("a")}
MATCH (a)-[f:FLOW {{run_id: $run_id}}]->(b) WHERE f.utilisation IS NULL
WITH a, f, b LIMIT $rows
SET f.utilisation = coalesce(toFloat(f.load) / f.capacity, 0.0),
    f.id = CASE WHEN $has_ids THEN [(a)-[e:EDGE {{number: f.edge}}]->(b) | e.id][0] END
RETURN count(*)"""


def complete_run(graph: Graph, key: str, version_key: str) -> None:
    """If the run is damaged it stays as it is, for `verify` to say so."""
    root = read_root(graph, key)
    if (
        not root
        or COMPLETE.items() <= root.items()
        or not (version := read_root(graph, version_key))
    ):
        return
    note(f"Bringing run {root['id']} up to this release, once.")
    reader = Reader(graph)
    with suppress(DamageError, InputError):
        _fill_flows(graph, root, version)
        names, nodes = reader.columns(root, TERMINALS, "name", "nodes")
        # Format 1 lists a terminal's nodes as they were typed: by label, or without their mates.
        groups = dict(zip(names, map(tuple, nodes), strict=True))
        directory = read_directory(reader, version, "")
        terminals = resolve(directory, groups, version["kind"] == "skew-symmetric", "")
        add_to_root(graph, key, place_batches(terminals.by_node), lambda _: None, COMPLETE)


def _fill_flows(graph: Graph, root: Root, version: Root) -> None:
    has_ids = any(column == "id" for column, *_ in json.loads(version["layout"])["edge_columns"])
    given = {"key": root["key"], "has_ids": has_ids, **owners(root)}

    def fill(first: int, rows: int) -> int:
        span = {"first": first, "stop": first + _NODES_AT_ONCE}
        return int(graph.rows(_FILL_FLOWS, **given, **span, rows=rows)[0][0])

    for first in range(0, version["node_count"], _NODES_AT_ONCE):
        filled = rows = _FLOWS_AT_ONCE
        while filled == rows:
            filled, rows = in_fewer_rows(partial(fill, first), rows)
