"""Which nodes, edges, terminals and cuts of two runs are the same, wherever rows have moved."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.network.network import Network
from skewflow.posing.terminals import ResolvedTerminals
from skewflow.solving.solution import Solution
from skewflow_solver import INNER, UNLIMITED, BoolArray, Int32Array, Int64Array, have_common_cut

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


def moved_cuts(
    before: Solution, after: Solution, matching: Matching, renamed: list[str]
) -> set[str]:
    """The terminals whose cut has other edges now, and for which no cut is minimum in both.

    Any other cut the solver only chose anew. `renamed` gives the terminals of `after` the names
    that they have in `before`.
    """
    now = {name: number for number, name in enumerate(renamed)}
    differing = set()
    for number, name in enumerate(before.terminals):
        was = np.sort(matching.edge[before.cut_tally.edges_of(number)])
        if name in now and not np.array_equal(was, after.cut_tally.edges_of(now[name])):
            differing.add(name)
    return differing and differing - _with_common_cut(before, after, matching, renamed)


def _with_common_cut(
    before: Solution, after: Solution, matching: Matching, renamed: list[str]
) -> set[str]:
    old, new, node = before.problem.arrays, after.problem.arrays, matching.node
    names = list(dict.fromkeys([*before.terminals, *renamed]))
    number = {name: place for place, name in enumerate(names)}
    was, now = np.full((2, max(old.node_count, int(node.max()) + 1)), INNER, np.int32)
    was[: old.node_count] = old.terminal
    now[node] = np.array([*map(number.get, renamed), INNER])[new.terminal]
    # A node that changed terminals cannot be on the same side of either one's cut.
    torn = (was != now) & (was != INNER) & (now != INNER)
    terminal = np.where(now == INNER, was, now)
    # A terminal may have lost every node so, and the solver's numbers have no gaps.
    present, terminal[terminal != INNER] = np.unique(
        terminal[terminal != INNER], return_inverse=True
    )
    old_cuts, new_cuts = _finite_cuts(before, before.terminals), _finite_cuts(after, renamed)
    kept = [names[place] for place in present]
    common = have_common_cut(
        np.concatenate([old.source, node[new.source]]),
        np.concatenate([old.target, node[new.target]]),
        np.concatenate([old.capacity, new.capacity]),
        terminal,
        [old_cuts[n] + new_cuts[n] if n in old_cuts and n in new_cuts else None for n in kept],
    )
    places = np.setdiff1d(present[common], np.concatenate([was[torn], now[torn]]))
    return {names[place] for place in places}


def _finite_cuts(solution: Solution, names: Sequence[str]) -> dict[str, int]:
    cuts = zip(names, solution.cut_tally.capacity.tolist(), strict=True)
    return {name: capacity for name, capacity in cuts if capacity != UNLIMITED}
