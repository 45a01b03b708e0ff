"""Demands: the most that is served, or the largest factor at which all fit, at the least cost."""

from dataclasses import replace
from fractions import Fraction
from math import floor, gcd, isfinite

import numpy as np

from skewflow_solver.core.errors import TooLarge
from skewflow_solver.core.multiflow import Multiflow, no_paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork, Demands, exact_sum
from skewflow_solver.core.proofs import LINEAR_TOLERANCE, CutProof, LengthProof
from skewflow_solver.core.request import SCORE_SHARE, Request
from skewflow_solver.general.bounds import volume
from skewflow_solver.general.nearest import FAR
from skewflow_solver.planning.amounts import Rounded, Serving, scaled_amounts, spread_amounts
from skewflow_solver.planning.bounds import LONGEST, Distances
from skewflow_solver.planning.costs import KEPT_SCORE, Evidence, cost_of, tolls, weights
from skewflow_solver.planning.pair_program import ATTEMPTS, PairProgram
from skewflow_solver.planning.router import Router, limited_distances
from skewflow_solver.planning.standing import Standing
from skewflow_solver.program.rounding import roundest_denominator
from skewflow_solver.runtime.arrays import Int64Array
from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.stopping import until

# Of the score, kept by rounding. What is lost there weakens the bound on a cost many times over.
_DIGITS, _DIGITS_WITH_COSTS = 10, 13
_FAR_CHEAPER = 16
# A search for the least cost that does not end keeps this share of its time, to get back this share
# of the score. That is within the tolerance of the proofs.
_REGAINING_SHARE, _REGAINED = 0.3, 1 - 5e-8


def solve_demands(network: ArrayNetwork, demands: Demands, request: Request) -> Multiflow:
    """The best paths found for the demands, with proofs of the score and of any cost."""
    return _Search(network, demands, request).answer()


def _mean_cost(standing: Standing, cost: Int64Array) -> float:
    return max(float(standing.load[: len(cost)] @ cost), 0) / (standing.flow or 1)


