"""Cut-set inequalities: the edges that leave a set of nodes carry the demand that leaves it."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from skewflow_solver.core.layers import first_pairs, one_layer
from skewflow_solver.core.network import INNER, NO_SIDE, ArrayNetwork
from skewflow_solver.runtime.arrays import BoolArray, FloatTable

_MOST_SETS = 4_000
_MOST_CELLS = 10_000_000  # sets times the nodes and edges of one layer
_MOST_WORK = 300_000_000  # sets times the pairs and edges of all layers


class CutSets(NamedTuple):
    """For each set, the `edges` of a layer that leave it, and by layer the `demand` that does."""

    edges: csr_array
    demand: FloatTable


def cut_sets(network: ArrayNetwork) -> CutSets:
    """Those of the smallest connected sets of nodes."""
    layer, demands = one_layer(network, 0), network.demands
    assert demands is not None
    most = min(
        _MOST_SETS,
        _MOST_CELLS // (layer.node_count + layer.edge_count),
        _MOST_WORK // (len(demands.units) + network.edge_count),
    )
    inside = _connected_sets(layer, max(most, 1))
    inside = np.concatenate([inside, ~inside]) if demands.ordered else inside
    at_source, at_target = inside[:, layer.source], inside[:, layer.target]
    leaves = (at_source != at_target) & (at_source | (layer.source_side == NO_SIDE))

    # A terminal counts as inside, or as outside, only if all of its nodes are.
    terminals, nodes = layer.terminal_count, np.flatnonzero(layer.terminal != INNER)
    cells = np.ones(len(nodes)), (layer.terminal[nodes], nodes)
    members = csr_array(cells, (terminals, layer.node_count))
    is_in, is_out = ((members @ side.T == 0).astype(np.float64) for side in (~inside, inside))
    starts, by_layer = first_pairs(network), []
    for pairs in map(slice, starts, starts[1:]):
        ends = demands.source[pairs] % terminals, demands.target[pairs] % terminals
        wanted = csr_array((demands.units[pairs] * float(demands.unit), ends), (terminals,) * 2)
        wanted = wanted if demands.ordered else wanted + wanted.T
        by_layer.append((is_in * (wanted @ is_out)).sum(axis=0))
    return CutSets(csr_array(leaves).astype(np.int64), np.array(by_layer))


def _connected_sets(network: ArrayNetwork, most: int) -> BoolArray:
    """A row for each set, which marks its nodes."""
    neighbours = defaultdict(set)
    for one, other in zip(network.source.tolist(), network.target.tolist(), strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
    found = [frozenset([node]) for node in range(network.node_count)]
    seen = set(found)
    for members in found:  # which grows meanwhile, one size after another
        if len(found) >= most:
            break
        for node in chain.from_iterable(neighbours[member] for member in members):
            if (larger := members | {node}) not in seen:
                seen.add(larger)
                found.append(larger)
    inside = np.zeros((len(found[:most]), network.node_count), np.bool_)
    for row, members in zip(inside, found, strict=False):
        row[[*members]] = True
    return inside
