"""Is this a maximum flow? It is if it fits, balances, and fills a cut."""

import numpy as np

from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array


def proved_flow_value(
    ends: tuple[Int32Array, Int32Array],
    limits: tuple[Int64Array, Int64Array],
    flow: Int64Array,
    terminals: tuple[BoolArray, BoolArray],
    side: BoolArray,
) -> int | None:
    """The flow's value, or None unless the cut around `side` proves it the maximum.

    `ends` are each arc's tail and head, and `limits` what it may carry forward and backward.
    `terminals` marks the sources and the sinks.
    """
    (tail, head), (forward, backward), (sources, sinks) = ends, limits, terminals
    surplus = np.zeros(len(side), np.int64)
    np.add.at(surplus, head, flow)
    np.subtract.at(surplus, tail, flow)
    leaves, enters = side[tail] & ~side[head], side[head] & ~side[tail]
    value = sum(forward[leaves].tolist()) + sum(backward[enters].tolist())
    is_flow = (flow <= forward).all() and (-flow <= backward).all()
    is_flow &= not surplus[~sources & ~sinks].any()
    is_cut = side[sources].all() and not side[sinks].any()
    return value if is_flow and is_cut and sum(surplus[sinks].tolist()) == value else None
