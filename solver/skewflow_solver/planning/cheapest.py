"""The cheapest of the maximum free multiflows, by the path program with a toll on each edge."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

import numpy as np

from skewflow_solver.core.multiflow import Multiflow, Paths, no_paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.general.incumbent import Incumbent
from skewflow_solver.general.nearest import shortest_walk
from skewflow_solver.planning.bounds import LONGEST, ONE, Distances, whole_lengths
from skewflow_solver.planning.costs import KEPT_SCORE, Evidence, cost_of, tolls, weights
from skewflow_solver.program.model import PathModel, Prices, Solved
from skewflow_solver.program.pricing import FreePricing, on_edges, on_edges_doubled
from skewflow_solver.program.rounding import fit_amounts, roundest_denominator
from skewflow_solver.program.rows import member_rows
from skewflow_solver.runtime.arrays import Int64Array
from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.stopping import until

_DIGITS = 12


def cheapest(
    network: ArrayNetwork, cost: Int64Array, found: Multiflow, integer: bool, deadline: float
) -> Multiflow:
    """`found` with its cost, or the cheapest multiflow of its value that the deadline allows."""
    search = _Search(network, cost, found, integer)
    mean = search.paid / found.value if found.total else 0
    for weight in weights(float(mean)):
        if now() >= deadline or search.keeps_value_at(weight, deadline):
            break
    return search.answer()


class _Search:
    def __init__(
        self, network: ArrayNetwork, cost: Int64Array, found: Multiflow, integer: bool
    ) -> None:
        self.network, self.cost, self.found, self.integer = network, cost, found, integer
        self.paths = found.paths or no_paths()
        self.paid = self._paid_by(found)
        self.graph, self.rows = step_graph(network), member_rows(network, ceil(found.proof.bound))
        no_lengths, weight = np.zeros(len(network.limits), np.int64), Fraction(1)
        self.evidence = self._evidence(no_lengths, weight, tolls(network, cost, weight))
        self.best: Solved | None = None

    def keeps_value_at(self, weight: Fraction, deadline: float) -> bool:
        """Run the program under these tolls, and say whether it ended with the whole value."""
        network, found, pricing = self.network, self.found, FreePricing(self.graph)
        whole_toll = tolls(network, self.cost, weight)
        toll = whole_toll / ONE

        def offers(prices: Sequence[Prices]) -> Paths:
            ((price, fullness),) = prices
            return pricing([on_edges(network, Prices(price + toll, fullness))])

        lengths = found.proof.member_lengths()
        guess = np.zeros(len(toll))
        guess[: len(self.cost)] = found.proof.support(network)
        guess = guess if lengths is None else lengths.astype(np.float64)
        model, kept = PathModel([self.rows], self.paths, found.denominator, [guess], toll), False
        with until(deadline):
            for solved in model.rounds(offers, inf):
                evidence = self._evidence(whole_lengths(solved.prices[0].price), weight, whole_toll)
                self.evidence = max(evidence, self.evidence, key=self._bound)
                if kept := bool(solved.amounts.sum() >= KEPT_SCORE * found.value):
                    self.best = solved
                if self._bound(self.evidence) >= self.paid:
                    return True
        return kept

    def answer(self) -> Multiflow:
        """The first answer if it is the cheapest, since the paper's amounts are the roundest."""
        first = self._with_cost(self.found)
        if self.best is None or (first.cost and first.cost.proved_least):
            return first
        denominator = 1 if self.integer else roundest_denominator(self.best.amounts, 1, _DIGITS)
        paths = fit_amounts(self.rows, self.best.paths, self.best.amounts, denominator)
        last = Multiflow(paths, exact_sum(paths.amount), denominator, first.proof, "linear")
        last = self._topped_up(last)
        kept = last.value >= first.value * (1 if self.integer else Fraction(KEPT_SCORE) ** 2)
        better = last.value > first.value or self._paid_by(last) < self.paid
        return self._with_cost(last) if kept and better else first

    def _topped_up(self, rounded: Multiflow) -> Multiflow:
        """The multiflow with what its rounding lost, as far as augmenting finds that again."""
        network = self.network
        is_plain = network.node_capacity is None and UNLIMITED not in network.capacity
        if rounded.value >= self.found.value or not is_plain or rounded.paths is None:
            return rounded
        found = Incumbent(network.plain, self.integer, rounded.proof, "linear")
        if exact_sum(found.capacity(1)) * rounded.denominator >= CAPACITY_LIMIT:
            return rounded
        found.offer_paths(rounded.paths, rounded.denominator, "linear")
        return found.best

    def _paid_by(self, multiflow: Multiflow) -> Fraction:
        return cost_of(multiflow.paths or no_paths(), multiflow.denominator, self.cost)

    def _with_cost(self, multiflow: Multiflow) -> Multiflow:
        amount = self._paid_by(multiflow)
        cost = self.evidence.cost(self.network, amount, multiflow.value, self.integer)
        return replace(multiflow, cost=cost)

    def _bound(self, evidence: Evidence) -> Fraction:
        return evidence.bound(self.network, self.found.value)

    def _evidence(self, lengths: Int64Array, weight: Fraction, toll: Int64Array) -> Evidence:
        doubled = np.minimum(on_edges_doubled(self.network, lengths + toll), LONGEST)
        shortest = sum(doubled[edge_of(shortest_walk(self.graph, doubled))].tolist()) // 2
        return Evidence(lengths, weight, Distances.of_free(min(shortest, 2**52)))
