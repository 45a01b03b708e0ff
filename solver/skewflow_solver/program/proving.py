"""Exact proofs of the score and of a cost, from the duals that the searches ended with."""

from fractions import Fraction
from math import ceil, floor

import numpy as np

from skewflow_solver.core.multiflow import Multiflow, no_paths
from skewflow_solver.core.network import UNLIMITED
from skewflow_solver.core.proofs import Cost, LengthProof
from skewflow_solver.general.bounds import volume
from skewflow_solver.general.nearest import FAR
from skewflow_solver.program.bounds import Distances
from skewflow_solver.program.generation import Search
from skewflow_solver.program.objectives import Objective
from skewflow_solver.program.pricing.routes import LONGEST, ONE
from skewflow_solver.program.ranking import Least

_MET = 1e-10  # a gap that no other proof need be tried for


def score_proof(score: Search, integer: bool) -> LengthProof:
    """The best proof: by no lengths, which blames nothing, by the search's, or by all limits."""
    program, region = score.program, score.program.network.terminal
    lengths = score.dual.lengths // max(int(np.gcd.reduce(score.dual.lengths)), 1)
    if program.concurrent and not program.has_route.all():
        return LengthProof(Fraction(0), region, 0 * lengths)
    proofs = []
    for tried in (0 * lengths, lengths, (program.whole_limit != UNLIMITED).astype(np.int64)):
        distance = np.where(program.has_route, 0, FAR)
        if tried.any():
            distance = program.pricer.distances(program.member_lengths(tried))
        distances = Distances.of(program, distance, exact=True)
        bound = Fraction(distances.best_score(Fraction(volume(program.whole_limit, tried))))
        proofs.append(LengthProof(Fraction(floor(bound)) if integer else bound, region, tried))
        if bound <= score.merit * (1 + _MET):
            break
    return min(proofs, key=lambda proof: proof.bound)


class CostProof:
    """A search's lengths and weight, and the commodities' distances under those and the tolls."""

    def __init__(self, least: Least, objective: Objective, integer: bool) -> None:
        program, dual = least.search.program, least.search.dual
        self.objective, self._integer, self._lengths = objective, integer, dual.lengths
        self._weight = weight = Fraction(least.weight) * ONE * dual.scale
        tolls = objective.by_edge.astype(np.object_) * weight.numerator // weight.denominator
        tolled = program.member_lengths(dual.lengths)
        tolled[: len(tolls)] += np.minimum(tolls, LONGEST).astype(np.int64)
        distance = program.pricer.distances(tolled)
        self._distances = Distances.of(program, distance, exact=True)
        self._volume = volume(program.whole_limit, dual.lengths)

    def bound(self, score: Fraction | int) -> Fraction:
        """What any paths cost at least that reach this score."""
        rest = self._distances.least_length(Fraction(score)) - self._volume
        bound = Fraction(max(rest / self._weight, 0))
        return Fraction(ceil(bound)) if self._integer else bound

    def cost_of(self, found: Multiflow) -> Cost:
        units = self.objective.exactly(found.paths or no_paths(), np.zeros(0, np.int64))
        amount = Fraction(units, found.denominator)
        return Cost(amount, self.bound(found.score), self._lengths, self._weight)
