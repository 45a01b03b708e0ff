"""Turning a program's floats into paths with whole amounts, which fit the limits exactly."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csc_array

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED
from skewflow_solver.core.paths import choose_paths, join_paths
from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.flow.maximum import maximum_flow
from skewflow_solver.general.routing import flow_problem, peel_steps
from skewflow_solver.program.rows import Rows
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel
from skewflow_solver.runtime.stopping import checkpoint, workers

_FLOWS_AT_ONCE = 2  # each needs a residual graph of its own


def fit_amounts(rows: Rows, paths: Paths, amounts: FloatArray, denominator: int) -> Paths:
    """The paths with whole multiples of `1 / denominator` near `amounts`.

    Each amount is rounded down. Then those that lost most are rounded up, while that fits.
    """
    left = room_of(rows.limit, denominator)
    amount = round_within(rows.uses(paths), amounts * denominator, left)
    return choose_paths(paths._replace(amount=amount), amount > 0)


def roundest_denominator(amounts: FloatArray, base: int, digits: int) -> int:
    """A small multiple of `base` in whose units all `amounts` are whole, if there is one.

    Otherwise it is the first of `denominators` at which rounding keeps `digits` of their sum.
    """
    flow, count = float(amounts.sum()), np.count_nonzero(amounts)
    for denominator in (base * times for times in (1, 2, 4, 20, 200)):
        size = flow * denominator
        if size < 2**40 and denominator < CAPACITY_LIMIT:
            units = amounts * denominator
            if (np.abs(units - np.rint(units)) <= 1e-13 * size).all():
                return denominator
    choices = list(denominators(base, flow))
    return next((each for each in choices if each * flow >= count * 10**digits), choices[-1])


def denominators(base: int, flow: float) -> Iterator[int]:
    """`base` times each power of ten that leaves room for `flow`, or else one coarser number."""
    most = CAPACITY_LIMIT / 2 / max(flow, 1)
    if base > most:
        yield 10 ** (len(str(int(most))) - 1)
    while base <= most:
        yield base
        base *= 10


def room_of(limit: Int64Array, denominator: int) -> Int64Array:
    """Limits in units of `1 / denominator`. No load passes `CAPACITY_LIMIT`, so none is higher."""
    wide = (limit == UNLIMITED) | (limit > CAPACITY_LIMIT // denominator)
    return np.where(wide, CAPACITY_LIMIT, limit * denominator)


def round_within(uses: csc_array, wanted: FloatArray, left: Int64Array) -> Int64Array:
    """Whole amounts near `wanted`, whose use of each member is taken from what is `left`."""
    whole = np.floor(wanted)
    order = np.argsort(whole - wanted, kind="stable")
    amount = grant(uses, order, whole.astype(np.int64), left)
    return amount + grant(uses, order, (wanted > whole + 1e-3).astype(np.int64), left)


def grant(uses: csc_array, order: Int64Array, asked: Int64Array, left: Int64Array) -> Int64Array:
    """Give each path in turn what it asks, or what is `left` of its members. Works in place."""
    matrix = uses.indptr.astype(np.int64), uses.indices.astype(np.int32), uses.data.astype(np.int64)
    return _grant(matrix, order, asked, left)


@kernel
def _grant(
    matrix: tuple[Int64Array, Int32Array, Int64Array],
    order: Int64Array,
    asked: Int64Array,
    left: Int64Array,
) -> Int64Array:
    first, member, times = matrix
    for path in order:
        for entry in range(first[path], first[path + 1]):
            asked[path] = min(asked[path], left[member[entry]] // times[entry])
        for entry in range(first[path], first[path + 1]):
            left[member[entry]] -= asked[path] * times[entry]
    return asked


def fit_flows(graph: StepGraph, capacity: Int64Array, flows: Iterable[FloatArray]) -> Paths:
    """Paths for `flows`, which are by step, one for each of `StepGraph.splits`.

    Each flow's share of `capacity` is rounded, and a maximum flow is taken inside that share.
    """

    def paths_within(room: Int64Array, near: BoolArray) -> Paths:
        return peel_steps(graph, maximum_flow(flow_problem(graph, room, near, ~near)))

    left, wanted, parts = capacity.copy(), np.zeros(len(capacity)), []
    with workers(_FLOWS_AT_ONCE) as pool:
        for near, amounts in zip(graph.splits(), flows, strict=True):
            checkpoint()
            room = np.empty(len(amounts), np.int64)
            for way in range(2):
                before = np.rint(wanted)
                wanted += np.maximum(amounts[way::2], 0)
                share = np.minimum(np.rint(wanted) - before, 2.0**62).astype(np.int64)
                room[way::2] = np.minimum(share, left)
                left -= room[way::2]
            parts.append(pool.submit(paths_within, room, near))
        return join_paths([part.result() for part in parts])
