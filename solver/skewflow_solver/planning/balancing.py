"""Coming near the optimum for demands quickly, by the method of multipliers.

A member's price rises as its load passes its limit, and falls while it has room. Each pair in turn
moves flow from its dearer columns to its cheapest, until they cost the same. This is how traffic
finds its equilibrium, and unlike the simplex method's, these prices change little from one round to
the next.
"""

import numpy as np

from skewflow_solver.arrays import FloatArray, Int32Array, Int64Array
from skewflow_solver.jit import helper, kernel
from skewflow_solver.planning.standing import Standing
from skewflow_solver.stopping import checkpoint

_UPDATES, _SWEEPS = 3, 3  # new multipliers in a round, and sweeps over the pairs for each
_BENDS = 8  # the most times that a price may reach zero, or leave it, in one move
_NOTHING = 1e-14  # a price that cannot be told from zero

_Uses = tuple[Int64Array, Int32Array, FloatArray]
"""A matrix by column: where each column begins, its members, and how often it uses each."""

_Members = tuple[FloatArray, FloatArray, FloatArray]
"""By member: the price, which counts only above zero; its rise for a unit of load; the load."""


def balance(now: Standing, steepness: float) -> None:
    """One round, in place. An overload of 100% raises a price by `steepness`."""
    columns, amount = now.columns, now.columns.amount.copy()
    order = np.argsort(columns.pair, kind="stable")
    order = order[np.bincount(columns.pair)[columns.pair[order]] > 1]
    first = np.append(np.flatnonzero(np.diff(columns.pair[order], prepend=-1)), len(order))
    matrix = columns.uses[:, order]
    uses = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data * 1.0
    fixed, moving = matrix.T @ now.toll + columns.empty[order], amount[order]
    limit = np.where(np.isfinite(now.limit), now.limit, 0)
    rise = steepness / now.stretch
    slope = np.where(limit > 0, rise / np.maximum(limit, 1), 0)
    for _ in range(_UPDATES):
        price = now.price + slope * (now.load - limit * now.stretch)
        for _ in range(_SWEEPS):
            checkpoint()
            _sweep(uses, first, fixed, moving, (price, slope, now.load))
            if now.scaled:
                drop = _drop_to(now.worth, price, limit)
                price -= drop * (limit > 0)
                now.stretch += drop / rise
        now.price = np.maximum(price, 0)
    amount[order] = moving
    now.columns, now.tight = columns._replace(amount=amount, basic=amount > 0), now.price > 0


def _drop_to(volume: float, price: FloatArray, limit: FloatArray) -> float:
    """What to take from every price, so that those left above zero have this volume."""
    order = np.flatnonzero(limit)
    order = order[np.argsort(-price[order])]
    return float(((np.cumsum((price * limit)[order]) - volume) / np.cumsum(limit[order])).max())


@kernel
def _sweep(
    uses: _Uses, first: Int64Array, fixed: FloatArray, amount: FloatArray, members: _Members
) -> None:
    """Let each pair, whose columns are `first[k]:first[k + 1]`, move flow to its cheapest."""
    (start, member, times), (price, slope, load) = uses, members
    change, changed = np.zeros(len(price)), np.empty(len(price), np.int32)
    for pair in range(len(first) - 1):
        best, least = -1, np.inf
        for column in range(first[pair], first[pair + 1]):
            length = fixed[column]
            for k in range(start[column], start[column + 1]):
                length += times[k] * max(price[member[k]], 0)
            if length < least:
                best, least = column, length
        for column in range(first[pair], first[pair + 1]):
            if column == best or amount[column] <= 0:
                continue
            count = _difference(uses, best, column, change, changed)
            saving = fixed[column] - fixed[best]
            moved = _best_move(members, change, changed, count, saving, amount[column])
            amount[column] -= moved
            amount[best] += moved
            for place in range(count):
                each = changed[place]
                load[each] += change[each] * moved
                price[each] += change[each] * moved * slope[each]
                change[each] = 0


@helper
def _difference(uses: _Uses, to: int, away: int, change: FloatArray, changed: Int32Array) -> int:
    """Set the `change` of load as a unit moves between two columns. List where, and count that."""
    (start, member, times), count = uses, 0
    for column, sign in ((to, 1), (away, -1)):
        for k in range(start[column], start[column + 1]):
            change[member[k]] += sign * times[k]
    for column, sign in ((to, 1), (away, -1)):
        for k in range(start[column], start[column + 1]):
            if sign * change[member[k]] > 0:
                changed[count] = member[k]
                count += 1
    return count


@helper
def _best_move(
    members: _Members, change: FloatArray, changed: Int32Array, count: int, gain: float, most: float
) -> float:
    """The amount, up to `most`, after which moving more would gain nothing.

    The `gain` for a unit falls along straight lines, with a bend wherever a price passes zero.
    """
    (price, slope, _), moved = members, 0.0
    for _bend in range(_BENDS):
        left, fall, reach = gain, 0.0, most - moved
        for place in range(count):
            each = changed[place]
            rate = slope[each] * change[each]
            now = price[each] + rate * moved
            if now > (-_NOTHING if rate > 0 else _NOTHING):
                left -= change[each] * now
                fall += change[each] * rate
            if now * rate < 0 and abs(now) > _NOTHING:
                reach = min(reach, -now / rate)
        if left <= _NOTHING:
            break
        if left < fall * reach:
            return moved + left / fall
        if reach >= most - moved:
            return most
        moved += reach
    return moved
