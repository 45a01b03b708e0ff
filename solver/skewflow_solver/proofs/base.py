"""What every proof has, and what can be asked of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

from skewflow_solver.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.network import ArrayNetwork

MoveLengths = Callable[[Int64Array], Int64Array]


@dataclass(frozen=True, eq=False)
class Proof(ABC):
    """Why no multiflow is worth more than `bound`, which is in units of capacity.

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
        """A proof of this kind. The function gives its `edge_lengths`, if this kind has them."""
        return cls(bound, region)

    def moved(self, bound: Fraction, region: Int32Array, move: MoveLengths) -> Self:
        """The same proof for another form of the network, to whose edges `move` takes lengths."""
        return type(self)(bound, region)

    def edge_lengths(self) -> Int64Array | None:
        """The length that the proof gives each edge, or None if it rests on no lengths."""
        return None

    @abstractmethod
    def support(self, network: ArrayNetwork) -> BoolArray:
        """The edges that the proof rests on. It stays true however wide the others are made."""
