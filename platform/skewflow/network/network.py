"""A whole network in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from skewflow.network.amounts import Amounts
from skewflow.network.batches import Kind, Meaning
from skewflow.network.conventions import Conventions
from skewflow.network.directory import Directory, places_in
from skewflow_solver import Int8Array, Int32Array, Int64Array


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network in memory: nodes by number, with their `names`, and edges in the source's order.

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
    conventions: Conventions = field(default_factory=Conventions)
    _mate_keys: tuple[Int64Array, ...] = ()

    @property
    def kind(self) -> Kind:
        return self.meaning.kind

    @property
    def node_count(self) -> int:
        return len(self.names)

    @property
    def edge_count(self) -> int:
        return len(self.source)

    @property
    def capacities(self) -> Amounts:
        return Amounts(self.capacity, 10**self.decimals)

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.names, self.node_columns.get("label"))

    def __repr__(self) -> str:
        size = f"{self.node_count:,} nodes, {self.edge_count:,} edges"
        return f"<Network {self.origin}: {self.kind}, {size}>"


def node_numbers(network: Network, names: Sequence[str]) -> Int32Array:
    """The number of the node that has each name, or -1. Labels do not count."""
    return places_in(network.names, names)


def names_of(network: Network, nodes: Int32Array) -> list[str]:
    names: list[str] = network.names.take(nodes).to_pylist()
    return names


def shown_edges(network: Network, edges: Sequence[int] | Int32Array) -> list[str]:
    """Each edge as its two ends, for a person."""
    chosen = np.asarray(edges, np.int64)
    ends = (network.directory.shown(end[chosen]) for end in (network.source, network.target))
    return [f"{source} - {target}" for source, target in zip(*ends, strict=True)]


def have_same_edges(one: Network, other: Network) -> bool:
    """Whether the edges have the same ends by number, and the same sides, capacities and cells."""
    arrays = ("source", "target", "source_side", "target_side", "capacity", "decimals")
    same = all(np.array_equal(getattr(one, name), getattr(other, name)) for name in arrays)
    return same and one.edge_columns == other.edge_columns
