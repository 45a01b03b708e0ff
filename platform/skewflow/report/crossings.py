"""Which pairs' paths cross which edges and nodes."""

import numpy as np
from scipy.sparse import csr_array

from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.steps import edge_of
from skewflow_solver.tally import demand_of, path_nodes


def pair_of_paths(solution: Solution) -> Int64Array:
    """The number of the demand that each path serves."""
    arrays = solution.problem.arrays
    assert arrays.demands is not None
    return demand_of(arrays, arrays.demands, solution.path_arrays)


def crossings(solution: Solution, members: Int32Array) -> csr_array:
    """A row for each of `members` and a column for each demand, true where its paths cross that."""
    network, paths, pair = solution.network, solution.path_arrays, pair_of_paths(solution)
    row_of = np.full(network.edge_count + network.node_count, -1, np.int32)
    row_of[members] = np.arange(len(members))
    nodes, first_node = path_nodes(solution.problem.arrays, paths)
    rows, pairs = [], []
    for visited, first in (
        (row_of[edge_of(paths.steps)], paths.first_step),
        (row_of[network.edge_count + nodes], first_node),
    ):
        hits = np.flatnonzero(visited >= 0)
        rows.append(visited[hits])
        pairs.append(pair[np.searchsorted(first, hits, "right") - 1])
    cells = np.concatenate(rows), np.concatenate(pairs)
    shape = len(members), len(solution.service.units)
    return csr_array((np.ones(len(cells[0]), np.bool_), cells), shape)
