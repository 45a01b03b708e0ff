"""What a planner reads from a solution: what each pair got, and what holds the answer back.

Runs store both, and `verify` works them out again. So the thresholds here must not change.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple, cast

import numpy as np

from skewflow.network.amounts import Amounts, exact_decimal
from skewflow.posing.demands import PairDemands
from skewflow_solver import LINEAR_TOLERANCE, UNLIMITED, ArrayNetwork, FloatArray, Int64Array, Proof

SHARE_PLACES = 9  # as stored; `verify` works a share out again, perhaps with another last bit
_LEAST_LENGTH = 1e-6  # of the longest member's; anything less is a rounding error


@dataclass(frozen=True, eq=False)
class Service:
    """The `amount` that each pair of `demands` got."""

    demands: PairDemands
    amount: Amounts

    @cached_property
    def shortfall(self) -> Amounts:
        """The demand less the amount, and never below zero. It is unlimited with the demand."""
        asked, got = self.demands.amounts.amounts, self.amount
        scale = lcm(asked.scale, got.scale)
        wanted, served = (a.units.astype(np.object_) * (scale // a.scale) for a in (asked, got))
        lack = np.maximum(wanted - served, 0)
        return Amounts(np.where(asked.units == UNLIMITED, UNLIMITED, lack), scale)

    @cached_property
    def short(self) -> Int64Array:
        """The pairs of finite demand that lack more than rounding explains, largest lack first."""
        asked, scale = self.demands.amounts.amounts, self.amount.scale
        lack = (self.shortfall.units * (asked.scale * scale // self.shortfall.scale)).astype(float)
        least = float(LINEAR_TOLERANCE) * (asked.units * float(scale))
        pairs = np.flatnonzero((asked.units > 0) & (lack > least))
        return pairs[np.argsort(-lack[pairs], kind="stable")]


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


def shortfall_of(figures: Any) -> Decimal | None:
    """The total demand less the value, for an answer or a record of one. None without demands.

    It is 0 where the demands fit to the linear program's tolerance, and the bound does not say no.
    """
    if (total := figures.total_demand) is None or total.is_infinite():
        return cast(Decimal | None, total)
    lack = Fraction(total) - Fraction(figures.value)
    fits = figures.upper_bound >= total and lack <= LINEAR_TOLERANCE * Fraction(total)
    return exact_decimal(0 if fits else lack)


def headroom(limits: Int64Array, load: Int64Array, denominator: int) -> Fraction | None:
    """The factor by which all loads could grow along their paths. None if nothing limits it."""
    loaded = np.flatnonzero((load > 0) & (limits != UNLIMITED))
    if not len(loaded):
        return None
    fullest = loaded[np.argmax(load[loaded] / limits[loaded])]
    return Fraction(int(limits[fullest]) * denominator, int(load[fullest]))
