"""Turning the floats of the program for demands into whole units that fit exactly."""

from fractions import Fraction
from math import floor, log10
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack, vstack

from skewflow_solver.core.errors import TooLarge
from skewflow_solver.core.multiflow import Paths, no_paths
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork, Demands
from skewflow_solver.core.paths import choose_paths, join_paths
from skewflow_solver.planning.router import Router
from skewflow_solver.planning.standing import Standing
from skewflow_solver.program.branching import Program, run_program
from skewflow_solver.program.rounding import (
    denominators,
    grant,
    room_of,
    round_within,
    roundest_denominator,
)
from skewflow_solver.program.rows import member_rows, one_use_each
from skewflow_solver.runtime.arrays import Int64Array
from skewflow_solver.runtime.clock import now

_MARGIN_KEPT = 0.99  # of the best margin, by the rounder amounts of demands that fit
_BRANCHED_COLUMNS, _BRANCHING_SECONDS = 5_000, 10


class Rounded(NamedTuple):
    paths: Paths
    denominator: int
    factor: Fraction | None = None


class Serving:
    """Amounts for `served` demands, in units of `1 / denominator`, and what they leave spare."""

    def __init__(
        self, network: ArrayNetwork, demands: Demands, best: Standing, denominator: int
    ) -> None:
        self._network, self._denominator = network, denominator
        asked = _units(demands, Fraction(denominator), up=False)
        self._limit = np.append(room_of(network.limits, denominator), asked)
        self._left, columns = self._limit.copy(), best.columns.chosen(~best.columns.empty)
        self._paths, self._uses = columns.paths, self._with_pairs(columns.uses, columns.pair)
        amount = round_within(self._uses, columns.amount * denominator, self._left)
        self._amount = amount + self._all_that_fits(self._uses, amount > 0)

    def rounded(self) -> Rounded:
        paths = choose_paths(self._paths._replace(amount=self._amount), self._amount > 0)
        return Rounded(paths, self._denominator)

    def fill(self, router: Router) -> None:
        """Add routes over what is spare, until no pair that is short has one."""
        members, rows = len(self._network.limits), member_rows(self._network)
        while True:
            blocked = 2**32
            lengths = np.where(self._left[:members] > 0, 1, blocked)
            _, pairs, paths = router.routes(lengths, blocked * (self._left[members:] > 0))
            uses = self._with_pairs(rows.uses(paths), pairs)
            if not (amount := self._all_that_fits(uses, pairs >= 0)).any():
                return
            self._paths = join_paths([self._paths, choose_paths(paths, amount > 0)])
            self._uses = hstack([self._uses, uses[:, amount > 0]], format="csc")
            self._amount = np.append(self._amount, amount[amount > 0])

    def branch(self, bound: Fraction, deadline: float) -> None:
        """Seek better whole amounts on the paths at hand, if they are few."""
        uses, count = self._uses, len(self._amount)
        if not self._amount.sum() < bound < 2**31 or not 0 < count <= _BRANCHED_COLUMNS:
            return
        high = np.where(self._limit > 2 * int(bound) + 2, np.inf, self._limit)
        entries = uses.indptr.astype(np.int32), uses.indices.astype(np.int32), uses.data * 1.0
        program = Program(np.ones(count), np.full(len(high), -np.inf), high, *entries)
        found = run_program(program, min(deadline, now() + _BRANCHING_SECONDS)).x
        if found is not None:
            left = self._limit.copy()
            amount = round_within(uses, np.rint(found), left)
            if amount.sum() > self._amount.sum():
                self._amount, self._left = amount, left

    def _with_pairs(self, uses: csc_array, pair: Int64Array) -> csc_array:
        pairs = one_use_each(pair, len(self._limit) - uses.shape[0])
        return vstack([uses, pairs], format="csc")

    def _all_that_fits(self, uses: csc_array, chosen: np.ndarray) -> Int64Array:
        shortest_first = np.argsort(np.diff(uses.indptr), kind="stable")
        return grant(uses, shortest_first, CAPACITY_LIMIT * chosen.astype(np.int64), self._left)


def scaled_amounts(network: ArrayNetwork, demands: Demands, best: Standing, digits: int) -> Rounded:
    """Paths for the best factor if that is a short decimal, and else for its first `digits`."""
    score, flow = best.score, best.flow * best.score
    if flow >= CAPACITY_LIMIT / 2:
        raise TooLarge
    short = Fraction(f"{score:.9g}")
    factors = [short] if abs(short / score - 1) < 1e-13 else []
    for kept in range(digits, 0, -1):
        step = Fraction(10) ** (floor(log10(score)) + 1 - kept)
        factors.append(floor(Fraction(score) / step - Fraction(1, 2)) * step)
    for factor in factors:
        base = (factor * demands.unit).denominator
        first = roundest_denominator(best.columns.amount * float(factor), base, digits=0)
        for denominator in denominators(first, flow):
            if found := _shared_out(network, demands, best, factor, denominator, most_full=1.0):
                return found
    return Rounded(no_paths(), 1, Fraction(0))


def spread_amounts(network: ArrayNetwork, demands: Demands, best: Standing) -> Rounded | None:
    """Every demand in full, shared out as in the standing of its largest factor, if that fits."""
    base, most_full = demands.unit.denominator, 1 / (_MARGIN_KEPT * best.score)
    for denominator in denominators(base, best.flow):
        found = _shared_out(network, demands, best, Fraction(1), denominator, most_full)
        if found and denominator % base == 0:
            return found._replace(factor=None)
    return None


def _shared_out(
    network: ArrayNetwork,
    demands: Demands,
    best: Standing,
    factor: Fraction,
    denominator: int,
    most_full: float,
) -> Rounded | None:
    """Each pair's `factor` times its demand, in the standing's shares, if that fits."""
    columns, needed = best.columns, _units(demands, factor * denominator, up=True)
    share = columns.amount / best.wanted[columns.pair]
    amount = np.rint(share * needed[columns.pair]).astype(np.int64)
    order = np.lexsort((-share, columns.pair))
    largest = order[np.diff(columns.pair[order], prepend=-1) != 0]
    np.subtract.at(needed, columns.pair, amount)
    amount[largest] += needed
    load, room = columns.uses @ amount, room_of(network.limits, denominator)
    if (amount < 0).any() or (load > room).any() or (load > most_full * room).any():
        return None
    paths = choose_paths(columns.paths._replace(amount=amount), amount > 0)
    return Rounded(paths, denominator, factor)


def _units(demands: Demands, times: Fraction, up: bool) -> Int64Array:
    """Each demand in units of capacity, `times` this, rounded `up` or down."""
    above, below = (times * demands.unit).as_integer_ratio()
    units = (demands.units.astype(np.object_) * above + (below - 1) * up) // below
    units[demands.units == UNLIMITED] = CAPACITY_LIMIT
    return np.asarray(np.minimum(units, CAPACITY_LIMIT), np.int64)
