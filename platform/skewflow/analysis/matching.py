"""Which nodes, edges and terminals of two networks are the same, wherever their rows have moved."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.network.network import Network
from skewflow.posing.terminals import ResolvedTerminals
from skewflow_solver.arrays import BoolArray, Int32Array, Int64Array

NO_MATCH = -1

Key = NDArray[Any]  # a number for each edge of the first network, and then each of the second


class Matching(NamedTuple):
    """Which nodes and edges of two networks are the same.

    `node` renumbers the second network's nodes: as in the first, and new ones after those. The rest
    is by edge of the first network. `edge` is its match in the second, or `NO_MATCH`.
    """

    node: Int32Array
    edge: Int64Array
    resized: BoolArray
    rewired: BoolArray  # it has other ends, or other sides


def match_networks(before: Network, after: Network) -> Matching:
    """Pair off the nodes and edges of two networks.

    Nodes match by name. Edges match by the strictest likeness that leaves them a partner.
    """
    node = _codes(before.names, after.names)[before.node_count :].astype(np.int32)
    ends = [
        3 * np.concatenate([old, node[new]], dtype=np.int64) + np.concatenate(sides) + 1
        for old, new, sides in (
            (before.source, after.source, (before.source_side, after.source_side)),
            (before.target, after.target, (before.target_side, after.target_side)),
        )
    ]
    low, high = np.minimum(*ends), np.maximum(*ends)
    capacity, count = _capacity_codes(before, after), before.edge_count
    partner = np.full(len(low), NO_MATCH)
    for keys, eligible in _likenesses(before, after, low, high, capacity):
        _pair_off(partner, count, np.flatnonzero(eligible & (partner == NO_MATCH)), keys)
    other = partner[:count]
    matched = other != NO_MATCH
    return Matching(
        node,
        np.where(matched, other - count, NO_MATCH),
        resized=matched & (capacity[:count] != capacity[other]),
        rewired=matched & ((low[:count] != low[other]) | (high[:count] != high[other])),
    )


def match_terminals(before: ResolvedTerminals, after: ResolvedTerminals) -> list[str]:
    """For each terminal of `after`, the name of its match in `before`, or else its own name.

    Terminals match by name, and those left by the node that they are called after.
    """
    pairs = zip(before.keys, before.names, strict=True)
    left = {key: name for key, name in pairs if name not in after.groups}
    pairs = zip(after.keys, after.names, strict=True)
    return [name if name in before.groups else left.pop(key, name) for key, name in pairs]


def _likenesses(
    before: Network, after: Network, low: Key, high: Key, capacity: Key
) -> Iterator[tuple[list[Key], BoolArray]]:
    """What two edges must share in order to match, and which edges may match so."""
    columns = {
        name: _codes(column, after.edge_columns[name])
        for name, column in before.edge_columns.items()
        if name in after.edge_columns
    }
    ids = columns.pop("id", np.full(len(low), -1))
    named, ends, others = ids >= 0, [low, high], list(columns.values())
    yield [ids, *ends, capacity], named
    yield [ids, *ends], named
    if others:  # They tell parallel edges apart.
        yield [*ends, *others, capacity], ~named
        yield [*ends, *others], ~named
    yield [*ends, capacity], np.ones_like(named)  # A new id alone is no change.
    yield [ids], named
    yield ends, ~named
    yield [low // 3, high // 3, capacity], ~named


def _pair_off(partner: Int64Array, count: int, edges: Int64Array, keys: list[Key]) -> None:
    """Among `edges` with equal keys, match those of the two networks in the order of their rows."""
    if not len(edges):
        return
    table = pd.DataFrame({place: key[edges] for place, key in enumerate(keys)})
    group = table.groupby(list(table.columns), sort=False).ngroup()
    is_new = edges >= count
    rank = group.groupby(2 * group + is_new, sort=False).cumcount()
    place = (group * len(edges) + rank).to_numpy()
    _, old, new = np.intersect1d(place[~is_new], place[is_new], True, return_indices=True)
    old, new = edges[~is_new][old], edges[is_new][new]
    partner[old], partner[new] = new, old


def _codes(one: pa.Array, other: pa.Array) -> Key:
    """Numbers for the texts of both in order of first appearance, and -1 for a blank."""
    both = pa.concat_arrays([one.cast(pa.large_string()), other.cast(pa.large_string())])
    return np.asarray(pc.dictionary_encode(both).indices.fill_null(-1))


def _capacity_codes(before: Network, after: Network) -> Key:
    """Equal numbers for equal capacities, whatever decimals each network keeps."""
    amounts = [network.capacities.decimals() for network in (before, after)]
    return pd.factorize(np.concatenate(amounts))[0]
