"""Coming near the master's optimum quickly, by the method of multipliers.

A row's price rises as its load passes its limit, and falls while it has room. Each variable in turn
moves until it gains no more at those prices, as traffic finds its equilibrium. Unlike the simplex
method's, these prices change little from one round to the next.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.program.masters.restricted import Master, Point
from skewflow_solver.runtime.arrays import FloatArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint

_SWEEPS = 12  # over the variables in one round, each from the prices of the last
_NEWTON_STEPS = 40  # the most in one move
_NEAR_ENOUGH = 1e-3  # the share of its first gain at which a move ends
_NOTHING = 1e-14  # a gain that cannot be told from zero


class _Variables(NamedTuple):
    """The master's matrix by column. `key` is the place in `x` from which each one takes."""

    first: Int64Array
    row: Int32Array
    change: FloatArray
    cost: FloatArray
    upper: FloatArray
    key: Int64Array


_Rows = tuple[FloatArray, FloatArray]
"""By row: the price, which counts only above zero, and its rise for a unit of load."""


def balance(master: Master, steepness: float, pull: float) -> Point:
    """One round from the master's start. An overload of 100% adds `steepness` typical prices.

    A sweep starts from prices that have gone only the share `pull` of the way to the last one's.
    Going all the way can make them swing for ever.
    """
    matrix, start, count = master.matrix, master.start, len(master.cost)
    groups = len(master.demand)
    group = np.pad(master.group, (0, count - len(master.group)), constant_values=groups)
    on_keys = np.append(master.demand, np.inf) - np.bincount(group, start.x, groups + 1)
    x = np.append(start.x, np.maximum(on_keys, 0))
    entries = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
    variables = _Variables(*entries, master.cost, master.upper, count + group)
    slope = steepness * master.typical_price / master.width
    multiplier, excess = start.price, slope * (matrix @ start.x - master.high)
    for _ in range(_SWEEPS):
        checkpoint()
        price = multiplier + excess
        _sweep(variables, x, (price, slope))
        excess = price - multiplier
        multiplier = (1 - pull) * multiplier + pull * np.maximum(price, 0)
    x, no_basis = x[:count], np.zeros_like(start.tight)
    return Point(x, np.maximum(price, 0), x > 0, no_basis, start.full)


@kernel
def _sweep(variables: _Variables, x: FloatArray, rows: _Rows) -> None:
    (first, row, change, cost, upper, key), (price, slope) = variables, rows
    for variable in range(len(cost)):
        gain = -cost[variable]
        for k in range(first[variable], first[variable + 1]):
            gain -= change[k] * max(price[row[k]], 0)
        most = min(x[key[variable]], upper[variable] - x[variable]) if gain > 0 else x[variable]
        if abs(gain) > _NOTHING and most > 0:
            moved = _best_move(variables, rows, variable, gain, most)
            x[variable] += moved
            x[key[variable]] -= moved
            for k in range(first[variable], first[variable + 1]):
                price[row[k]] += change[k] * moved * slope[row[k]]


@helper
def _best_move(
    variables: _Variables, rows: _Rows, variable: int, first_gain: float, most: float
) -> float:
    """How far to move a variable, by at most `most` either way, by Newton's method.

    The gain for a unit falls along straight lines, with a bend wherever a price passes zero.
    """
    (first, row, change, cost, _, _), (price, slope) = variables, rows
    way = 1.0 if first_gain > 0 else -1.0
    low, high, moved = 0.0, np.inf, 0.0
    for _step in range(_NEWTON_STEPS):
        gain, fall = -way * cost[variable], 0.0
        for k in range(first[variable], first[variable + 1]):
            rate = slope[row[k]] * change[k] * way
            now = price[row[k]] + rate * moved
            if now > 0:
                gain -= way * change[k] * now
                fall += way * change[k] * rate
        if abs(gain) <= _NEAR_ENOUGH * abs(first_gain) or (gain > 0 and moved == most):
            return way * moved
        if gain > 0:
            low = moved
        else:
            high = moved
        moved = min(moved + gain / fall, most) if fall else most
        if high < np.inf and not low < moved < high:
            moved = (low + high) / 2
    return way * low
