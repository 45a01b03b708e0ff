"""Which nodes and edges of two networks are the same, wherever rows have moved."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.network.network import Network
from skewflow_solver import BoolArray, Int32Array, Int64Array, Renumbering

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
    node = np.arange(after.node_count, dtype=np.int32)
    if not before.names.equals(after.names):
        node = _codes(before.names, after.names)[before.node_count :].astype(np.int32)
    is_same = _unchanged_rows(before, after, node)
    old, new = (
        np.append(np.flatnonzero(~is_same), np.arange(len(is_same), network.edge_count))
        for network in (before, after)
    )
    edge, (resized, rewired) = np.arange(before.edge_count), np.zeros((2, before.edge_count), bool)
    edge[old], resized[old], rewired[old] = _match_rows(before, after, node, (old, new))
    return Matching(node, edge, resized, rewired)


def renumbering(before: Network, after: Network, matching: Matching | None = None) -> Renumbering:
    """What the first network's nodes and edges are in the second. One with other ends is gone."""
    if all(getattr(before, a) is getattr(after, a) for a in ("names", "source", "target")):
        steps = np.arange(0, 2 * before.edge_count, 2, dtype=np.int32)
        return Renumbering(np.arange(before.node_count, dtype=np.int32), steps)
    matching = matching or match_networks(before, after)
    node, is_old = np.full(before.node_count, NO_MATCH, np.int32), matching.node < before.node_count
    node[matching.node[is_old]] = np.flatnonzero(is_old)
    edge, source, target = matching.edge, node[before.source], node[before.target]
    along = (after.source[edge] == source) & (after.target[edge] == target)
    step = np.where(along & (edge != NO_MATCH), 2 * edge, NO_MATCH).astype(np.int32)
    # A row may name the ends in the other order. For a loop, only the sides show that.
    rest = np.flatnonzero((edge != NO_MATCH) & ~(along & (source != target)))
    against = (after.source[edge[rest]] == target[rest]) & (
        after.target[edge[rest]] == source[rest]
    )
    against &= ~along[rest] | (after.source_side[edge[rest]] != before.source_side[rest])
    step[rest[against]] = 2 * edge[rest[against]] + 1
    return Renumbering(node, step)


def _unchanged_rows(before: Network, after: Network, node: Int32Array) -> BoolArray:
    """Up to the first row that has moved, those that have not changed. They need no search."""
    count = min(before.edge_count, after.edge_count)
    has_moved = before.source[:count] != node[after.source[:count]]
    has_moved |= before.target[:count] != node[after.target[:count]]
    count = int(np.argmax(np.append(has_moved, True)))
    is_same = np.full(count, before.decimals == after.decimals)
    for name in ("source_side", "target_side", "capacity"):
        is_same &= getattr(before, name)[:count] == getattr(after, name)[:count]
    for name in before.edge_columns.keys() & after.edge_columns.keys():
        old, new = (network.edge_columns[name][:count] for network in (before, after))
        if not old.equals(new):
            is_same &= np.equal(*_codes(old, new).reshape(2, -1))
    return is_same


def _match_rows(
    before: Network, after: Network, node: Int32Array, rows: tuple[Int64Array, Int64Array]
) -> tuple[Int64Array, BoolArray, BoolArray]:
    """For each of the first `rows`: its match among the second, and if resized or rewired."""
    old, new = rows
    ends = [
        3 * np.concatenate([was[old], node[now[new]]], dtype=np.int64)
        + np.concatenate([old_side[old], new_side[new]])
        + 1
        for was, now, old_side, new_side in (
            (before.source, after.source, before.source_side, after.source_side),
            (before.target, after.target, before.target_side, after.target_side),
        )
    ]
    low, high = np.minimum(*ends), np.maximum(*ends)
    # Equal capacities get equal numbers, whatever decimals each network keeps.
    amounts = before.capacities[old].decimals(), after.capacities[new].decimals()
    capacity, count = pd.factorize(np.concatenate(amounts))[0], len(old)
    columns = {
        name: _codes(column.take(old), after.edge_columns[name].take(new))
        for name, column in before.edge_columns.items()
        if name in after.edge_columns
    }
    partner = np.full(len(low), NO_MATCH)
    for keys, eligible in _likenesses(columns, low, high, capacity):
        _pair_off(partner, count, np.flatnonzero(eligible & (partner == NO_MATCH)), keys)
    other = partner[:count]
    matched = other != NO_MATCH
    return (
        np.where(matched, np.append(old, new)[other], NO_MATCH),
        matched & (capacity[:count] != capacity[other]),
        matched & ((low[:count] != low[other]) | (high[:count] != high[other])),
    )


def _likenesses(
    columns: dict[str, Key], low: Key, high: Key, capacity: Key
) -> Iterator[tuple[list[Key], BoolArray]]:
    """What two edges must share in order to match, and which edges may match so."""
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
