"""Solving the master to a tolerance, by Mehrotra's interior point method.

Its duals lie in the middle of the good ones, so column generation needs few rounds. The groups'
rows do not meet, so they are eliminated first, and each step factors a dense matrix of the others.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import vstack

from skewflow_solver.program.masters.restricted import Master, Point
from skewflow_solver.program.model import counted
from skewflow_solver.program.solution import dot
from skewflow_solver.runtime.arrays import FloatArray, FloatTable, IndexArray, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.machine import one_blas_thread
from skewflow_solver.runtime.stopping import checkpoint, workers

_MOST_ROWS = 3_000  # beyond which a step takes longer than many rounds of balancing
_MOST_STEPS = 80
_NEARER, _LEAST_GAP = 0.02, 1e-11  # a solve leaves at most this share of the gap, or else this gap
_SET_BACK = 30  # The start's gap is widened so many times, as steps are short near the boundary.
_ERROR_WEIGHT = (
    0.03  # An equation's error counts at its multiplier, and this share of a typical one.
)
_TO_BOUNDARY = 0.995
_IN_USE = 1e-3  # A column with this share of its demand counts as basic, and so is kept.
# Threads share the work in so many parts. The number is fixed, so sums are the same on any machine.
_PARTS, _ENTRIES_FOR_THREADS = 2, 30_000


Map = Callable[..., Iterator[Any]]


class _Pair(NamedTuple):
    """The variables and then the rows' slacks; and their reduced costs and then the rows' duals."""

    primal: FloatArray
    dual: FloatArray


class _Shape(NamedTuple):
    """The dense rows' entries by variable, and where each group's variables begin."""

    first_entry: Int64Array
    row: IndexArray
    entry: FloatArray
    first: Int64Array


def interior_point(master: Master) -> Point | None:
    """A point much nearer the optimum than the start. None if the master has too many rows."""
    count, rows = len(master.cost), len(master.high)
    if not (0 < rows <= _MOST_ROWS and count and master.most.all()):
        return None
    # Columns are still to come, so the tolerance follows the gap.
    program, gap = _Program(master), max(master.gap, _LEAST_GAP)
    tolerance = max(gap * min(_NEARER, gap**0.5), _LEAST_GAP) * master.typical_objective
    now = program.centred(_Pair(*master.start_pairs), _SET_BACK * gap * master.typical_objective)
    with workers(_PARTS) as pool:
        each: Map = pool.map if master.matrix.nnz > _ENTRIES_FOR_THREADS else map
        for _ in range(_MOST_STEPS):
            checkpoint()
            if (step := program.step(now, tolerance, each)) is None:
                break
            now = step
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
        dense.sort_indices()
        entries = dense.indptr.astype(np.int64), dense.indices.astype(np.uint32), dense.data
        self._shape, self._group = _Shape(*entries, master.first), group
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
        from scipy.linalg.lapack import dpotrf, dpotrs  # slow to import, and small programs skip it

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
        normal: FloatTable = reduce(
            np.add, each(partial(_normal_matrix, self._shape, of_x, of_groups, rows), range(_PARTS))
        )
        normal[np.diag_indices(rows)] = (normal.diagonal() + of_rows) * (1 + 1e-14)
        with one_blas_thread():
            factor, failed = dpotrf(normal.T, overwrite_a=True, clean=False, lower=True)
        if failed:
            return None

        def direction(wanted: FloatArray) -> _Pair:
            """Newton's step, in which each pair's product changes by `wanted` times its dual."""
            free = wanted[:count] - of_x * dual_error
            right = self._matrix @ free + wanted[count:] - primal_error
            spread = np.zeros(count)
            spread[: len(group)] = (right[rows:] / of_groups)[group]
            with one_blas_thread():
                of_dense, _ = dpotrs(
                    factor, right[:rows] - self._dense @ (of_x * spread), lower=True
                )
            lengths = self._dense.T @ of_dense
            taken = np.bincount(group, (of_x * lengths)[: len(group)], len(of_groups))
            of_limits = (right[rows:] - taken) / of_groups
            lengths[: len(group)] += of_limits[group]
            dual = np.concatenate([lengths + dual_error, of_dense, of_limits])
            return _Pair(wanted - weight * dual, dual)

        affine = direction(-now.primal)
        centring = (dot(*_moved(now, affine, 1.0)) / product) ** 3
        target = centring * product / len(weight) - affine.primal * affine.dual
        return _moved(now, direction(target / now.dual - now.primal), _TO_BOUNDARY)


def _moved(now: _Pair, direction: _Pair, share: float) -> _Pair:
    """Each side moved by its whole direction, or by this `share` of the way to the boundary."""
    primal, dual = (
        share / max((-change / value).max(), share)
        for value, change in zip(now, direction, strict=True)
    )
    return _Pair(now.primal + primal * direction.primal, now.dual + dual * direction.dual)


@kernel
def _normal_matrix(
    shape: _Shape, of_x: FloatArray, of_groups: FloatArray, rows: int, part: int
) -> FloatTable:
    """One of the `_PARTS` of the normal equations' upper triangle, with the groups eliminated.

    Each variable adds its weight times its column's outer product. Each group takes away the outer
    product of the weighted sum of its columns, over its own weight.
    """
    first_entry, row, entry, first = shape
    normal, total = np.zeros((rows, rows)), np.zeros(rows)
    touched, sums = np.empty(rows, np.uint32), np.empty(rows)
    for group in range(part, len(first), _PARTS):
        is_group = group < len(of_groups)  # After the groups come the variables that have none.
        start, stop = first[group], first[group + 1] if is_group else len(of_x)
        is_alone = is_group and stop == start + 1
        for variable in range(start, stop):
            weight = of_x[variable] * (1 - of_x[variable] / of_groups[group] if is_alone else 1)
            _add_product(
                normal, row, entry, first_entry[variable], first_entry[variable + 1], weight
            )
            if is_group and not is_alone:
                for k in range(first_entry[variable], first_entry[variable + 1]):
                    total[row[k]] += of_x[variable] * entry[k]
        if is_group and not is_alone:
            count = 0
            for each in range(rows):
                touched[count], sums[count] = each, total[each]
                count += int(total[each] != 0)
                total[each] = 0
            _add_product(normal, touched, sums, 0, count, -1 / of_groups[group])
    return normal


@helper
def _add_product(
    normal: FloatTable, row: IndexArray, entry: FloatArray, start: int, stop: int, weight: float
) -> None:
    """Add `weight` times the outer product of `entry[start:stop]`, whose rows are in order."""
    for k in range(np.uint32(start), np.uint32(stop)):
        weighted, one = weight * entry[k], row[k]
        for j in range(k, np.uint32(stop)):
            normal[one, row[j]] += weighted * entry[j]
