"""The families of rows that a path program is made of: a named function for each.

A family has members, such as edges. Each member has a limit on the total amount of the paths that
use it. The model, its starting basis and the rounding know no more of a family than that.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, vstack

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork
from skewflow_solver.core.steps import edge_of
from skewflow_solver.core.tally import path_nodes
from skewflow_solver.runtime.arrays import Int32Array, Int64Array


class Rows(NamedTuple):
    """One family. `uses` gives a matrix, by member and path, of how often the path uses the member.

    `limit` is in units of capacity. A member that is `UNLIMITED` gets no row.
    """

    limit: NDArray[Any]
    uses: Callable[[Paths], csc_array]


def edge_rows(capacity: Int64Array, ceiling: int) -> Rows:
    """No edge carries more than its capacity.

    No path takes an edge more than twice. So if the value is at most `ceiling`, an edge of well
    over twice that capacity cannot be filled.
    """

    def uses(paths: Paths) -> csc_array:
        return _counted(edge_of(paths.steps), paths.first_step.copy(), len(capacity))

    return Rows(np.where(capacity > 2 * ceiling + 2, UNLIMITED, capacity), uses)


def member_rows(network: ArrayNetwork, ceiling: int = CAPACITY_LIMIT) -> Rows:
    """No edge carries more than its capacity, and no node is visited by more than its own."""
    edges = edge_rows(network.capacity, ceiling)
    if network.node_capacity is None:
        return edges

    def visits(paths: Paths) -> csc_array:
        return _counted(*path_nodes(network, paths), network.node_count)

    return joined([edges, Rows(network.node_capacity, visits)])


def one_use_each(member: Int64Array, members: int) -> csc_array:
    """The matrix in which path `p` uses `member[p]` alone."""
    return _counted(member.astype(np.int32), np.arange(len(member) + 1), members)


def _counted(used: Int32Array, first: Int64Array, members: int) -> csc_array:
    """The matrix in which path `p` uses the members `used[first[p]:first[p + 1]]`."""
    matrix = csc_array((np.ones(len(used), np.int8), used, first), shape=(members, len(first) - 1))
    matrix.sum_duplicates()
    return matrix


def joined(families: Sequence[Rows]) -> Rows:
    """The families as one, with their members in turn."""

    def uses(paths: Paths) -> csc_array:
        return vstack([family.uses(paths) for family in families], format="csc")

    return Rows(np.concatenate([family.limit for family in families]), uses)
