"""A class for each kind of proof of a bound. `checker/bounds.py` confirms each in its own way."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array

LINEAR_TOLERANCE = Fraction(1, 10**7)  # A linear program's optimum may have no decimal form.

MoveLengths = Callable[[Int64Array], Int64Array]


@dataclass(frozen=True, eq=False)
class Proof(ABC):
    """Why no multiflow has a `score` above `bound`. That is its value, or its demands' factor.

    Every proof has the isolating cuts: `region[v]` is the terminal whose cut holds node `v`, or
    `INNER`. `name` is what the JSON and the stores call its kind. A value within `tolerance` of
    the bound, as a share of it, counts as the maximum. A proof that is not `certified` leaves
    nothing to check, and can only be found again.
    """

    name: ClassVar[str]
    certified: ClassVar[bool] = True
    tolerance: ClassVar[Fraction] = Fraction(0)

    bound: Fraction
    region: Int32Array

    @classmethod
    def rebuilt(cls, bound: Fraction, region: Int32Array, _: Callable[[], Int64Array]) -> Self:
        """A proof of this kind. The function gives its `member_lengths`, if this kind has them."""
        return cls(bound, region)

    def moved(self, bound: Fraction, region: Int32Array, move: MoveLengths) -> Self:
        """The same proof for another form of the network, to whose members `move` takes lengths."""
        return type(self)(bound, region)

    def member_lengths(self) -> Int64Array | None:
        """The length that the proof gives each member, or None if it rests on no lengths."""
        return None

    def crossings(self, network: ArrayNetwork) -> Int64Array:
        """How many isolating cuts each edge crosses. As lengths, they give the cuts' bound."""
        one, other = self.region[network.source], self.region[network.target]
        return np.asarray((one != other) * ((one != INNER).astype(np.int64) + (other != INNER)))

    @abstractmethod
    def support(self, network: ArrayNetwork) -> BoolArray:
        """The edges that the proof rests on. It stays true however wide the others are made."""


class CutProof(Proof):
    """The proof by isolating cuts.

    Every path crosses two cuts, so the bound is half the sum of their capacities.
    """

    name = "cuts"

    def support(self, network: ArrayNetwork) -> BoolArray:
        return np.asarray(self.region[network.source] != self.region[network.target])


class OddCutProof(CutProof):
    """Mader's formula: the same, less a half for each odd component outside the cuts."""

    name = "odd-cuts"

    def support(self, network: ArrayNetwork) -> BoolArray:
        """The cuts, and any edge of no capacity, as opening it may join two odd components."""
        return np.asarray(super().support(network) | (network.capacity == 0))


@dataclass(frozen=True, eq=False)
class LengthProof(Proof):
    """The proof by the members' lengths, which are the linear program's duals.

    The paths' amounts times their lengths total at most the *volume*, the sum of capacity times
    length. The bound is the most that so much length can carry along shortest paths.
    """

    name = "lengths"
    tolerance = LINEAR_TOLERANCE

    lengths: Int64Array

    @classmethod
    def rebuilt(cls, bound: Fraction, region: Int32Array, read: Callable[[], Int64Array]) -> Self:
        return cls(bound, region, read())

    def moved(self, bound: Fraction, region: Int32Array, move: MoveLengths) -> Self:
        return type(self)(bound, region, move(self.lengths))

    def member_lengths(self) -> Int64Array:
        return self.lengths

    def support(self, network: ArrayNetwork) -> BoolArray:
        """The edges with a length, and any of no capacity, as opening it may make a shortcut."""
        return np.asarray((self.lengths[: network.edge_count] > 0) | (network.capacity == 0))


class SearchProof(Proof):
    """The proof by exhaustion: the integer program's branch and bound found nothing better."""

    name = "search"
    certified = False

    def support(self, network: ArrayNetwork) -> BoolArray:
        return np.ones(network.edge_count, np.bool_)


@dataclass(frozen=True, eq=False)
class Cost:
    """A multiflow's cost, `amount`, and why none with the same score costs less than `bound`.

    Let each edge be longer than its entry in `lengths` by `weight` times its cost, rounded down.
    Reaching the score along shortest paths then takes some amount times length. The volume of
    `lengths` accounts for no more than its own share of that, and the cost must make up the rest.
    """

    amount: Fraction
    bound: Fraction
    lengths: Int64Array
    weight: Fraction

    @property
    def gap(self) -> float:
        return float(1 - self.bound / self.amount) if self.amount else 0.0

    @property
    def proved_least(self) -> bool:
        return self.amount - self.bound <= LINEAR_TOLERANCE * self.amount


PROOFS = {kind.name: kind for kind in (CutProof, OddCutProof, LengthProof, SearchProof)}
