"""Coming near the optimum for demands quickly, by the method of multipliers.

A member's price rises as its load passes its limit, and falls while it has room. Each column in
turn trades flow with its pair's key, until the two cost the same or one is empty. This is how
traffic finds its equilibrium. Unlike the simplex method's, these prices change little from one
round to the next.
"""

import numpy as np

from skewflow_solver.planning.standing import Standing
from skewflow_solver.runtime.arrays import FloatArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint

_SWEEPS = 12  # over the columns in one round, each from the prices of the last
_BENDS = 8  # the most times that a price may reach zero, or leave it, in one move
_NOTHING = 1e-14  # a price that cannot be told from zero

_Moves = tuple[Int64Array, Int32Array, FloatArray, FloatArray]
"""The matrix of `Trades` by column, as starts, members and changes of load; and their `cost`."""

_Members = tuple[FloatArray, FloatArray, FloatArray]
"""By member: the price, which counts only above zero; its rise for a unit of load; the load."""


def balance(now: Standing, steepness: float, pull: float) -> None:
    """One round, in place. An overload of 100% raises a price by `steepness`.

    A sweep starts from prices that have gone only the share `pull` of the way to the last one's.
    Going all the way can make them swing for ever.
    """
    trades, amount = now.trades(), now.columns.amount.copy()
    matrix, keys = trades.matrix, trades.key[now.columns.pair[trades.others]]
    moves = (
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int32),
        matrix.data,
        trades.cost,
    )
    limit = np.where(np.isfinite(now.limit), now.limit, 0)
    rise = steepness / now.stretch
    slope = np.where(limit > 0, rise / np.maximum(limit, 1), 0)
    for _ in range(_SWEEPS):
        checkpoint()
        price = now.price + slope * (now.load - limit * now.stretch)
        _sweep(moves, trades.others, keys, amount, (price, slope, now.load))
        if now.scaled:
            drop = _drop_to(now.worth, price, limit)
            price -= drop * (limit > 0)
            now.stretch += drop / rise
        now.price = (1 - pull) * now.price + pull * np.maximum(price, 0)
    now.columns = now.columns._replace(amount=amount, basic=amount > 0)
    now.price, now.tight = np.maximum(price, 0), np.zeros_like(now.tight)


def _drop_to(volume: float, price: FloatArray, limit: FloatArray) -> float:
    """What to take from every price, so that those left above zero have this volume."""
    order = np.flatnonzero(limit)
    order = order[np.argsort(-price[order])]
    return float(((np.cumsum((price * limit)[order]) - volume) / np.cumsum(limit[order])).max())


@kernel
def _sweep(
    moves: _Moves, columns: Int64Array, keys: Int64Array, amount: FloatArray, members: _Members
) -> None:
    (start, member, change, _), (price, slope, load) = moves, members
    for trade in range(len(columns)):
        moved = _best_move(moves, members, trade, 1, amount[keys[trade]])
        if not moved and amount[columns[trade]]:
            moved = -_best_move(moves, members, trade, -1, amount[columns[trade]])
        if moved:
            amount[columns[trade]] += moved
            amount[keys[trade]] -= moved
            for k in range(start[trade], start[trade + 1]):
                load[member[k]] += change[k] * moved
                price[member[k]] += change[k] * moved * slope[member[k]]


@helper
def _best_move(moves: _Moves, members: _Members, trade: int, way: int, most: float) -> float:
    """How much to move, up to `most`, from the key if `way` is 1 and to it if -1.

    The gain for a unit falls along straight lines, with a bend wherever a price passes zero.
    """
    (start, member, change, cost), (price, slope, _), moved = moves, members, 0.0
    gain = -way * cost[trade]
    for k in range(start[trade], start[trade + 1]):
        gain -= way * change[k] * max(price[member[k]], 0)
    for _bend in range(_BENDS):
        if gain <= _NOTHING:
            break
        fall, reach = 0.0, most - moved
        for k in range(start[trade], start[trade + 1]):
            rate = slope[member[k]] * change[k] * way
            now = price[member[k]] + rate * moved
            if now > (-_NOTHING if rate > 0 else _NOTHING):
                fall += change[k] * way * rate
            if now * rate < 0 and abs(now) > _NOTHING:
                reach = min(reach, -now / rate)
        if gain < fall * reach:
            return float(moved + gain / fall)
        if reach >= most - moved:
            return most
        moved, gain = moved + reach, gain - fall * reach
    return moved
