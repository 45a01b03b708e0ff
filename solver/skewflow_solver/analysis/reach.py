"""Reachability in a digraph that is given as a list of arcs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.runtime.arrays import BoolArray, Int64Array
from skewflow_solver.runtime.kernels import kernel

Numbers = NDArray[np.integer[Any]]


def reached(tail: Numbers, head: Numbers, starts: Numbers, node_count: int) -> BoolArray:
    """The nodes that some path from one of `starts` leads to."""
    seen = np.zeros(node_count, np.bool_)
    seen[starts] = True
    _spread(tail.astype(np.int64), head.astype(np.int64), seen)
    return seen


@kernel
def _spread(tail: Int64Array, head: Int64Array, seen: BoolArray) -> None:
    newest, older = np.full(len(seen), -1, np.int64), np.empty(len(tail), np.int64)
    for arc in range(len(tail)):
        older[arc], newest[tail[arc]] = newest[tail[arc]], arc
    stack, count = np.empty(len(seen), np.int64), 0
    for node in range(len(seen)):
        if seen[node]:
            stack[count] = node
            count += 1
    while count:
        count -= 1
        arc = newest[stack[count]]
        while arc >= 0:
            if not seen[head[arc]]:
                seen[head[arc]], stack[count] = True, head[arc]
                count += 1
            arc = older[arc]
