"""The bounds that lengths give, once each pair's distance under them is known.

The paths' amounts times their lengths total at most the volume, and a unit between two terminals
uses at least their distance. So serving the nearest pairs first gives the most that can be carried,
and the least length that a given value needs.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.core.network import UNLIMITED, Demands
from skewflow_solver.general.nearest import FAR
from skewflow_solver.runtime.arrays import FloatArray, Int64Array

# A length of 1. Prices are mostly fractions with small denominators, which this makes exact.
ONE = 720_720 << 19
LONGEST = 8 * ONE

_ENDLESS = 2**200  # stands for an unlimited demand


def whole_lengths(lengths: FloatArray) -> Int64Array:
    return np.asarray(np.rint(np.minimum(lengths * ONE, LONGEST)), np.int64)


class Distances(NamedTuple):
    """The pairs that have a route, nearest first, with demands that count `unit`s of capacity.

    Arrays of Python's integers give exact bounds, and arrays of floats quick estimates.
    """

    distance: NDArray[Any]
    wanted: NDArray[Any]
    unit: Any
    scaled: bool = False

    @classmethod
    def of(cls, demands: Demands, distance: Int64Array, exact: bool) -> "Distances":
        order, kind = np.argsort(distance)[: (distance < FAR).sum()], object if exact else float
        wanted = demands.units[order].astype(kind)
        wanted[demands.units[order] == UNLIMITED] = _ENDLESS
        unit = demands.unit if exact else float(demands.unit)
        return cls(np.minimum(distance[order], 2**52).astype(kind), wanted, unit, demands.scaled)

    @classmethod
    def of_free(cls, shortest: int) -> "Distances":
        """For a free multiflow, the nearest two terminals stand for all."""
        return cls(np.array([shortest], object), np.array([_ENDLESS], object), Fraction(1))

    def best_score(self, volume: Any) -> Any:
        """The highest score that paths reach within this volume."""
        spent = self.distance * self.wanted
        if self.scaled:
            return volume / self.unit / spent.sum() if spent.any() else _ENDLESS
        return _filled(volume / self.unit, spent, self.wanted) * self.unit

    def least_length(self, score: Any) -> Any:
        """The least sum of amount times length among paths that reach this score."""
        spent = self.distance * self.wanted
        if self.scaled:
            return score * spent.sum() * self.unit
        return _filled(score / self.unit, self.wanted, spent) * self.unit


def _filled(budget: Any, takes: NDArray[Any], gives: NDArray[Any]) -> Any:
    """What the items give when they are bought in turn, the last perhaps in part."""
    whole = int(np.searchsorted(np.cumsum(takes), budget, "right"))
    part = (budget - takes[:whole].sum()) * gives[whole] / takes[whole] if whole < len(takes) else 0
    return gives[:whole].sum() + part
