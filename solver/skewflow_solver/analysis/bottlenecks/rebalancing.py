"""A quick test for a balanced bidirected network, where widening an edge unbalances its ends.

If narrowing edges that are in no minimum cut restores the balance, and the change is small enough,
then only the widened edge changes the cuts. The maximum is again half their sum, and so it rises.
"""

import numpy as np

from skewflow_solver.analysis.reach import reached
from skewflow_solver.core.network import ArrayNetwork
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.steps import mate
from skewflow_solver.runtime.arrays import BoolArray


def can_rebalance(network: ArrayNetwork, loose: BoolArray) -> BoolArray:
    """The edges whose ends can both be balanced again by narrowing `loose` edges.

    That takes a walk which leaves the end on the edge's own side, and then reaches a terminal or
    comes back on that side. It can come back once it meets a node where walks can turn round.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = step_graph(network)
    steps = graph.open & np.repeat(loose, 2)
    tail, head, nodes = graph.tail[steps], graph.head[steps], np.arange(graph.node_count)
    arcs = coo_array((np.ones(len(tail), np.bool_), (tail, head)), (len(nodes),) * 2)
    _, component = connected_components(arcs, connection="strong")
    goals = (nodes < 2 * graph.terminals) | (component == component[mate(nodes)])
    settled = reached(head, tail, nodes[goals], len(nodes))[graph.tail]
    return settled[0::2] & settled[1::2]
