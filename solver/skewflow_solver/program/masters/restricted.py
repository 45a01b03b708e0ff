"""The restricted master: the path program over the columns at hand, in the form of key paths.

Each commodity's fullest column is its *key*, and takes whatever the others leave (Barnhart and
others, 1995). A variable moves flow from the key to one other column, so it touches only the rows
in which the two differ, and a commodity with one column is no part of the program:

    minimise    cost @ x
    subject to  matrix @ x <= high
                the sum of x <= demand     for each group, which is a commodity's variables
                0 <= x <= upper

The upgrades come after those variables, and the last are the congestion or else *overloads*. Those
keep the program feasible, at a cost above what any overload could gain.
"""

from dataclasses import replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from skewflow_solver.program.model import Program, counted
from skewflow_solver.program.objectives import Charges
from skewflow_solver.program.solution import Columns, Solution, dot
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array

_OVERLOAD_COST = 2.0
_OVER_DEMAND = 1e-10  # the share by which rounding errors may take a commodity past its demand
_UPGRADES_A_PATH = 4  # a guess, for the scale of the prices
_FAR_WIDER = 1e4  # For a concurrent flow, a row so many times as wide as all flow is left out.


class Point(NamedTuple):
    """Values of the master's variables and duals of its rows, with any basis that they have.

    `full` marks the groups whose keys are outside that basis.
    """

    x: FloatArray
    price: FloatArray
    basic: BoolArray
    tight: BoolArray
    full: BoolArray


