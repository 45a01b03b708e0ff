"""A whole network in memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pyarrow as pa

from skewflow.network.batches import Kind, Meaning
from skewflow_solver.arrays import Int8Array, Int32Array, Int64Array


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes by number, with their `names`, and edges in the order of the source's rows.

    The fields mean what they do in `EdgeBatch`, `NodeBatch` and `NetworkStream`. The finite
    capacities total less than 2^62.
    """

    origin: str
    meaning: Meaning
    names: pa.Array
    source: Int32Array
    target: Int32Array
    source_side: Int8Array
    target_side: Int8Array
    capacity: Int64Array
    decimals: int
    edge_columns: Mapping[str, pa.Array] = field(default_factory=dict)
    node_columns: Mapping[str, pa.Array] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    objects: Mapping[str, object] | None = None

    @property
    def kind(self) -> Kind:
        return self.meaning.kind

    @property
    def node_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.source)

    def __repr__(self) -> str:
        size = f"{self.node_count:,} nodes, {self.edge_count:,} edges"
        return f"<Network {self.origin}: {self.kind}, {size}>"
