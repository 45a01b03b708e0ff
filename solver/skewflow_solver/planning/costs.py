"""The least cost at the best score: what all questions share.

A unit of the score is worth a length of `ONE`, and each edge has a toll of a weight times its cost.
Under a low enough weight, no saving is worth any of the score.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import ArrayNetwork
from skewflow_solver.core.proofs import Cost
from skewflow_solver.core.tally import edge_loads
from skewflow_solver.general.bounds import volume
from skewflow_solver.planning.bounds import LONGEST, ONE, Distances
from skewflow_solver.runtime.arrays import Int64Array

KEPT_SCORE = 1 - 1e-10  # a cheaper answer must keep this share of the score

_FIRST_WORTH, _GROWTH = 32, 8  # a unit is first worth so many mean paths' costs, and then more


def weights(mean_cost: float) -> Iterator[Fraction]:
    """The weights to try in turn, where a unit of flow now costs so much. None if that is 0."""
    worth = 1 << int(_FIRST_WORTH * mean_cost).bit_length()
    while mean_cost and worth < 2**70:
        yield Fraction(ONE, worth)
        worth *= _GROWTH


def tolls(network: ArrayNetwork, cost: Int64Array, weight: Fraction) -> Int64Array:
    """For each member, `weight` times its cost, rounded down. Nodes cost nothing."""
    toll = np.zeros(len(network.limits), np.int64)
    weighed = cost.astype(np.object_) * weight.numerator // weight.denominator
    toll[: len(cost)] = np.minimum(weighed, LONGEST)
    return toll


def cost_of(paths: Paths, denominator: int, cost: Int64Array) -> Fraction:
    return Fraction(volume(edge_loads(paths, len(cost)), cost), denominator)


class Evidence(NamedTuple):
    """Lengths and a weight, and the pairs' `distances` under those lengths and the tolls."""

    lengths: Int64Array
    weight: Fraction
    distances: Distances

    def bound(self, network: ArrayNetwork, score: Fraction) -> Fraction:
        rest = self.distances.least_length(score) - volume(network.limits, self.lengths)
        return Fraction(max(rest / self.weight, 0))

    def cost(self, network: ArrayNetwork, amount: Fraction, score: Fraction, whole: bool) -> Cost:
        """The cost `amount` with its bound, which is rounded up if the amounts are `whole`."""
        bound = self.bound(network, score)
        return Cost(amount, Fraction(ceil(bound)) if whole else bound, self.lengths, self.weight)
