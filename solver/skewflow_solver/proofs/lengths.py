"""The proof by edge lengths, which are the linear program's duals."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from skewflow_solver.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.network import ArrayNetwork
from skewflow_solver.proofs.base import MoveLengths, Proof

LINEAR_TOLERANCE = Fraction(1, 10**7)  # A linear program's optimum may have no decimal form.


@dataclass(frozen=True, eq=False)
class LengthProof(Proof):
    """The bound is the sum of capacity times length, over the length of the shortest path."""

    name = "lengths"
    tolerance = LINEAR_TOLERANCE

    lengths: Int64Array

    @classmethod
    def rebuilt(cls, bound: Fraction, region: Int32Array, read: Callable[[], Int64Array]) -> Self:
        return cls(bound, region, read())

    def moved(self, bound: Fraction, region: Int32Array, move: MoveLengths) -> Self:
        return type(self)(bound, region, move(self.lengths))

    def edge_lengths(self) -> Int64Array:
        return self.lengths

    def support(self, network: ArrayNetwork) -> BoolArray:
        """Opening an edge that has no capacity may make a shorter path."""
        return np.asarray((self.lengths > 0) | (network.capacity == 0))
