"""Which terminals have a route to or from another."""

from typing import TYPE_CHECKING

import numpy as np

from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.structure import components
from skewflow_solver.runtime.arrays import BoolArray, Int32Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def joined_terminals(network: ArrayNetwork, component: Int32Array) -> BoolArray:
    """The terminals that share a `component` with another."""
    terminal = network.terminal
    outer = terminal != INNER
    part, owner = np.unique(np.stack([component[outer], terminal[outer]]), axis=1)
    return np.isin(np.arange(network.terminal_count), owner[np.bincount(part)[part] > 1])


def routed_terminals(network: ArrayNetwork) -> BoolArray:
    """The terminals at which some walk to or from another terminal ends.

    It searches between halves of the terminals, and stops once all that might have a route do.
    """
    joined = joined_terminals(network, components(network, network.capacity != 0))
    if network.undirected or not joined.any():
        return joined
    from scipy.sparse import csr_array  # slow to import, and most solves need none of it

    graph, routed = step_graph(network), np.zeros(len(joined), np.bool_)
    ends = graph.tail[graph.open], graph.head[graph.open]
    shape = graph.node_count, graph.node_count
    forward = csr_array((np.ones(len(ends[0])), ends), shape=shape)
    searches = [(forward, 0)] if graph.reversible else [(forward, 0), (forward.T.tocsr(), 1)]
    for arcs, start in searches:
        for half in graph._replace(reversible=False).splits():
            reached = _reached(arcs, 2 * np.flatnonzero(half) + start)
            routed |= reached[1 - start : 2 * graph.terminals : 2] & ~half
            if (routed == joined).all():
                return routed
    return routed


def _reached(arcs: "csr_array", starts: np.ndarray) -> BoolArray:
    """The nodes that `starts` reach. The search begins at a new node, with an arc to each."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    root = arcs.shape[0]
    heads, firsts = np.append(arcs.indices, starts), np.append(arcs.indptr, arcs.nnz + len(starts))
    rooted = csr_array(
        (np.ones(len(heads)), heads.astype(np.int32), firsts.astype(np.int32)),
        shape=(root + 1, root + 1),
    )
    reached = np.zeros(root + 1, np.bool_)
    reached[breadth_first_order(rooted, root, return_predecessors=False)] = True
    return reached
