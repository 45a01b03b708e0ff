"""The path program as one HiGHS model, which keeps its basis while columns are added.

It maximises the sum of the paths' amounts, with a column for each path offered so far. A member of
a family of `rows` gets its row when the first path uses it. Adding either leaves the last solution
feasible, so the primal simplex method goes on from there.
"""

from collections.abc import Callable, Iterator, Sequence
from math import log2
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array

from skewflow_solver.core.multiflow import Paths, no_paths
from skewflow_solver.core.network import UNLIMITED
from skewflow_solver.core.paths import choose_paths, join_paths
from skewflow_solver.program.basis import starting_pivots
from skewflow_solver.program.rows import Rows, joined
from skewflow_solver.program.simplex import AT_OPTIMUM, new_simplex, run_simplex
from skewflow_solver.runtime.arrays import FloatArray, Int64Array
from skewflow_solver.runtime.stopping import should_stop

_OPTIONS = {
    "simplex_strategy": 4,  # primal
    "simplex_scale_strategy": 0,  # none, as the coefficients are 1 or 2
    "dual_feasibility_tolerance": 1e-9,
}
_NO_ROW = -1
_CROWDED = 2  # idle paths go when the model has this many times the steps of those in use


class Prices(NamedTuple):
    """For each member of one family, its row's dual, and the share of its limit that is in use."""

    price: FloatArray
    fullness: FloatArray


class Solved(NamedTuple):
    """The paths in use, their `amounts` in units of capacity, and each family's prices.

    They are `optimal` for the paths offered so far, unless the solve was cut short.
    """

    paths: Paths
    amounts: FloatArray
    prices: list[Prices]
    optimal: bool


Pricing = Callable[[Sequence[Prices]], Paths]


class PathModel:
    """The program, begun with the `paths` of an answer, whose amounts count `1 / denominator`.

    `prices` are a guess for each family, to any scale. They only choose the first basis. Each use
    of a member takes its `toll`, if there are tolls, from the 1 that a unit on a path is worth.
    `size` is about the value to expect, by default that of the paths.
    """

    def __init__(
        self,
        families: Sequence[Rows],
        paths: Paths,
        denominator: int,
        prices: list[FloatArray],
        toll: FloatArray | None = None,
        size: float | None = None,
    ) -> None:
        self.rows, self._toll = joined(families), toll
        self._family_ends = np.cumsum([len(family.limit) for family in families])[:-1]
        self._row_of = np.full(len(self.rows.limit), _NO_ROW, np.int32)
        self.paths = no_paths()
        # The tolerances of HiGHS are absolute, so it is always given a value near 2^20.
        size = size or max((paths.amount / denominator).sum(), 1)
        self._unit = 2.0 ** (round(log2(size)) - 20)
        self._highs = new_simplex(_OPTIONS)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._start(paths, denominator, np.concatenate(prices))

    def rounds(self, pricing: Pricing, pivots: float) -> Iterator[Solved]:
        """Solve, add the paths that `pricing` offers, and so on until it has none.

        The last solve is cut short once all have made so many `pivots`, or at the caller's
        deadline.
        """
        value = 0.0
        while not should_stop():
            pivots -= run_simplex(self._highs, pivots)
            if (solved := self._solved()) is None:
                return
            yield solved
            if not solved.optimal or should_stop():
                return
            paths = pricing(solved.prices)
            if not len(paths.amount):
                return
            # Paths go only after a gain, so the rounds cannot run in a circle.
            crowded = len(self.paths.steps) > _CROWDED * len(solved.paths.steps)
            worth = self._highs.getObjectiveValue()
            if crowded and worth > value:
                self._drop_idle_paths()
            value = worth
            self._add(paths, self.rows.uses(paths), np.full(len(paths.amount), np.inf))

    def _worth(self, uses: csc_array) -> FloatArray:
        return np.ones(uses.shape[1]) if self._toll is None else 1 - uses.T @ self._toll

    def _solved(self) -> Solved | None:
        solution, optimal = self._highs.getSolution(), self._highs.getModelStatus() in AT_OPTIMUM
        if not (optimal or (solution.value_valid and solution.dual_valid)):
            return None
        amounts = np.array(solution.col_value) * self._unit
        # A member with no row has the number -1, and so reads the zero that is appended here.
        price = np.maximum(np.append(solution.row_dual, 0), 0)[self._row_of]
        load = np.append(solution.row_value, 0)[self._row_of] * self._unit
        fullness = load / np.maximum(self.rows.limit, 1)
        by_family = (np.split(values, self._family_ends) for values in (price, fullness))
        return Solved(
            paths=choose_paths(self.paths, amounts > 0),
            amounts=amounts[amounts > 0],
            prices=list(map(Prices, *by_family)),
            optimal=optimal,
        )

    def _drop_idle_paths(self) -> None:
        """Delete the paths that carry nothing and are outside the basis. Empty ones stay."""
        kept = np.array(self._highs.getSolution().col_value) > 0
        kept |= np.diff(self.paths.first_step) == 0
        _, basic = self._highs.getBasicVariables()
        kept[basic[basic >= 0]] = True
        idle = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteCols(len(idle), idle)
        self.paths = choose_paths(self.paths, kept)

    def _start(self, paths: Paths, denominator: int, price: FloatArray) -> None:
        """Make the answer a basic solution, so that no pivot is spent on finding it again.

        A path outside the basis must be at a bound, so its amount becomes its upper bound. If more
        is worth sending along it, pricing offers it again as a column without one.
        """
        uses = self.rows.uses(paths)
        is_full = np.isclose(uses @ paths.amount / denominator, self.rows.limit, rtol=1e-15, atol=0)
        basic, tight = starting_pivots(uses, price * is_full)
        upper = paths.amount / denominator / self._unit
        upper[basic] = np.inf
        self._add(paths, uses, upper)
        status, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        columns = np.full(len(upper), status.kUpper, object)
        rows = np.full(self._highs.getNumRow(), status.kBasic, object)
        columns[basic], rows[self._row_of[tight]] = status.kBasic, status.kUpper
        basis.col_status, basis.row_status, basis.alien = columns.tolist(), rows.tolist(), False
        self._highs.setBasis(basis)

    def _add(self, paths: Paths, uses: csc_array, upper: FloatArray) -> None:
        used = np.bincount(uses.indices, minlength=len(self._row_of)) > 0
        self._add_rows(np.flatnonzero(used & (self._row_of == _NO_ROW)))
        row = self._row_of[uses.indices]
        kept = row != _NO_ROW
        first = np.append(0, np.cumsum(kept, dtype=np.int32))[uses.indptr]
        count, entries = len(upper), (first[:-1], row[kept], uses.data[kept].astype(np.float64))
        self._highs.addCols(count, self._worth(uses), np.zeros(count), upper, first[-1], *entries)
        self.paths = join_paths([self.paths, paths])

    def _add_rows(self, members: Int64Array) -> None:
        members = members[self.rows.limit[members] != UNLIMITED]
        count, limit = len(members), self.rows.limit[members] / self._unit
        self._row_of[members] = self._highs.getNumRow() + np.arange(count)
        no_entries = np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0)
        self._highs.addRows(count, np.full(count, -np.inf), limit, 0, *no_entries)