class Master:
    """The master round a solution, which is its `start`.

    Group `k` has the variables `first[k]:first[k + 1]`, whose sum is never above `most[k]`. The
    methods take their scales from `size`, which is about the most flow to expect, each row's
    `width`, and the `typical_price` of a route. A row with no price is left out if it has the share
    `spare` of its limit to spare, so the next solution may overload it. The rows of each layer
    stand together, from its `first_row`.
    """

    def __init__(
        self, program: Program, solution: Solution, charges: Charges, spare: float = inf
    ) -> None:
        self._program, self._solution = program, solution
        columns, empty = solution.columns, solution.columns.empty
        self._key, self._others = key, others = _keys_and_others(columns, len(program.demand))
        commodity = columns.commodity[others]
        self.first = np.append(np.flatnonzero(np.diff(commodity, prepend=-1)), len(others))
        self._commodities = commodity[self.first[:-1]]
        self.demand = program.demand[self._commodities]

        own = columns.uses[:, others]
        self._moves = own - columns.uses[:, key[commodity]]
        on_keys = np.zeros(len(empty))
        on_keys[key] = np.where(empty[key], 0, program.demand)
        self._key_load = columns.uses @ on_keys
        cost = self._moves.T @ charges.toll + empty[others] - empty[key[commodity]]
        upper = program.demand[commodity]
        if not program.concurrent:
            upper = np.minimum(upper, 2 * _narrowest(own, program.widest))
        self.group = np.repeat(np.arange(len(self.demand)), np.diff(self.first))
        self.most = np.minimum(self.demand, 2 * np.bincount(self.group, upper, len(self.demand)))
        self.size = max(solution.flow, upper[~empty[others]].max(initial=0) / 2) or 1.0

        self._choose_rows(spare)
        self._add_other_variables(cost, upper, charges)

        paid = charges.on(solution.load, solution.added * solution.congestion)
        unpaid = solution.worth * solution.congestion if program.concurrent else self.size
        bought = solution.added[charges.charge > 0].sum()
        of_upgrades = dot(charges.charge, solution.added) / bought if bought else 0.0
        self.typical_objective = paid or unpaid
        self.typical_price = max(paid / self.size, _UPGRADES_A_PATH * of_upgrades) or 1.0

    @cached_property
    def start_pairs(self) -> tuple[FloatArray, FloatArray]:
        """The start's variables, and the slacks of the rows and groups; and the dual of each.

        At the optimum none is negative, and one of each pair is zero.
        """
        start, count, groups = self.start, len(self.group), len(self.demand)
        reduced, of_groups = self.cost + self.matrix.T @ start.price, np.zeros(groups)
        np.maximum.at(of_groups, self.group, -reduced[:count])
        reduced[:count] += of_groups[self.group]
        on_keys = self.most - np.bincount(self.group, start.x[:count], groups)
        primal = np.concatenate([start.x, self.high - self.matrix @ start.x, on_keys])
        return primal, np.concatenate([reduced, start.price, of_groups])

    @cached_property
    def gap(self) -> float:
        """About how far the start is from the optimum, as a share of the typical objective."""
        primal, dual = self.start_pairs
        overload = np.maximum(-primal, 0).sum() * self.typical_price
        return float((dot(abs(primal), abs(dual)) + overload) / self.typical_objective)

    def solution_at(self, point: Point) -> Solution:
        program, before, others, key = self._program, self._solution, self._others, self._key
        columns, x = before.columns, np.maximum(point.x, 0)
        moved, commodity = x[: len(others)], columns.commodity[others]
        # An interior point that has not converged may move more than a commodity's demand.
        total, demand = np.bincount(commodity, moved)[commodity], program.demand[commodity]
        is_over = total > demand * (1 + _OVER_DEMAND)
        moved[is_over] *= demand[is_over] / total[is_over]
        amount, basic = np.zeros(len(columns.amount)), np.zeros(len(columns.amount), np.bool_)
        amount[others], basic[others] = moved, point.basic[: len(others)]
        amount[key] = np.maximum(program.demand - np.bincount(commodity, moved, len(key)), 0)
        basic[key] = True
        basic[key[self._commodities[point.full & (self.demand < inf)]]] = False
        # A column that has all of a demand takes the place of its key.
        has_all = ~basic[others] & (moved > (1 - 1e-12) * program.demand[commodity])
        basic[np.isin(columns.commodity, commodity[has_all])] = False
        basic[others[has_all]] = True
        basic[key[np.bincount(columns.commodity, basic, len(key)) == 0]] = True

        congestion = x[-1] / before.worth if program.concurrent else 1.0
        bought = slice(len(others), len(others) + len(self._groups))
        added, added_basic = np.zeros_like(before.added), np.zeros_like(before.added_basic)
        added[self._groups] = x[bought] * self._group_scale / (congestion or 1)
        added_basic[self._groups] = point.basic[bought]
        price, tight = np.zeros_like(before.price), np.zeros_like(before.tight)
        price[self._rows], tight[self._rows] = point.price * self._row_scale, point.tight
        return replace(
            before,
            columns=columns._replace(amount=amount, basic=basic),
            load=self._key_load + self._moves @ moved,
            added=added,
            added_basic=added_basic,
            price=price,
            tight=tight,
            congestion=congestion or before.congestion / _FAR_WIDER,
        )

    def _choose_rows(self, spare: float) -> None:
        """Keep the rows that could be full, and the upgrades of those, with their own rows."""
        program, solution = self._program, self._solution
        limit, paths_rows = program.limit, len(program.whole_limit)
        at_stake = np.bincount(self._moves.indices, minlength=len(limit)) > 0
        if program.concurrent:
            at_stake |= self._key_load > 0
            at_stake &= limit * solution.congestion < _FAR_WIDER * self.size
        else:
            at_stake |= self._key_load > limit
            at_stake &= limit < inf
        if spare < inf and solution.flow and np.isfinite(program.demand).all():
            is_crowded = solution.load >= (1 - spare) * limit * solution.congestion
            at_stake &= is_crowded | (solution.price > 0)
        upgrades = program.upgrades
        self._groups = np.unique(upgrades.group[at_stake[upgrades.edges]])
        self._groups = self._groups[upgrades.most[self._groups] > 0]
        if len(upgrades.limit):
            at_stake[paths_rows:] = upgrades.rows[:, self._groups].sum(axis=1) > 0
        rows, layer = np.flatnonzero(at_stake), program.layer
        self._rows = rows = rows[np.argsort(layer[rows], kind="stable")]
        self.first_row = np.append(np.flatnonzero(np.diff(layer[rows], prepend=-1)), len(rows))

        # Money has no natural scale, so the rows of the upgrades are made as wide as the flow.
        width = limit[rows] * solution.congestion
        self._row_scale = np.divide(self.size, width, np.ones(len(rows)), where=rows >= paths_rows)
        width *= self._row_scale
        widths = width[(width > 0) & (rows < paths_rows)]
        self.width = np.where(width > 0, width, np.median(widths) if len(widths) else self.size)

    def _add_other_variables(self, cost: FloatArray, upper: FloatArray, charges: Charges) -> None:
        program, solution, rows = self._program, self._solution, self._rows
        limit, groups = program.limit[rows] * self._row_scale, self._groups
        blocks, self._group_scale = [self._moves[rows]], np.ones(0)
        if len(groups):
            bought = csc_array(program.upgrade_columns[:, groups][rows] * self._row_scale[:, None])
            # An upgrade that is far too dear is counted in small units, so that no entry passes 1.
            self._group_scale = 1 / _reduced(np.maximum, abs(bought.data), bought.indptr, 1.0)
            bought.data *= np.repeat(self._group_scale, np.diff(bought.indptr))
            blocks.append(bought)
        added = solution.added[groups] * solution.congestion / self._group_scale
        if program.concurrent:
            self.high = -self._key_load[rows]
            last = csc_array(
                (-limit / solution.worth, np.arange(len(rows)), [0, len(rows)]), (len(rows), 1)
            )
            last_x, last_cost = np.array([solution.congestion * solution.worth]), np.ones(1)
        else:
            self.high = limit - self._key_load[rows]
            over = np.flatnonzero(self.high < 0)
            last = -counted(over, np.arange(len(over) + 1), len(rows))
            last_x, last_cost = np.zeros(len(over)), np.full(len(over), _OVERLOAD_COST)
        self.matrix = hstack([*blocks, last], format="csc")
        self.cost = np.concatenate([cost, charges.charge[groups] * self._group_scale, last_cost])
        self.upper = np.append(upper, np.full(len(self.cost) - len(upper), inf))
        columns, others = solution.columns, self._others
        self.start = Point(
            x=np.concatenate([columns.amount[others], added, last_x]),
            price=solution.price[rows] / self._row_scale,
            basic=np.concatenate([columns.basic[others], solution.added_basic[groups], last_x > 0]),
            tight=solution.tight[rows],
            full=np.zeros(len(self.demand), np.bool_),
        )


def _keys_and_others(columns: Columns, commodities: int) -> tuple[Int64Array, Int64Array]:
    """Each commodity's fullest basic column, and all other columns in order of commodity."""
    rank, highest = np.where(columns.basic, columns.amount, -1), np.full(commodities, -1.0)
    np.maximum.at(highest, columns.commodity, rank)
    fullest = np.flatnonzero(rank == highest[columns.commodity])
    key = np.zeros(commodities, np.int64)
    np.maximum.at(key, columns.commodity[fullest], fullest)
    others = np.flatnonzero(key[columns.commodity] != np.arange(len(rank)))
    return key, others[np.argsort(columns.commodity[others], kind="stable")]


def _narrowest(uses: csc_array, limit: FloatArray) -> FloatArray:
    """Each column's least limit, which keeps the variables of an unlimited demand bounded."""
    return _reduced(np.minimum, limit[uses.indices], uses.indptr, inf)


def _reduced(how: np.ufunc, entries: FloatArray, first: Int64Array, default: float) -> FloatArray:
    """One number for each column of a sparse matrix, or `default` if it has no entries."""
    result, has_entries = np.full(len(first) - 1, default), np.diff(first) > 0
    result[has_entries] = how.reduceat(entries, first[:-1][has_entries])
    return result
