"""The best score that an offer allows, and then the least that reaches it.

The answer is in floats, and only guides. Solving the widened network gives exact paths, and the
checker makes exact bounds of the lengths.
"""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from math import frexp, inf
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.core.offer import NO_GROUP, Offer, needed_by, opened, widest
from skewflow_solver.core.paths import choose_paths
from skewflow_solver.core.request import Request
from skewflow_solver.planning.bounds import ONE
from skewflow_solver.planning.costs import KEPT_SCORE, weights
from skewflow_solver.program.rows import member_rows
from skewflow_solver.runtime.arrays import FloatArray, Int64Array
from skewflow_solver.runtime.stopping import should_stop, until
from skewflow_solver.upgrades.model import UpgradeModel, base_lengths
from skewflow_solver.upgrades.pricing import pricing_for
from skewflow_solver.upgrades.whole import whole_upgrades

# HiGHS may fail on a value that is many times its estimate. It is then sought in larger units.
_FAR_OFF, _ESTIMATES = 256, 8
_FAR_CHEAPER = 16
_REGAINING_SHARE = 0.15  # of the time limit
_BINDING = 1e-9  # the least dual of the budget's row that is not a rounding error


class Upgrades(NamedTuple):
    """What is `added` to each group, and the `value` that this allows, in units of capacity.

    Each of `score_lengths` may bound the score, and each of `price_lengths` the price of that
    score. The likeliest come first.
    """

    added: FloatArray
    value: float
    score_lengths: list[Int64Array]
    price_lengths: list[Int64Array]


class _Point(NamedTuple):
    added: FloatArray
    value: float
    lengths: FloatArray
    budget_binds: bool


def find_upgrades(
    network: ArrayNetwork, offer: Offer, base: Multiflow, request: Request, serve_all: bool = False
) -> Upgrades:
    """Search from `base`, the answer with no upgrades. The offer must leave the score bounded.

    With `serve_all`, whole amounts are to meet every demand, and not to keep to a budget.
    """
    deadline, size = request.deadline(), _estimate(network, offer, base)
    best = cheap = _Point(
        np.zeros(len(offer.price)), float(base.value), np.zeros(len(network.limits)), True
    )
    search = _Search(network, offer, base, size)
    with until(request.deadline(1 - _REGAINING_SHARE)):
        for _ in range(_ESTIMATES):
            best = search.optimum(0) or best
            if should_stop() or (search.model.at_optimum and best.value <= _FAR_OFF * size):
                break
            size = max(_FAR_OFF * size, best.value)
            search = _Search(network, offer, base, size)
        cheap = best if best.budget_binds else search.cheapened(best)
    if cheap.value < KEPT_SCORE * best.value:  # The search ended at a cheaper point of lower value.
        with until(deadline):
            regained = search.optimum(0) or cheap
        is_better = search.price_of(regained) < search.price_of(best)
        kept = regained if is_better and regained.value >= KEPT_SCORE * best.value else best
        cheap = kept._replace(lengths=cheap.lengths)
    added = cheap.added
    if request.integer:
        paths = _walks(search.model.paths)
        added = whole_upgrades(network, offer, paths, added, serve_all, deadline)
    # A price bound may rest on an edge that has no ceiling, unless widening it is free.
    for_price = replace(offer, budget=Fraction(0))
    return Upgrades(
        added,
        best.value,
        _candidates(network, offer, base, best),
        _candidates(network, for_price, base, cheap),
    )


def _candidates(
    network: ArrayNetwork, offer: Offer, base: Multiflow, point: _Point
) -> list[Int64Array]:
    """The point's lengths, and then some that give a bound even if the search was cut short."""
    finite = (widest(network, offer).limits != UNLIMITED).astype(np.int64)
    return [_whole(point.lengths), 0 * finite, base_lengths(network, base) * finite, finite]


class _Search:
    def __init__(self, network: ArrayNetwork, offer: Offer, base: Multiflow, size: float) -> None:
        self._network, self._offer, self._base = network, offer, base
        self.model = UpgradeModel(network, offer, base, size)
        self._pricing = pricing_for(opened(network, offer), self.model)

    def optimum(self, weight: float) -> _Point | None:
        """The most value less `weight` times the money spent, or as near as time allows."""
        self.model.charge(weight)
        if not (rounds := deque(self.model.rounds(self._pricing, inf), maxlen=1)):
            return None
        [solved] = rounds
        of_budget = solved.prices[-1].price[0]
        lengths = self._affordable(solved.prices[0].price, weight + of_budget)
        amounts = solved.amounts[np.diff(solved.paths.first_step) > 0]
        load = member_rows(self._network).uses(_walks(solved.paths)) @ amounts
        added = needed_by(self._network, self._offer, load)
        return _Point(added, float(amounts.sum()), lengths, of_budget > _BINDING)

    def price_of(self, point: _Point) -> float:
        return float(self.model.price @ point.added)

    def cheapened(self, best: _Point) -> _Point:
        """The cheapest point that keeps the value of `best`. One that is cut short may not."""
        spent, gained = self.price_of(best), best.value - float(self._base.value)
        if gained <= (1 - KEPT_SCORE) * best.value:
            return best._replace(added=0 * best.added)
        last = best
        for weight in weights(spent / gained):
            if (found := self.optimum(float(weight / ONE))) is None:
                return last
            last = found
            if found.value >= KEPT_SCORE * best.value:
                # If the price has fallen far, the weight was too faint to tell the last of it by.
                again = 0 < _FAR_CHEAPER * self.price_of(found) < spent
                return self.cheapened(found) if again else found
        return last

    def _affordable(self, lengths: FloatArray, weight: float) -> FloatArray:
        """The lengths, less any rounding error by which a group with no ceiling is a bargain."""
        offer, lengths = self._offer, lengths.copy()
        edges = np.flatnonzero(offer.group != NO_GROUP)
        group = offer.group[edges]
        length = np.bincount(group, lengths[edges], len(offer.price))
        most = np.where(offer.room == inf, np.minimum(weight * self.model.price, length), length)
        lengths[edges] *= np.divide(most, length, out=most, where=length > 0)[group]
        return lengths


def _walks(paths: Paths) -> Paths:
    return choose_paths(paths, np.diff(paths.first_step) > 0)


def _whole(lengths: FloatArray) -> Int64Array:
    """The lengths to a scale that keeps as many digits as the checker can add up."""
    return np.asarray(np.rint(np.ldexp(lengths, 3 - frexp(lengths.max())[1]) * ONE), np.int64)


def _estimate(network: ArrayNetwork, offer: Offer, base: Multiflow) -> float:
    """A value that is seldom far above the best."""
    price, room = offer.price.astype(float), offer.room.astype(float)
    affords = np.array([] if offer.budget is None else float(offer.budget) / price[price > 0])
    demands = network.demands
    asked = np.array([] if demands is None else demands.units * float(demands.unit))
    sizes = (each[(each > 0) & (each < inf)] for each in (network.limits, room, affords, asked))
    return max(float(base.value), min((np.median(each) for each in sizes if len(each)), default=1))
