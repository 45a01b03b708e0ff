"""The vector instructions do what their Python functions say."""

import numba
import numpy as np

from skewflow_solver.runtime.lanes import (
    LANES,
    in_every_lane,
    is_positive,
    load,
    positive_part,
    store,
    total,
    zero_rows,
)


def every_operation(rows):
    one, other = load(rows, np.uint32(0)), load(rows, np.uint32(1))
    store(rows, np.uint32(2), positive_part(one - other) * in_every_lane(total(one)))
    store(rows, np.uint32(3), is_positive(one) + other)


def test_compiled_lanes_match_plain_ones():
    compiled = numba.njit(every_operation)
    for seed in range(20):
        fast, plain = zero_rows(5), zero_rows(5)
        fast[:] = plain[:] = np.random.default_rng(seed).normal(size=(5, LANES))
        compiled(fast)
        every_operation(plain)
        assert np.array_equal(fast, plain)
        assert fast.ctypes.data % fast[0].nbytes == 0
