"""What each pair of terminals could exchange if it were alone."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.analysis.single_flows import SingleFlows
from skewflow_solver.checker import find_faults
from skewflow_solver.core.errors import Unbounded
from skewflow_solver.core.multiflow import proves_maximum
from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.request import Request
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel
from skewflow_solver.runtime.stopping import workers
from skewflow_solver.solve import solve_multiflow

_EDGES_FOR_THREADS, _PAIRS_AT_ONCE = 5_000, 64


class Transfers(NamedTuple):
    """By pair: the `value` found, in units of capacity, its `bound`, and whether it is `proved`.

    The numbers are exact, or `inf`.
    """

    value: NDArray[Any]
    bound: NDArray[Any]
    proved: BoolArray


def transfers(
    network: ArrayNetwork,
    source: Int32Array,
    target: Int32Array,
    passable: BoolArray,
    request: Request,
) -> Transfers:
    """Each pair's maximum. Its paths may pass through the `passable` nodes, terminals or not.

    `request.report` hears of the pairs as they are settled.
    """
    network = replace(network, demands=None, cost=None)
    value = np.zeros(len(source), np.object_)
    if network.bidirected:
        bound, proved = value.copy(), np.ones(len(source), np.bool_)
        for pair, ends in enumerate(zip(source, target, strict=True)):
            value[pair], bound[pair], proved[pair] = _solved(
                _alone(network, ends, passable), request
            )
            request.report(1)
        return Transfers(value, bound, proved)
    flows, terminal = SingleFlows(network), network.terminal
    is_plain = _plain_terminals(network, passable)
    by_tree = is_plain[source] & is_plain[target]
    if by_tree.sum() < is_plain.sum():  # So few pairs are quicker one by one.
        by_tree[:] = False
    else:
        wanted, place = np.unique([source[by_tree], target[by_tree]], return_inverse=True)
        parent, capacity = _flow_tree(flows, terminal, wanted, ~passable)
        rank = np.argsort(np.argsort(capacity, kind="stable"))
        value[by_tree] = capacity[_narrowest_links(parent, rank, *place.reshape(2, -1))]
        request.report(int(by_tree.sum()))

    def one_flow(pair: int) -> float:
        sources, sinks = terminal == source[pair], terminal == target[pair]
        return flows.cut(sources, sinks, ~(passable | sources | sinks)).capacity

    rest = np.flatnonzero(~by_tree)
    with workers() as pool:
        each: Callable[..., Any] = pool.map if network.edge_count > _EDGES_FOR_THREADS else map
        for start in range(0, len(rest), _PAIRS_AT_ONCE):
            pairs = rest[start : start + _PAIRS_AT_ONCE]
            value[pairs] = np.array([*each(one_flow, pairs.tolist())], np.object_)
            request.report(len(pairs))
    return Transfers(value, value, np.ones(len(source), np.bool_))


def _plain_terminals(network: ArrayNetwork, passable: BoolArray) -> BoolArray:
    """The terminals whose pairs all see one undirected network: single nodes that are passable."""
    outer = network.terminal != INNER
    is_plain = np.bincount(network.terminal[outer]) == 1
    is_plain[network.terminal[outer & ~passable]] = False
    return np.asarray(is_plain & (network.undirected and network.node_capacity is None))


def _flow_tree(
    flows: SingleFlows, terminal: Int32Array, wanted: Int32Array, closed: BoolArray
) -> tuple[Int64Array, NDArray[Any]]:
    """A tree in which the narrowest link between two `wanted` terminals is their maximum.

    Link `k` joins terminal `k` to an earlier one, its parent, and has a capacity. This is
    Gusfield's form of Gomory and Hu's tree. Each terminal is cut from its parent, and adopts those
    of its later siblings that are on its side.
    """
    node = np.argsort(terminal)[np.searchsorted(np.sort(terminal), wanted)]
    parent, capacity = np.zeros(len(node), np.int64), np.full(len(node), inf, np.object_)
    for k in range(1, len(node)):
        capacity[k], side = flows.cut(terminal == wanted[k], terminal == wanted[parent[k]], closed)
        later = parent[k + 1 :]
        later[(later == parent[k]) & side[node[k + 1 :]]] = k
    return parent, capacity


@kernel
def _narrowest_links(
    parent: Int64Array, rank: Int64Array, source: Int64Array, target: Int64Array
) -> Int64Array:
    """For each pair of different terminals, the link of least `rank` on the way between them."""
    narrowest = np.maximum(source, target)
    for pair in range(len(source)):
        earlier, later = min(source[pair], target[pair]), narrowest[pair]
        while earlier != later:
            if rank[later] < rank[narrowest[pair]]:
                narrowest[pair] = later
            earlier, later = min(earlier, parent[later]), max(earlier, parent[later])
    return narrowest


def _alone(network: ArrayNetwork, ends: tuple[int, int], passable: BoolArray) -> ArrayNetwork:
    """The network with these two terminals only."""
    terminal = np.select([network.terminal == end for end in ends], [0, 1], INNER).astype(np.int32)
    is_open = passable | (terminal != INNER)
    capacity = network.capacity * (is_open[network.source] & is_open[network.target])
    return replace(network, capacity=capacity, terminal=terminal)


def _solved(network: ArrayNetwork, request: Request) -> tuple[Any, Any, bool]:
    """A walk and its reverse share the edges, so two terminals need a multiflow's solver."""
    try:
        found = solve_multiflow(network, Request(request.integer, request.time_limit, True))
    except Unbounded:
        return inf, inf, True
    assert not (faults := find_faults(network, found, request.integer)), faults
    return found.value, found.proof.bound, proves_maximum(found, request.integer)
