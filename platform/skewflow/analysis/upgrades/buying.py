"""The best upgrades on a price list, with the widened network solved and the bounds checked."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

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


class Purchase(NamedTuple):
    """What is `added` to each edge that gains, and the `solution` of the network after that."""

    prices: PriceList
    found: Upgrades
    added: dict[int, Decimal]
    solution: Solution

    def spending(self) -> list[Decimal]:
        """The price of each upgrade."""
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
        if self.found.none_carry_more:
            multiflow = self.solution.multiflow
            copies = 1 if self.prices.problem.folding is None else 2
            most = Fraction(copies * round(self.found.routing.amounts.sum()))
            proof = SearchProof(most, multiflow.proof.region)
            return replace(self.solution, multiflow=replace(multiflow, proof=proof))
        return min(bounds, key=lambda each: each.multiflow.proof.bound)

    def least_price(self, score: Fraction) -> Fraction:
        """What any upgrades cost at least that reach this score, which is in the solver's units."""
        if self.found.none_spend_less:
            return Fraction(self.spent())
        prices, arrays = self.prices, self.prices.problem.solved_arrays
        least, enough = Fraction(0), (1 - LINEAR_TOLERANCE) * Fraction(self.spent())
        for lengths in self.found.price_lengths:
            bound = price_bound(arrays, prices.offer, lengths, score)
            bound = Fraction(ceil(bound)) if prices.problem.options.integer else bound
            least = max(least, bound / prices.money_scale)
            if least >= enough:
                break
        return least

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
    exact = decimal_purchase(before.solved_arrays, prices.offer, found.added, amounts.sum())
    after = prices.widened(added := prices.by_edge(exact))
    if before.folding is not None and after.folding is not None:
        paths = after.folding.project_walks(before.folding.lift_walks(paths))
    known = Known(paths, amounts * 10.0 ** (after.decimals - before.decimals))
    is_as_before = not (added or before.options.integer)
    return Purchase(prices, found, added, solve_problem(after, None if is_as_before else known))
