"""Node names: their one spelling, and finding them in a network."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.network.network import Network
from skewflow_solver.arrays import Int32Array

_LISTED = 8
_SEARCHED = 50_000


def node_numbers(network: Network, names: Sequence[str]) -> Int32Array:
    """The number of each named node, or -1 where the network has none of that name."""
    wanted = pc.dictionary_encode(pa.array(names, network.names.type))
    place = pc.index_in(network.names, value_set=wanted.dictionary).fill_null(-1).to_numpy()
    numbers = np.full(len(wanted.dictionary), -1, np.int32)
    found = np.flatnonzero(place >= 0)
    numbers[place[found]] = found
    result: Int32Array = numbers[wanted.indices.to_numpy()]
    return result


def nodes_labelled(network: Network, label: str) -> Int32Array:
    if "label" not in network.node_columns:
        return np.zeros(0, np.int32)
    nodes = pc.indices_nonzero(pc.equal(network.node_columns["label"], label))
    return np.asarray(nodes, np.int32)


def names_of(network: Network, nodes: Int32Array) -> list[str]:
    names: list[str] = network.names.take(nodes).to_pylist()
    return names


def edge_names(network: Network, edges: Sequence[int] | Int32Array) -> list[str]:
    """Each edge as its two ends, for a person."""
    chosen = np.asarray(edges, np.int64)
    ends = (names_of(network, end[chosen]) for end in (network.source, network.target))
    return [f"{source} - {target}" for source, target in zip(*ends, strict=True)]


def suggestion(network: Network, name: str) -> str:
    """A sentence that helps with a name that the network lacks."""
    known = network.names[:_SEARCHED].to_pylist()
    alike = [other for other in known if other.casefold() == name.casefold()]
    if alike := alike or get_close_matches(name, known, 1):
        return f"Did you mean {alike[0]!r}?"
    return f"Its nodes are {listing(known, network.node_count)}."


def listing(names: Sequence[str], count: int | None = None) -> str:
    """The first few of `count` names, for a message."""
    hidden = (len(names) if count is None else count) - len(names[:_LISTED])
    return ", ".join(names[:_LISTED]) + (f" and {hidden:,} more" if hidden else "")
