"""Does each pair get what its demand allows, or what the factor promises?"""

import numpy as np

from skewflow_solver.core.multiflow import Multiflow
from skewflow_solver.core.network import UNLIMITED, Demands
from skewflow_solver.runtime.arrays import Int32Array, Int64Array


def demand_faults(
    demands: Demands, start: Int32Array, end: Int32Array, amount: Int64Array, multiflow: Multiflow
) -> list[str]:
    """The first fault of paths that have these terminals at their ends, and these amounts."""
    if not demands.ordered:
        start, end = np.minimum(start, end), np.maximum(start, end)
    pairs = [*zip(demands.source.tolist(), demands.target.tolist(), strict=True)]
    carried = dict.fromkeys(pairs, 0)
    for path, (*ends, units) in enumerate(np.column_stack([start, end, amount]).tolist()):
        if (pair := (ends[0], ends[1])) not in carried:
            return [f"path {path} joins a pair that has no demand"]
        carried[pair] += units
    factor = multiflow.factor
    share = demands.unit * multiflow.denominator * (1 if factor is None else factor)
    above, below = share.as_integer_ratio()
    for got, wanted in zip(carried.values(), demands.units.tolist(), strict=True):
        if factor is None and wanted != UNLIMITED and got * below > wanted * above:
            return ["a pair gets more than its demand"]
        if factor is not None and got * below < wanted * above:
            return ["a pair gets less than the factor times its demand"]
    return []