class _Search:
    def __init__(self, network: ArrayNetwork, demands: Demands, request: Request) -> None:
        self.network, self.demands, self.request = network, demands, request
        self.router = Router(network, demands)
        self.limited_distance = limited_distances(network, demands, self.router)
        self.has_route = self.limited_distance < FAR
        self.no_lengths = np.zeros(len(network.limits), np.int64)
        self.cost_proof = self.no_lengths, Fraction(1)

    def answer(self) -> Multiflow:
        scaled, cost = self.demands.scaled, self.network.cost
        if not (self.has_route.all() if scaled else self.has_route.any()):
            proof = LengthProof(Fraction(0), self.network.terminal, self.no_lengths)
            return self._multiflow(Rounded(no_paths(), 1, Fraction(0) if scaled else None), proof)
        program = PairProgram(self.network, self.demands, self.router)
        program.balance()
        program.watcher, deadline = self._tell, self.request.deadline()
        with until(self.request.deadline(1 if cost is None else SCORE_SHARE)):
            program.optimise()
        proof = self._proof(program.lengths)
        best = program.best if cost is None else self._cheapest(program, cost, deadline)
        digits = _DIGITS if cost is None else _DIGITS_WITH_COSTS
        if scaled:
            return self._multiflow(scaled_amounts(self.network, self.demands, best, digits), proof)
        spread = self._spread(best, deadline)
        return self._multiflow(spread or self._served(best, proof, digits, deadline), proof)

    def _proof(self, lengths: Int64Array) -> LengthProof:
        """The best proof: by no lengths, which blames nothing, by these, or by all limits alike."""
        network, proofs = self.network, []
        lengths = lengths // max(int(np.gcd.reduce(lengths)), 1)
        for tried, distance in (
            (self.no_lengths, np.where(self.has_route, 0, FAR)),
            (lengths, self.router.distances(lengths)),
            ((network.limits != UNLIMITED).astype(np.int64), self.limited_distance),
        ):
            distances = Distances.of(self.demands, distance, exact=True)
            bound = Fraction(distances.best_score(Fraction(volume(network.limits, tried))))
            bound = Fraction(floor(bound)) if self.request.integer else bound
            proofs.append(LengthProof(bound, network.terminal, tried))
        return min(proofs, key=lambda proof: proof.bound)

    def _cheapest(self, program: PairProgram, cost: Int64Array, deadline: float) -> Standing:
        """The cheapest standing found that keeps the best score."""
        last_round = deadline - _REGAINING_SHARE * (deadline - now())
        cheap, score = self._cheapened(program, cost, last_round), program.best.score
        if cheap.score < KEPT_SCORE * score:
            regaining = program.regaining(cheap)
            with until(deadline):
                regaining.optimise()
            cheap = regaining.best
        return cheap if cheap.score >= _REGAINED * score else program.best

    def _cheapened(self, program: PairProgram, cost: Int64Array, deadline: float) -> Standing:
        """A standing of least cost. If time runs out, it may fall short of the best score."""
        cheap, mean = program.best, _mean_cost(program.best, cost)
        for weight in weights(mean):
            charged = program.charged(tolls(self.network, cost, weight))
            with until(deadline):
                charged.optimise()
            cheap, self.cost_proof = charged.best, (charged.lengths, weight)
            if now() >= deadline:
                break
            if cheap.score >= KEPT_SCORE * program.best.score:
                # If the cost has fallen far, the tolls were too faint to tell the last of it by.
                again = 0 < _FAR_CHEAPER * _mean_cost(cheap, cost) < mean
                return self._cheapened(charged, cost, deadline) if again else cheap
        return cheap

    def _spread(self, best: Standing, deadline: float) -> Rounded | None:
        """If all demands fit and nothing else is asked, the paths that leave the widest margin."""
        network, total = self.network, self.demands.total
        if network.cost is not None or self.request.integer or total is None:
            return None
        limited = best.load[np.isfinite(best.limit)]
        if best.score < (1 - LINEAR_TOLERANCE) * total or not (
            self.has_route.all() and limited.any()
        ):
            return None
        if not self.limited_distance.any():  # No pair need meet a limit, so no factor is largest.
            return None
        program = PairProgram(network, replace(self.demands, scaled=True), self.router)
        with until(deadline):
            program.optimise(ATTEMPTS[:2])
        return spread_amounts(network, self.demands, program.best)

    def _served(self, best: Standing, proof: LengthProof, digits: int, deadline: float) -> Rounded:
        if proof.bound >= CAPACITY_LIMIT and best.flow >= CAPACITY_LIMIT / 2:
            raise TooLarge
        integer, amounts = self.request.integer, best.columns.amount[~best.columns.empty]
        base = self.demands.unit.denominator
        denominator = 1 if integer else roundest_denominator(amounts, base, digits)
        serving = Serving(self.network, self.demands, best, denominator)
        if integer or best.score < (1 - LINEAR_TOLERANCE / 2) * proof.bound:
            serving.fill(self.router)
        if integer:
            serving.branch(proof.bound, deadline)
        return serving.rounded()

    def _multiflow(self, rounded: Rounded, proof: LengthProof) -> Multiflow:
        network, (paths, denominator, factor) = self.network, rounded
        common = gcd(denominator, int(np.gcd.reduce(paths.amount)))
        paths, denominator = paths._replace(amount=paths.amount // common), denominator // common
        found = Multiflow(paths, exact_sum(paths.amount), denominator, proof, "linear", factor)
        if network.cost is None:
            return found
        lengths, weight = self.cost_proof
        tolled = np.minimum(lengths + tolls(network, network.cost, weight), LONGEST)
        distances = Distances.of(self.demands, self.router.distances(tolled), exact=True)
        amount, evidence = (
            cost_of(paths, denominator, network.cost),
            Evidence(lengths, weight, distances),
        )
        return replace(
            found, cost=evidence.cost(network, amount, found.score, self.request.integer)
        )

    def _tell(self, score: float, ceiling: float) -> None:
        """Show the watcher an estimate, with neither paths nor a real proof."""
        if isfinite(ceiling):
            proof = CutProof(Fraction(f"{max(ceiling, score):.9g}"), self.network.terminal)
            total, denominator = Fraction(f"{max(score, 0):.9g}").as_integer_ratio()
            factor = Fraction(total, denominator) if self.demands.scaled else None
            self.request.searching(Multiflow(None, total, denominator, proof, "linear", factor))
