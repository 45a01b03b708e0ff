"""What a planner reads from a solution: what each pair got, and what holds the answer back.

Runs store both, and `verify` works them out again. So the thresholds here must not change.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skewflow.network.amounts import ObjectArray, decimals_of, to_decimal
from skewflow.posing.demands import PairDemands
from skewflow_solver.arrays import FloatArray, Int64Array
from skewflow_solver.network import UNLIMITED, ArrayNetwork
from skewflow_solver.proofs import LINEAR_TOLERANCE, Proof

_LEAST_LENGTH = 1e-6  # of the longest member's; anything less is a rounding error


@dataclass(frozen=True, eq=False)
class Service:
    """What each pair of `demands` got: `units[k] / scale`. The other columns are `Decimal`s."""

    demands: PairDemands
    units: Int64Array
    scale: int

    @cached_property
    def demand(self) -> ObjectArray:
        return decimals_of(self.demands.amounts.units, 10**self.demands.amounts.decimals)

    @cached_property
    def amount(self) -> ObjectArray:
        return decimals_of(self.units, self.scale)

    @cached_property
    def shortfall(self) -> ObjectArray:
        """The demand less the amount, and never below zero. It is infinite with the demand."""
        shortfall = np.full(len(self.units), Decimal(0), np.object_)
        lacking, unit = np.flatnonzero(self._lack > 0), 10**self.demands.amounts.decimals
        shortfall[lacking] = [to_decimal(lack, unit * self.scale) for lack in self._lack[lacking]]
        shortfall[self.demands.amounts.units == UNLIMITED] = Decimal("Infinity")
        return shortfall

    @cached_property
    def short(self) -> Int64Array:
        """The pairs of finite demand that lack more than rounding explains, largest lack first."""
        lack = self._lack.astype(np.float64)
        asked = self.demands.amounts.units * float(self.scale)
        pairs = np.flatnonzero((asked > 0) & (lack > float(LINEAR_TOLERANCE) * asked))
        return pairs[np.argsort(-lack[pairs], kind="stable")]

    @cached_property
    def _lack(self) -> ObjectArray:
        wanted, decimals = self.demands.amounts
        got = self.units.astype(np.object_) * 10**decimals
        return np.asarray(wanted.astype(np.object_) * self.scale - got)


class Blame(NamedTuple):
    """The members that a bound rests on, each with its `share` of that, largest first.

    Members below the number of edges are edges. The nodes follow.
    """

    members: Int64Array
    share: FloatArray


def blame(network: ArrayNetwork, proof: Proof) -> Blame:
    given = proof.member_lengths()
    rests_on = proof.support(network) & proof.certified  # A search singles out nothing.
    lengths = rests_on.astype(np.int64) if given is None else given
    weight = lengths * np.maximum(network.limits[: len(lengths)], 0).astype(np.float64)
    share = weight / max(weight.sum(), 1)
    members = np.flatnonzero((weight > 0) & (lengths >= _LEAST_LENGTH * lengths.max(initial=0)))
    members = members[np.argsort(-share[members], kind="stable")]
    return Blame(members, share[members])


def headroom(limits: Int64Array, load: Int64Array, denominator: int) -> Fraction | None:
    """The factor by which all loads could grow along their paths. None if nothing limits it."""
    loaded = np.flatnonzero((load > 0) & (limits != UNLIMITED))
    if not len(loaded):
        return None
    fullest = loaded[np.argmax(load[loaded] / limits[loaded])]
    return Fraction(int(limits[fullest]) * denominator, int(load[fullest]))
