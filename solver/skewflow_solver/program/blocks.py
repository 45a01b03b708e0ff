"""The blocks of rows that the path program is made of.

The *members* of a network are its edges and, if they have capacities, its nodes. A `Limit` holds
sums of their loads down. The `UpgradeBlock` adds capacity to edges, and has rows of its own.
"""

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, eye_array, vstack

from skewflow_solver.core.network import ArrayNetwork
from skewflow_solver.core.offer import NO_GROUP, Offer
from skewflow_solver.runtime.arrays import FloatArray, Int64Array


class Limit(NamedTuple):
    """The rows `weights @ load <= limit`, where `load` is by member.

    Weights are whole and not negative. A limit counts units of capacity, or is `UNLIMITED`.
    """

    weights: csc_array
    limit: Int64Array


def capacities(network: ArrayNetwork) -> Limit:
    """No edge carries more than its capacity, and no node is visited by more than its own."""
    return Limit(eye_array(len(network.limits), dtype=np.int64, format="csc"), network.limits)


# The capacities come first, so that a member's number is also that of its row.
LIMITS: list[Callable[[ArrayNetwork], Limit]] = [capacities]


class UpgradeBlock:
    """A variable for each group of an offer: the capacity that is added to each of its edges.

    The block's rows are `rows @ added <= limit`: one for each ceiling, and one for the budget.
    `most` is what each group can gain if nothing else is bought.
    """

    def __init__(self, offer: Offer) -> None:
        self.offer = offer
        self.edges = np.flatnonzero(offer.group != NO_GROUP)
        self.group = offer.group[self.edges]
        self.price = offer.price.astype(np.float64)
        self.budget = inf if offer.budget is None else float(offer.budget)
        room = offer.room.astype(np.float64)
        endless = np.full(len(room), inf)
        self.most = np.minimum(
            room, np.divide(self.budget, self.price, endless, where=self.price > 0)
        )
        rows = vstack([eye_array(len(room)), csc_array(self.price[None, :])], format="csr")
        limit = np.append(room, self.budget)
        self.rows = rows[np.flatnonzero(limit < inf)]
        self.limit = limit[limit < inf]

    def by_row(self, added: NDArray[Any], rows: int) -> NDArray[Any]:
        """What each of the program's `rows` gains."""
        gained = np.zeros(rows, added.dtype)
        gained[self.edges] = added[self.group]
        return gained

    def affordable(self, wanted: FloatArray) -> FloatArray:
        """As much of what is wanted as the ceilings and the budget allow."""
        added: FloatArray = np.minimum(wanted, self.most)
        spent = float((self.price * added).sum())
        return added * (self.budget / spent) if spent > self.budget else added
