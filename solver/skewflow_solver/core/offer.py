"""The capacity that can be bought."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.runtime.arrays import Int32Array, Int64Array

NO_GROUP = -1


class Modules(NamedTuple):
    """What is sold in whole numbers: each kind's `group`, and its exact `size` and `price`.

    They are in order of group, and every group has some.
    """

    group: Int64Array
    size: NDArray[Any]
    price: NDArray[Any]

    @property
    def first(self) -> Int64Array:
        """Where each group's kinds begin."""
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    def added(self, counts: Int64Array) -> NDArray[Any]:
        """Exactly what each group gains by so many of each kind."""
        return np.add.reduceat(self.size * counts.astype(np.object_), self.first)

    def spent(self, counts: Int64Array) -> Fraction:
        bought = np.flatnonzero(counts)
        return Fraction((self.price[bought] * counts[bought].astype(np.object_)).sum())


@dataclass(frozen=True, eq=False)
class Offer:
    """Groups of edges that can be widened. All edges of a group gain the same.

    `group` is by edge, and the other arrays by group. `price` is exact, and for one unit of
    capacity. `room` is the most that may be added: an exact number above zero, or `inf`. A `budget`
    of None is unlimited. If only `modules` are sold, `price` is the least for a unit among them.
    """

    group: Int32Array
    price: NDArray[Any]
    room: NDArray[Any]
    budget: Fraction | None
    modules: Modules | None = None


def nothing_offered(network: ArrayNetwork) -> Offer:
    nothing = np.zeros(0, np.int64)
    return Offer(np.full(network.edge_count, NO_GROUP, np.int32), nothing, nothing, None)


def opened(network: ArrayNetwork, offer: Offer) -> ArrayNetwork:
    """The network for finding routes: an edge that can be widened has some capacity in it."""
    closed = (offer.group != NO_GROUP) & (network.capacity == 0)
    return replace(network, capacity=np.where(closed, 1, network.capacity))


def widest(network: ArrayNetwork, offer: Offer) -> ArrayNetwork:
    """The network with no limit on the edges that neither their room nor the budget holds back."""
    endless = (offer.room == inf) & ((offer.price == 0) | (offer.budget is None))
    is_endless = np.isin(offer.group, np.flatnonzero(endless))
    return replace(network, capacity=np.where(is_endless, UNLIMITED, network.capacity))


def needed_by(network: ArrayNetwork, offer: Offer, load: NDArray[Any]) -> NDArray[Any]:
    """The least that each group must gain to carry these loads."""
    edges = np.flatnonzero(offer.group != NO_GROUP)
    added = np.zeros(len(offer.price), load.dtype)
    np.maximum.at(added, offer.group[edges], load[edges] - network.capacity[edges])
    return added
