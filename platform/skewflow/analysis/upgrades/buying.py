"""The best upgrades on a price list, with the widened network solved and the bounds checked."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from skewflow.analysis.upgrades.prices import PriceList
from skewflow.network.amounts import exact_decimal
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem
from skewflow_solver import (
    LINEAR_TOLERANCE,
    Int64Array,
    Known,
    LengthProof,
    Request,
    SearchProof,
    Upgrades,
    decimal_purchase,
    find_upgrades,
    price_bound,
    score_bound,
)


class PriceBound(NamedTuple):
    """A price that no upgrades are below, and whether that rests on branch and bound."""

    price: Fraction
    is_by_search: bool


class Purchase(NamedTuple):
    """What is `added` to each edge that gains, and the `solution` of the network after that."""

    prices: PriceList
    found: Upgrades
    added: dict[int, Decimal]
    solution: Solution

    def modules_of(self, edge: int) -> dict[Decimal, int]:
        """How many modules of each size the edge gets, the largest first."""
        modules, counts = self.prices.own_offer.modules, self.found.counts
        if modules is None or counts is None:
            return {}
        kinds = np.flatnonzero((modules.group == self.prices.group[edge]) & (counts > 0))[::-1]
        sizes = modules.size[kinds] / 10**self.prices.problem.decimals
        return dict(zip(map(exact_decimal, sizes), counts[kinds].tolist(), strict=True))

    def spending(self) -> list[Decimal]:
        """The price of each upgrade."""
        if (by_edge := self.prices.modules) is not None:
            bought = ((by_edge[edge], self.modules_of(edge).items()) for edge in self.added)
            totals = (sum(price[Fraction(size)] * n for size, n in own) for price, own in bought)
            return [*map(exact_decimal, totals)]
        units, decimals = self.prices.price
        prices = (Fraction(int(units[edge]), 10**decimals) for edge in self.added)
        return [
            exact_decimal(p * Fraction(more))
            for p, more in zip(prices, self.added.values(), strict=True)
        ]

    def spent(self) -> Decimal:
        return exact_decimal(sum(map(Fraction, self.spending()), Fraction(0)))

    def against_all_upgrades(self) -> Solution:
        """The solution, with a bound that holds for any upgrades within the budget."""
        bounds = []
        for lengths in self.found.score_lengths:
            if (bounded := self._bounded_by(lengths)) is not None:
                if bounded.is_maximum:
                    return bounded
                bounds.append(bounded)
        if (most := self.found.score_by_search) is not None:
            multiflow = self.solution.multiflow
            copies = 1 if self.prices.problem.folding is None else 2
            proof = SearchProof(max(copies * most, multiflow.score), multiflow.proof.region)
            return replace(self.solution, multiflow=replace(multiflow, proof=proof))
        return min(bounds, key=lambda each: each.multiflow.proof.bound)

    def least_price(self, score: Fraction) -> PriceBound:
        """What any upgrades cost at least that reach this score, which is in the solver's units."""
        prices, arrays = self.prices, self.prices.problem.solved_arrays
        least, enough = Fraction(0), (1 - LINEAR_TOLERANCE) * Fraction(self.spent())
        for lengths in self.found.price_lengths:
            bound = price_bound(arrays, prices.offer, lengths, score)
            bound = Fraction(ceil(bound)) if prices.problem.options.integer else bound
            least = max(least, bound / prices.money_scale)
            if least >= enough:
                break
        searched = min(self.found.price_by_search / prices.money_scale, Fraction(self.spent()))
        is_by_search = least < enough and searched > least
        return PriceBound(Fraction(searched) if is_by_search else least, is_by_search)

    def _bounded_by(self, lengths: Int64Array) -> Solution | None:
        before, multiflow = self.prices.problem, self.solution.multiflow
        if (bound := score_bound(before.solved_arrays, self.prices.offer, lengths)) is None:
            return None
        bound = Fraction(floor(bound)) if before.options.integer else bound
        if multiflow.factor is None:  # A value is in the units of the widened network, unfolded.
            bound *= Fraction(10) ** (self.solution.problem.decimals - before.decimals)
            bound *= 1 if before.folding is None else 2
        assert bound >= multiflow.score or before.decimals < before.given_decimals, "a false bound"
        proof = LengthProof(max(bound, multiflow.score), multiflow.proof.region, lengths[:0])
        return replace(self.solution, multiflow=replace(multiflow, proof=proof))


def search(prices: PriceList, base: Solution) -> Upgrades:
    """Search from the paths of `base`, which is the solution with no upgrades."""
    problem, options = base.problem, prices.problem.options
    start = base.multiflow if problem.folding is None else problem.folding.project(base.multiflow)
    request = Request(options.integer, options.time_limit)
    return find_upgrades(problem.solved_arrays, prices.offer, start, request)


def buy(prices: PriceList, found: Upgrades) -> Purchase:
    """Widen the network and solve it, as anyone would. The search's own routing is the fallback."""
    before, (paths, amounts) = prices.problem, found.routing
    arrays, offer = before.solved_arrays, prices.own_offer
    if offer.modules is not None and found.counts is not None:
        exact = [*offer.modules.added(found.counts)]
    else:
        value = amounts.sum() / arrays.layers / prices.gain
        exact = decimal_purchase(arrays, offer, found.added / prices.gain, value)
    after = prices.widened(added := prices.by_edge(exact))
    if before.folding is not None and after.folding is not None:
        paths = after.folding.project_walks(before.folding.lift_walks(paths))
    known = Known(paths, amounts * 10.0 ** (after.decimals - before.decimals))
    is_as_before = not (added or before.options.integer)
    return Purchase(prices, found, added, solve_problem(after, None if is_as_before else known))
