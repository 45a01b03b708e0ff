"""A solution of the path program: its columns with their amounts, and the rows' prices."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.paths import choose_paths, join_paths
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array


class Columns(NamedTuple):
    """Paths, each with the rows that it `uses`, its `commodity` and its `amount`.

    The `basic` ones are those of the simplex method's last basis, or else those with an amount.
    """

    paths: Paths
    uses: csc_array
    commodity: Int64Array
    amount: FloatArray
    basic: BoolArray

    @property
    def empty(self) -> BoolArray:
        return np.asarray(np.diff(self.paths.first_step) == 0)

    def chosen(self, kept: BoolArray) -> "Columns":
        paths, uses = choose_paths(self.paths, kept), self.uses[:, kept]
        return Columns(paths, uses, self.commodity[kept], self.amount[kept], self.basic[kept])

    def joined(self, *more: "Columns") -> "Columns":
        paths, uses, *rest = zip(self, *more, strict=True)
        return Columns(join_paths(paths), hstack(uses, format="csc"), *map(np.concatenate, rest))


@dataclass(frozen=True, eq=False)
class Solution:
    """It may overload rows, unless it comes from the simplex method.

    `load` is what the paths take from each row, and `price` is the row's dual. `tight` marks the
    full rows of the last basis. `added` and `added_basic` are by group of the upgrades. For a
    concurrent flow, a `congestion` of 1 costs `worth`, and that sets the scale of the prices.
    """

    columns: Columns
    load: FloatArray
    added: FloatArray
    added_basic: BoolArray
    price: FloatArray
    tight: BoolArray
    congestion: float = 1.0
    worth: float = 1.0

    @cached_property
    def flow(self) -> float:
        """The sum of the paths' amounts."""
        return float(self.columns.amount[~self.columns.empty].sum())


def dot(one: np.ndarray, other: np.ndarray) -> float:
    """The inner product. NumPy's own would round differently on another number of cores."""
    return float((one * other).sum())
