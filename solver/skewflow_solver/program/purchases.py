"""Turning the capacity that the program adds into the roundest decimals that serve."""

from fractions import Fraction
from math import floor

import numpy as np

from skewflow_solver.core.network import CAPACITY_LIMIT, ArrayNetwork, exact_sum
from skewflow_solver.core.offer import Offer
from skewflow_solver.runtime.arrays import FloatArray, Int64Array

_NOISE = 1e-12  # of the value: what the program cannot tell from nothing
_LOSS = 2e-9  # of each amount, well within the tolerance of the proofs
_ROOM_TO_SOLVE = 1_000  # The solver's own amounts may be finer still.


def whole_purchase(offer: Offer, added: FloatArray) -> Int64Array:
    """What to add to each group for whole amounts: no more than this, and within the offer."""
    units = np.floor(np.minimum(added + 1e-6, CAPACITY_LIMIT / 2)).astype(np.int64)
    exact = [
        Fraction(min(more, room)) for more, room in zip(units.tolist(), offer.room, strict=True)
    ]
    exact = exact if offer.budget is None else _within(exact, offer, offer.budget, 1)
    return np.array([*map(floor, exact)], np.int64)


def decimal_purchase(
    network: ArrayNetwork, offer: Offer, added: FloatArray, value: float
) -> list[Fraction]:
    """What to add to each group, within its room. A budget is kept, and else amounts round up."""
    noise, way = _NOISE * value, np.ceil if offer.budget is None else np.floor
    added, scale = np.where(added > noise, added, 0), 1
    total = exact_sum(np.maximum(network.limits, 0)) + added.sum()

    def has_room(scale: int) -> bool:
        return bool(scale * _ROOM_TO_SOLVE * total < CAPACITY_LIMIT)

    while True:
        nearest = np.rint(added * scale)
        units = np.where(np.abs(nearest / scale - added) <= noise, nearest, way(added * scale))
        is_near = (np.abs(units / scale - added) <= _LOSS * added + noise).all()
        if is_near or not has_room(10 * scale):
            break
        scale *= 10
    exact = [Fraction(0)] * len(added)
    for group in np.flatnonzero(units):
        exact[group] = min(Fraction(int(units[group]), scale), offer.room[group])
    if offer.budget is None:
        return exact
    # A round amount may be a hair over the budget, and should then lose no more than a hair.
    while 0 < _LOSS * scale * added.max(initial=0) < 1 and has_room(10 * scale):
        scale *= 10
    return _within(exact, offer, offer.budget, scale)


def _within(added: list[Fraction], offer: Offer, budget: Fraction, scale: int) -> list[Fraction]:
    """Take any excess over the budget, which is a rounding error, from the dearest upgrades."""
    spent = {group: more * offer.price[group] for group, more in enumerate(added) if more}
    excess = sum(spent.values()) - budget
    for group in sorted(spent, key=spent.__getitem__, reverse=True):
        if excess > 0:
            left = max(spent[group] - excess, 0) / Fraction(offer.price[group])
            added[group] = Fraction(floor(left * scale), scale)
            excess -= spent[group] - added[group] * offer.price[group]
    return added
