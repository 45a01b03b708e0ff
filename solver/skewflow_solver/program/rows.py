"""The families of rows that a path program is made of: a named function for each.

A family has members, such as edges. Each member has a limit on the total amount of the paths that
use it. The model, its starting basis and the rounding know no more of a family than that.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, vstack

from skewflow_solver.arrays import Int64Array
from skewflow_solver.multiflow import Paths
from skewflow_solver.network import UNLIMITED
from skewflow_solver.steps import edge_of


class Rows(NamedTuple):
    """One family. `uses` gives a matrix, by member and path, of how often the path uses the member.

    `limit` is in units of capacity. A member that is `UNLIMITED` gets no row.
    """

    limit: Int64Array
    uses: Callable[[Paths], csc_array]


def edge_rows(capacity: Int64Array, ceiling: int) -> Rows:
    """No edge carries more than its capacity.

    No path takes an edge more than twice. So if the value is at most `ceiling`, an edge of well
    over twice that capacity cannot be filled.
    """

    def uses(paths: Paths) -> csc_array:
        entries = np.ones(len(paths.steps), np.int8), edge_of(paths.steps), paths.first_step.copy()
        matrix = csc_array(entries, shape=(len(capacity), len(paths.amount)))
        matrix.sum_duplicates()
        return matrix

    return Rows(np.where(capacity > 2 * ceiling + 2, UNLIMITED, capacity), uses)


def joined(families: Sequence[Rows]) -> Rows:
    """The families as one, with their members in turn."""

    def uses(paths: Paths) -> csc_array:
        return vstack([family.uses(paths) for family in families], format="csc")

    return Rows(np.concatenate([family.limit for family in families]), uses)
