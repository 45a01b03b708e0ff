"""Where the program for demands stands: its columns with their amounts, and the members' prices.

Each pair's demand is shared among its columns. Those are its paths and, unless the demands are
scaled, the empty path, which holds what is not served and is 1 long. Scaled demands are routed in
full, and all capacities are stretched until they fit; the factor is 1 over that stretch.

All of this is in floats, in units of capacity. It only guides.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.paths import choose_paths, join_paths
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array


class Columns(NamedTuple):
    """Paths, each with the members that it `uses`, its `pair` and its `amount`.

    The `basic` ones are those of the simplex method's last basis, or else those with an amount.
    """

    paths: Paths
    uses: csc_array
    pair: Int64Array
    amount: FloatArray
    basic: BoolArray

    @property
    def empty(self) -> BoolArray:
        return np.asarray(np.diff(self.paths.first_step) == 0)

    def chosen(self, kept: BoolArray) -> "Columns":
        paths, uses = choose_paths(self.paths, kept), self.uses[:, kept]
        return Columns(paths, uses, self.pair[kept], self.amount[kept], self.basic[kept])

    def joined(self, more: "Columns") -> "Columns":
        uses = hstack([self.uses, more.uses], format="csc")
        pair, amount = np.append(self.pair, more.pair), np.append(self.amount, more.amount)
        paths, basic = join_paths([self.paths, more.paths]), np.append(self.basic, more.basic)
        return Columns(paths, uses, pair, amount, basic)


class Trades(NamedTuple):
    """The ways to move flow. The column that has most of a pair's demand is the pair's `key`.

    Moving a unit from its key to column `others[k]` changes the loads by column `k` of `matrix`,
    and the tolls and what is not served by `cost[k]`.
    """

    key: Int64Array
    others: Int64Array
    matrix: csc_array
    cost: FloatArray


@dataclass(eq=False)
class Standing:
    """`wanted` is by pair, and the other arrays by member. What is unlimited is infinite.

    A member is as long as its `price` and its `toll`, which stands for its cost. `tight` marks the
    full members of the last basis. For scaled demands, a `stretch` of 1 costs `worth`, and that is
    also the sum of limit times price.
    """

    wanted: FloatArray
    scaled: bool
    limit: FloatArray
    columns: Columns
    load: FloatArray
    price: FloatArray
    toll: FloatArray
    tight: BoolArray
    stretch: float = 1.0
    worth: float = 1.0

    def trades(self) -> Trades:
        columns, empty = self.columns, self.columns.empty
        order = np.lexsort((-columns.amount, ~columns.basic, columns.pair))
        is_key = np.diff(columns.pair[order], prepend=-1) != 0
        key, others = order[is_key], order[~is_key]
        keys = key[columns.pair[others]]
        matrix = (columns.uses[:, others] - columns.uses[:, keys]).astype(np.float64)
        return Trades(key, others, matrix, matrix.T @ self.toll + empty[others] - empty[keys])

    @property
    def flow(self) -> float:
        """The sum of the paths' amounts."""
        return float(self.columns.amount[~self.columns.empty].sum())

    @property
    def paid(self) -> float:
        return float(self.toll @ self.load)

    @property
    def fullness(self) -> FloatArray:
        return self.load / np.maximum(self.limit, 1)

    @property
    def score(self) -> float:
        """The factor that fits, or the value that is left once each overload is taken away."""
        if self.scaled:
            return float(1 / self.fullness.max())
        return self.flow - float(np.maximum(self.load - self.limit, 0).sum())
