"""Turning a program's floats into paths with whole amounts, which fit the limits exactly."""

from collections.abc import Iterable

import numpy as np

from skewflow_solver.arrays import BoolArray, FloatArray, Int32Array, Int64Array
from skewflow_solver.flow.maximum import maximum_flow
from skewflow_solver.general.routing import peel_steps
from skewflow_solver.general.step_graph import StepGraph
from skewflow_solver.jit import kernel
from skewflow_solver.multiflow import Paths
from skewflow_solver.network import CAPACITY_LIMIT, UNLIMITED
from skewflow_solver.paths import choose_paths, join_paths
from skewflow_solver.program.rows import Rows
from skewflow_solver.stopping import checkpoint, workers

_FLOWS_AT_ONCE = 2  # each needs a residual graph of its own


def fit_amounts(rows: Rows, paths: Paths, amounts: FloatArray, denominator: int) -> Paths:
    """The paths with whole multiples of `1 / denominator` near `amounts`.

    Each amount is rounded down. Then those that lost most are rounded up, while that fits.
    """
    uses, wanted = rows.uses(paths), amounts * denominator
    matrix = uses.indptr.astype(np.int64), uses.indices.astype(np.int32), uses.data.astype(np.int64)
    left = np.where(rows.limit == UNLIMITED, CAPACITY_LIMIT, rows.limit * denominator)
    whole = np.floor(wanted)
    order = np.argsort(whole - wanted, kind="stable")
    amount = _grant(matrix, order, whole.astype(np.int64), left)
    amount += _grant(matrix, order, (wanted > whole + 1e-3).astype(np.int64), left)
    return choose_paths(paths._replace(amount=amount), amount > 0)


@kernel
def _grant(
    matrix: tuple[Int64Array, Int32Array, Int64Array],
    order: Int64Array,
    asked: Int64Array,
    left: Int64Array,
) -> Int64Array:
    """Give each path in turn what it asks, or what is `left` of its members. Works in place."""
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
        return peel_steps(graph, maximum_flow(graph.problem(room, near, ~near)))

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
