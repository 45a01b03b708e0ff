"""A basis for the simplex method to start from, made of a good answer and its prices.

Every member that has a price at the optimum must be tight in the last basis. From the usual start
that takes a pivot each, which on a road network is most of the work.
"""

import numpy as np
from scipy.sparse import csc_array

from skewflow_solver.runtime.arrays import FloatArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel

_DEAR = 0.2  # of the highest price


def starting_pivots(uses: csc_array, price: FloatArray) -> tuple[Int64Array, Int64Array]:
    """Paths to make basic, and for each a member of high `price` to make tight.

    No path uses the member of a later one, so the basis is triangular and cannot be singular.
    """
    dear = np.where(price >= _DEAR * price.max(), price, 0)
    order = np.argsort(np.diff(uses.indptr), kind="stable")
    member = _pivots(uses.indptr.astype(np.int64), uses.indices.astype(np.int32), order, dear)
    paths = np.flatnonzero(member >= 0)
    return paths, member[paths]


@kernel
def _pivots(
    first: Int64Array, used: Int32Array, order: Int64Array, price: FloatArray
) -> Int64Array:
    """For each path in `order`, its dearest member that no chosen path uses, or -1.

    `price` is cleared as members are used.
    """
    chosen = np.full(len(order), -1)
    for path in order:
        members, highest = used[first[path] : first[path + 1]], 0.0
        for member in members:
            if price[member] > highest:
                chosen[path], highest = member, price[member]
        if highest:
            for member in members:
                price[member] = 0
    return chosen
