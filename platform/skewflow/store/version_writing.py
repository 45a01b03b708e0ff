"""Writing a version's nodes and edges."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from skewflow.network.amounts import Amounts
from skewflow.progress import progress_bar
from skewflow.store.content import meaning_to_json
from skewflow.store.graph import Graph
from skewflow.store.locality import by_blocks
from skewflow.store.parts import Batch, batch_of, row_spans
from skewflow.store.properties import plan_properties, property_maps
from skewflow.store.schema import EDGES, NODES, SIDE_NAMES
from skewflow.store.spool import Spool
from skewflow.store.writing import write_root


def write_version(graph: Graph, key: str, spool: Spool) -> None:
    with progress_bar("Ingesting", spool.node_count + spool.edge_count, "rows") as advance:
        write_root(graph, key, version_properties(spool), version_batches(spool), advance)


def version_properties(spool: Spool) -> dict[str, Any]:
    layout = {
        "origin": spool.origin,
        "notes": spool.notes,
        "meaning": meaning_to_json(spool.meaning),
        "node_columns": plan_properties(spool.node_columns, NODES.keys),
        "edge_columns": plan_properties(spool.edge_columns, EDGES.keys),
    }
    return {
        "kind": spool.meaning.kind,
        "node_count": spool.node_count,
        "edge_count": spool.edge_count,
        "decimals": spool.decimals,
        "layout": json.dumps(layout),
    }


def version_batches(spool: Spool) -> Iterator[Batch]:
    return chain(_node_batches(spool), _edge_batches(spool))


def _node_batches(spool: Spool) -> Iterator[Batch]:
    plan, first = plan_properties(spool.node_columns, NODES.keys), 0
    for nodes in spool.nodes():
        count = len(nodes.name)
        columns = {"number": first + np.arange(count), "name": nodes.name}
        yield batch_of(NODES, columns, others=property_maps(plan, nodes.columns, count))
        first += count


def _edge_batches(spool: Spool) -> Iterator[Batch]:
    plan, first = plan_properties(spool.edge_columns, EDGES.keys), 0
    for edges in spool.edges():
        source, target = edges.source.to_numpy(), edges.target.to_numpy()
        for group in by_blocks(source, target):
            for rows in (group[span] for span in row_spans(len(group))):
                others = {name: cells.take(rows) for name, cells in edges.columns.items()}
                columns = {"number": first + rows, "source": source[rows], "target": target[rows]}
                yield batch_of(
                    EDGES,
                    {**columns, "capacity": Amounts(edges.capacity[rows], 10**spool.decimals)},
                    source_side=[SIDE_NAMES[side] for side in edges.source_side[rows].tolist()],
                    target_side=[SIDE_NAMES[side] for side in edges.target_side[rows].tolist()],
                    others=property_maps(plan, others, len(rows)),
                )
        first += len(source)
