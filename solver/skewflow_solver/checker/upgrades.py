"""What lengths prove of every choice of upgrades.

Widening a group adds its edges' length to the volume, for each unit. So money buys the most volume
when it goes first to the groups that have the most length for their price.
"""

from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np

from skewflow_solver.checker.bounds import least_length, routes_of, score_within, volume_of
from skewflow_solver.core.network import ArrayNetwork
from skewflow_solver.core.offer import NO_GROUP, Offer, opened
from skewflow_solver.runtime.arrays import Int64Array


class _Purchase(NamedTuple):
    length: int
    price: int
    room: Any


def score_bound(network: ArrayNetwork, offer: Offer, lengths: Int64Array) -> Fraction | None:
    """A score that no upgrades within the budget exceed, or None if these lengths give none."""
    if (own := volume_of(network, lengths)) is None:
        return None
    volume, money = Fraction(own), offer.budget
    for length, price, room in _best_first(offer, lengths):
        added = room if money is None or not price else min(room, money / price)
        if added == inf:
            return None
        volume, money = volume + length * added, None if money is None else money - price * added
    return score_within(opened(network, offer), lengths, volume)


def price_bound(
    network: ArrayNetwork, offer: Offer, lengths: Int64Array, score: Fraction
) -> Fraction:
    """The least that upgrades can cost, if this value or factor is reached under them."""
    if (volume := volume_of(network, lengths)) is None:
        return Fraction(0)
    routes, unit = routes_of(opened(network, offer), lengths)
    factor = score if network.demands is not None and network.demands.scaled else None
    lacking, spent = least_length(routes, score / unit, factor) * unit - volume, Fraction(0)
    for length, price, room in _best_first(offer, lengths):
        added = min(room, max(lacking, Fraction(0)) / length)
        lacking, spent = lacking - length * added, spent + price * added
    return spent


def _best_first(offer: Offer, lengths: Int64Array) -> list[_Purchase]:
    """The groups that have a length, the cheapest for it first."""
    edges = np.flatnonzero((offer.group != NO_GROUP) & (lengths[: len(offer.group)] > 0))
    length = np.zeros(len(offer.price), np.object_)
    np.add.at(length, offer.group[edges], lengths[edges].astype(np.object_))
    rows = (_Purchase(length[k], offer.price[k], offer.room[k]) for k in np.flatnonzero(length))
    return sorted(rows, key=lambda each: Fraction(each.price, each.length))
