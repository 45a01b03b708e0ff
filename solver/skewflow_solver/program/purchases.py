"""Turning the capacity that the program adds into upgrades that serve, in round decimals."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

import numpy as np

from skewflow_solver.core.network import CAPACITY_LIMIT, ArrayNetwork, exact_sum
from skewflow_solver.core.offer import Offer, needed_by
from skewflow_solver.general.nearest import FAR
from skewflow_solver.program.model import Program
from skewflow_solver.program.solution import Solution, dot
from skewflow_solver.runtime.arrays import FloatArray, Int64Array

_NOISE = 1e-12  # of the value: what the program cannot tell from nothing
_LOSS = 2e-9  # of each amount, well within the tolerance of the proofs
_TRACE = 1e-7  # of its demand: a path that carries less is an interior point's, and is dropped
_NEARLY_ALL = 1e-5  # of its demand: if a pair lacks less, its own paths take that
_ROOM_TO_SOLVE = 1_000  # The solver's own amounts may be finer still.


def cheapest_completion(program: Program, solutions: Sequence[Solution]) -> Solution | None:
    """The cheapest way found to serve every demand in full, from these solutions or from nothing.

    A search that is cut short leaves some unserved, and some edges overloaded. The rest goes by the
    routes of the least price, and each group gains what it then needs. None if no such way fits.
    """
    if not (np.isfinite(program.demand).all() and program.has_route.all()):
        return None
    distinct = dict.fromkeys([*solutions, program.first_solution()])
    completed = [_completed(program, each) for each in distinct]
    fitting = filter(program.serves_all, completed)
    return min(fitting, key=lambda each: dot(each.added, program.upgrades.price), default=None)


def _completed(program: Program, solution: Solution) -> Solution:
    upgrades, demand, columns = program.upgrades, program.demand, solution.columns
    columns = columns.chosen(~columns.empty & (columns.amount > _TRACE * demand[columns.commodity]))
    unserved: FloatArray = demand - np.bincount(columns.commodity, columns.amount, len(demand))
    if (is_short := unserved > _NEARLY_ALL * demand).any():
        price = np.full(len(program.whole_limit), upgrades.price.max() or 1.0)
        price[upgrades.edges] = upgrades.price[upgrades.group]
        lengths = (price / price.max() * 2**32).astype(np.int64) + 1
        _, commodity, paths = program.pricer.routes(lengths, FAR * is_short)
        columns = columns.joined(
            program.columns(commodity, paths)._replace(amount=unserved[commodity])
        )
    served = np.bincount(columns.commodity, columns.amount, len(demand))
    amounts = columns.amount * demand[columns.commodity] / served[columns.commodity]
    full = program.solution(columns.paths, amounts, columns.commodity)
    return replace(full, added=needed_by(program.network, upgrades.offer, full.load))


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
    total = exact_sum(np.maximum(network.limits, 0)) + added.sum() * network.layers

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
