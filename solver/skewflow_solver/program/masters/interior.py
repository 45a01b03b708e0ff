"""Solving the master to a tolerance, by Mehrotra's interior point method.

Its duals lie in the middle of the good ones, so column generation needs few rounds. The groups'
rows do not meet, so they are eliminated first, and `normal.py` solves for the others.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import vstack

from skewflow_solver.program.masters.normal import SHARES, Map, NormalEquations, is_quick
from skewflow_solver.program.masters.restricted import Master, Point
from skewflow_solver.program.model import counted
from skewflow_solver.program.solution import dot
from skewflow_solver.program.stages import Interior
from skewflow_solver.runtime.arrays import FloatArray
from skewflow_solver.runtime.stopping import checkpoint, workers

_MOST_STEPS = 80
_LEAST_GAP = 1e-11  # that a solve is asked for
# An equation's error counts at its multiplier, and at this share of a typical one.
_ERROR_WEIGHT = 0.03
_TO_BOUNDARY = 0.995
_DIVERGED = 1e12  # times the start's gap
_IN_USE = 1e-3  # A column with this share of its demand counts as basic, and so is kept.
_ENTRIES_FOR_THREADS = 30_000


class _Pair(NamedTuple):
    """The variables and then the rows' slacks; and their reduced costs and then the rows' duals."""

    primal: FloatArray
    dual: FloatArray


def interior_point(master: Master, stage: Interior) -> Point | None:
    """A point much nearer the optimum than the start. None if the master is too large for that.

    It is None too if the steps diverge, as they may on a master that has no interior.
    """
    count, rows = len(master.cost), len(master.high)
    if not (rows and count and master.most.all() and is_quick(master)):
        return None
    # Columns are still to come, so the tolerance follows the gap.
    program, gap = _Program(master), max(master.gap, _LEAST_GAP)
    tolerance = max(gap * min(stage.nearer, gap**0.5), _LEAST_GAP) * master.typical_objective
    widened = stage.set_back * gap * master.typical_objective
    now = program.centred(_Pair(*master.start_pairs), widened)
    start_gap = dot(*now)
    with workers(SHARES) as pool, np.errstate(all="ignore"):
        each: Map = pool.map if master.matrix.nnz > _ENTRIES_FOR_THREADS else map
        for _ in range(_MOST_STEPS):
            checkpoint()
            if (step := program.step(now, tolerance, each)) is None:
                break
            now = step
            if not dot(*now) < _DIVERGED * start_gap:  # as it is not if a number is lost
                return None
    # Of each pair that must end with a zero, the smaller one is taken for it.
    is_positive = now.primal * master.typical_price > now.dual * program.scale
    basic, is_slack, has_key = np.split(is_positive, [count, count + rows])
    x, price = now.primal[:count], now.dual[count : count + rows]
    return Point(x, price, basic | (x > _IN_USE * program.scale[:count]), ~is_slack, ~has_key)


class _Program:
    """Minimise `cost @ x` with `matrix @ x <= high`. The dense rows come first, then the groups.

    `scale` is a typical size for each variable and slack.
    """

    def __init__(self, master: Master) -> None:
        dense, group, count = master.matrix, master.group, len(master.cost)
        self._normal, self._group = NormalEquations(master), group
        groups = counted(group, np.minimum(np.arange(count + 1), len(group)), len(master.most))
        self._dense, self._matrix = dense, vstack([dense, groups], format="csc")
        self._cost, self._high = master.cost, np.append(master.high, master.most)
        others = np.maximum(master.start.x[len(group) :], np.median(master.width))
        self.scale = np.concatenate([master.most[group], others, master.width, master.most])
        self._price = master.typical_price

    def centred(self, start: _Pair, gap: float) -> _Pair:
        """A point near the start, at which the pairs have equal products that total `gap`."""
        mean, ratio = gap / len(start.primal), self.scale / self._price
        lead, product = start.primal - ratio * start.dual, ratio * mean
        larger = (abs(lead) + np.sqrt(lead**2 + 4 * product)) / 2
        primal = np.where(lead > 0, larger, product / larger)
        return _Pair(primal, mean / primal)

    def step(self, now: _Pair, tolerance: float, each: Map) -> _Pair | None:
        """The next point. None if this one is within the tolerance, or rounding errors prevail."""
        count, rows, group = len(self._cost), self._dense.shape[0], self._group
        primal_error = self._high - self._matrix @ now.primal[:count] - now.primal[count:]
        dual_error = self._cost + self._matrix.T @ now.dual[count:] - now.dual[:count]
        errors = dot(abs(primal_error), now.dual[count:] + _ERROR_WEIGHT * self._price)
        errors += dot(abs(dual_error), now.primal[:count] + _ERROR_WEIGHT * self.scale[:count])
        product = dot(*now)
        if product + errors <= tolerance or not product > tolerance / 10_000:
            return None
        weight = now.primal / now.dual
        of_x, of_rows, of_keys = np.split(weight, [count, count + rows])
        of_groups = of_keys + np.bincount(group, of_x[: len(group)], len(of_keys))
        if (solve := self._normal.factored(of_x, of_rows, of_groups, each)) is None:
            return None

        def direction(wanted: FloatArray, primal_error: FloatArray, dual_error: Any) -> _Pair:
            """Newton's step, in which each pair's product changes by `wanted` times its dual."""
            free = wanted[:count] - of_x * dual_error
            right = self._matrix @ free + wanted[count:] - primal_error
            spread = np.zeros(count)
            spread[: len(group)] = (right[rows:] / of_groups)[group]
            of_dense = solve(right[:rows] - self._dense @ (of_x * spread))
            lengths = self._dense.T @ of_dense
            taken = np.bincount(group, (of_x * lengths)[: len(group)], len(of_groups))
            of_limits = (right[rows:] - taken) / of_groups
            lengths[: len(group)] += of_limits[group]
            dual = np.concatenate([lengths + dual_error, of_dense, of_limits])
            return _Pair(wanted - weight * dual, dual)

        affine = direction(-now.primal, primal_error, dual_error)
        centring = (dot(*_moved(now, affine, 1.0)) / product) ** 3
        target = centring * product / len(weight) - affine.primal * affine.dual
        step = direction(target / now.dual - now.primal, primal_error, dual_error)
        missed = primal_error - self._matrix @ step.primal[:count] - step.primal[count:]
        if dot(abs(missed), now.dual[count:] + _ERROR_WEIGHT * self._price) > tolerance / 100:
            step = _Pair(*map(np.add, step, direction(np.zeros(len(weight)), missed, 0)))
        return _moved(now, step, _TO_BOUNDARY)


def _moved(now: _Pair, direction: _Pair, share: float) -> _Pair:
    """Each side moved by its whole direction, or by this `share` of the way to the boundary."""
    primal, dual = (
        share / max((-change / value).max(), share)
        for value, change in zip(now, direction, strict=True)
    )
    return _Pair(now.primal + primal * direction.primal, now.dual + dual * direction.dual)
