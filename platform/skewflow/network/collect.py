"""From a stream of batches to a whole network, and back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from skewflow.network.batches import EdgeBatch, Learned, NetworkStream, NodeBatch
from skewflow.network.exact import Numbers
from skewflow.network.network import Network
from skewflow.network.numbering import Numbering
from skewflow_solver import UNLIMITED, Int64Array

_BATCH_ROWS = 1 << 16


def collect(stream: NetworkStream) -> Network:
    """Read all of `stream` into a network in memory.

    Nodes are numbered as the edges first name them, each source before its target, and then come
    the nodes that only the node table has.
    """
    numbering, edges, nodes = Numbering(), [], []
    for edge_batch in stream.edges:
        numbering.add(edge_batch.source, edge_batch.target)
        edges.append(edge_batch)
    for node_batch in stream.nodes:
        numbering.add(node_batch.name)
        nodes.append(node_batch)
    names, numbers = numbering.finish()
    notes, meaning, objects, most_decimals, conventions = stream.learned()
    ends = 2 * sum(len(batch.capacity) for batch in edges)
    decimals = shared_decimals(edges, most_decimals)
    row = np.full(len(names), -1, np.int32)
    row[numbers[ends:]] = np.arange(len(numbers) - ends)
    rows = pa.array(row, mask=row < 0)
    node_columns = joined_columns([(len(batch.name), batch.columns) for batch in nodes])
    return Network(
        origin=stream.origin,
        meaning=meaning,
        names=names,
        source=numbers[0:ends:2].copy(),
        target=numbers[1:ends:2].copy(),
        source_side=np.concatenate([batch.source_side for batch in edges]),
        target_side=np.concatenate([batch.target_side for batch in edges]),
        capacity=np.concatenate([rescaled(b.capacity, decimals - b.decimals) for b in edges]),
        decimals=decimals,
        edge_columns=joined_columns([(len(batch.capacity), batch.columns) for batch in edges]),
        node_columns={name: column.take(rows) for name, column in node_columns.items()},
        notes=tuple(notes),
        objects=objects,
        conventions=conventions,
    )


def stream_of(network: Network) -> NetworkStream:
    """`network` as batches, with every node among the node batches."""
    told = Learned(network.notes, network.meaning, network.objects, None, network.conventions)
    edges, nodes = _edge_batches(network), _node_batches(network)
    return NetworkStream(network.origin, edges, nodes, lambda: told)


def rescaled(capacity: Int64Array, places: int) -> Int64Array:
    """`capacity` times `10**places`, rounded down. The caller knows that it fits."""
    if not places:
        return capacity
    factor = 10 ** abs(places)
    if factor >= 2**63:
        return np.where(capacity == UNLIMITED, capacity, 0)
    scaled = capacity * factor if places > 0 else capacity // factor
    return np.where(capacity == UNLIMITED, capacity, scaled)


def shared_decimals(batches: Iterable[EdgeBatch], most: int | None) -> int:
    """The fewest places that all capacities need, once they are rounded down to at `most`."""
    columns = (Numbers(batch.capacity, batch.decimals) for batch in batches)
    return max((each if most is None else each.rounded(most)).decimals for each in columns)


def joined_columns(parts: Sequence[tuple[int, Mapping[str, pa.Array]]]) -> dict[str, pa.Array]:
    """Whole columns from parts of so many rows each. A part that lacks a column is blank there."""
    names = dict.fromkeys(name for _, columns in parts for name in columns)
    return {
        name: pa.concat_arrays(
            [columns.get(name, pa.nulls(count, pa.string())) for count, columns in parts]
        )
        for name in names
    }


def _edge_batches(network: Network) -> Iterator[EdgeBatch]:
    for start in range(0, network.edge_count, _BATCH_ROWS):
        rows = slice(start, start + _BATCH_ROWS)
        yield EdgeBatch(
            network.names.take(network.source[rows]),
            network.names.take(network.target[rows]),
            network.source_side[rows],
            network.target_side[rows],
            network.capacity[rows],
            network.decimals,
            {name: column[rows] for name, column in network.edge_columns.items()},
        )


def _node_batches(network: Network) -> Iterator[NodeBatch]:
    for start in range(0, network.node_count, _BATCH_ROWS):
        rows = slice(start, start + _BATCH_ROWS)
        columns = {name: column[rows] for name, column in network.node_columns.items()}
        yield NodeBatch(network.names[rows], columns)
