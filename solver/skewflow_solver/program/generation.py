"""Column generation: solve the restricted master, add the paths that its prices favour, and so on.

Each round also gives a bound, and the search ends when its best solution meets its best bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import frexp, inf
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.paths import choose_paths
from skewflow_solver.general.nearest import FAR
from skewflow_solver.program.bounds import Distances
from skewflow_solver.program.masters.balancing import balance
from skewflow_solver.program.masters.interior import interior_point
from skewflow_solver.program.masters.restricted import Master, Point
from skewflow_solver.program.masters.simplex import simplex
from skewflow_solver.program.model import Program
from skewflow_solver.program.objectives import Charges
from skewflow_solver.program.pricing.routes import LONGEST, ONE, Crowding, Routes
from skewflow_solver.program.solution import Columns, Solution, dot
from skewflow_solver.program.stages import GAIN_ADDED, Balancing, Interior, Simplex, Stage
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array
from skewflow_solver.runtime.stopping import checkpoint

CLOSED = 1e-8  # a gap that leaves room for the rounding, within the tolerance of the proofs
_NOISE = 1e-11  # a share of the merit that floats cannot be trusted with
_MARGIN = 64  # in units of 1 / ONE; a route must save this much, or it may be a rounding error
# A row with no price is left out of the master while it has this share of its limit to spare.
_SPARE_IN_BALANCING, _SPARE_IN_INTERIOR, _SPARE_IN_POLISHING = 0.5, 0.1, 0.2
# Once the gap is closed, a vertex only gives fewer paths and rounder amounts, so its effort is low.
_POLISHING_PIVOTS, _POLISHED_ROWS = 10_000, 1_000
_FEW_STEPS = 100_000  # in all columns; with no more, the simplex method goes on to exact prices
_IDLE_KEPT = 3_000  # of the pairs' columns; all idle ones have no more steps than those in use
_FEWEST_ADDED = 500  # of the pairs' new routes, in one round


class Dual(NamedTuple):
    """Whole `lengths` of the limits' rows, of which `scale` times `ONE` make a price of 1.

    They come from the prices of `solution`. `own_volume` is that of the upgrades' rows.
    """

    solution: Solution
    lengths: Int64Array
    scale: int = 1
    own_volume: float = 0.0


class Search:
    """Column generation for the score or, with a `target`, for the least charges at that score.

    `best` is the solution of the highest merit so far, and `dual` gives the lowest `ceiling` on it.
    The merit is the score, or else minus the charges and the worth of any score that is lost.
    """

    def __init__(
        self,
        program: Program,
        start: Solution,
        stages: Sequence[Stage],
        charges: Charges | None = None,
        target: float | None = None,
        ceiling: float = inf,
    ) -> None:
        self.program, self.target = program, target
        self.charges = charges or Charges.none(program)
        self.watcher: Callable[[Search], object] = lambda _: None
        self.merit = -inf
        self.ceiling = self._first_ceiling = ceiling if target is None else min(ceiling, 0.0)
        self.is_optimal, self._is_confirmed, self._stages = False, True, list(stages)
        self.best = self._now = start
        self._move_to(start)
        unpriced = self._now if program.concurrent else replace(start, price=0 * start.price)
        self.dual = Dual(unpriced, np.zeros(len(program.whole_limit), np.int64))

    @property
    def gap(self) -> float:
        return float(self.ceiling - self.merit) / max(abs(float(self.merit)), 1e-300)

    @property
    def is_finished(self) -> bool:
        return not self._stages

    def merit_of(self, solution: Solution) -> float:
        (score, added), target = self.program.fit(solution), self.target
        if target is None:
            return score
        paid = self.charges.on(solution.load, added * solution.congestion)
        if self.program.concurrent:
            return -(paid * target + (solution.worth * (target / score - 1) if score else inf))
        return -(paid + target - score)

    def priced(self, solution: Solution) -> Solution:
        """The solution at the prices that gave this search's ceiling."""
        return replace(solution, price=self.dual.solution.price, worth=self.dual.solution.worth)

    def go_on_from(self, solution: Solution) -> None:
        self._move_to(self.priced(solution))

    def price(self) -> None:
        """Take the bound that the start's own prices give, and the routes that they favour."""
        self._add_columns(drop=False)

    def run(self) -> None:
        """Go through the stages that are left. After the caller's deadline, it can be run again."""
        while self._stages:
            if not isinstance(stage := self._stages[0], Simplex):
                self.approach(stage)
            elif self._pivot(stage) or self._is_closed():
                self.is_optimal, self._stages = True, []
            del self._stages[:1]

    def approach(self, stage: Balancing | Interior) -> None:
        """The rounds of a method that comes near the optimum, but does not reach it."""
        for count in range(stage.rounds):
            if self.gap <= CLOSED / 4 and self._is_closed():
                return
            point: Point | None
            if isinstance(stage, Balancing):
                self._add_columns(steer=True)
                master = Master(self.program, self._now, self.charges, _SPARE_IN_BALANCING)
                if count and master.gap <= stage.gap:
                    return
                point = balance(master, stage.steepness_in(count), stage.pull)
            else:
                if not self._has_routes:
                    self._add_columns(most=stage.routes, share=stage.gain)
                master = Master(self.program, self._now, self.charges, _SPARE_IN_INTERIOR)
                if (point := interior_point(master, stage)) is None:
                    return
            self._move_to(master.solution_at(point))

    def _pivot(self, stage: Simplex) -> bool:
        """Run the simplex method while it gains, and say whether it reached the optimum."""
        steady, pivots, spare, idle_rounds = self._now, stage.pivots, inf, 0
        if is_polishing := self._is_closed() and not stage.primal:
            pivots, spare, columns = _POLISHING_PIVOTS, _SPARE_IN_POLISHING, self.best.columns
            self._now = replace(self.best, columns=columns.chosen(columns.basic))
        while idle_rounds < stage.patience:
            checkpoint()
            master, before = Master(self.program, self._now, self.charges, spare), self.merit
            if is_polishing and len(master.high) > _POLISHED_ROWS:
                return True
            point, is_optimal, made = simplex(master, pivots, stage.primal)
            pivots -= made
            if point is not None:
                self._move_to(master.solution_at(point), is_vertex=True)
            checkpoint()
            if not is_optimal:
                break
            has_gained = self.merit > before + _NOISE * abs(before)
            idle_rounds = 0 if has_gained else idle_rounds + 1
            is_long = len(self._now.columns.paths.steps) > _FEW_STEPS or idle_rounds > 3
            if is_long and self._is_closed():
                if self._now is self.best or not is_polishing:
                    return True
            # Columns go only after a gain, so the rounds cannot run in a circle.
            elif self._add_columns(steer=True, drop=has_gained) or self._add_columns(drop=False):
                continue
            elif not has_gained or self._is_closed():
                return True
        if not stage.primal:  # Far from the optimum, the prices of a vertex are a poor start.
            self._now = replace(self._now, price=steady.price, worth=steady.worth)
            self._has_routes = False
        return False

    def _is_closed(self) -> bool:
        """Whether the gap is still closed once the bound is recomputed with no trace of length."""
        if self.gap <= CLOSED and not self._is_confirmed:
            distance = self.program.pricer.distances(self._member_lengths(self.dual))
            self.ceiling = min(self._ceiling_of(self.dual, distance), self._first_ceiling)
            self._is_confirmed = True
        return self.gap <= CLOSED

    def _move_to(self, solution: Solution, is_vertex: bool = False) -> None:
        """Go on from here, and keep it if it is the best. Among equals, a vertex is roundest."""
        highest = solution.price[: len(self.program.whole_limit)].max()
        if self.program.concurrent and self.target is None and highest:
            price, worth = solution.price / highest, solution.worth / highest
            solution = replace(solution, price=price, worth=worth)
        self._now, self._has_routes, merit = solution, False, self.merit_of(solution)
        if merit >= self.merit or (is_vertex and merit > self.merit - _NOISE * abs(self.merit)):
            self.merit, self.best, self.is_at_vertex = merit, solution, is_vertex
        self.watcher(self)

    def _add_columns(
        self, steer: bool = False, drop: bool = True, most: float = inf, share: float = GAIN_ADDED
    ) -> int:
        """Add routes that beat their commodity's columns, and count them. This gives a bound."""
        program, now, columns = self.program, self._now, self._now.columns
        own = columns.uses.T @ (now.price + self.charges.toll) + columns.empty
        least = np.full(len(program.demand), inf)
        np.minimum.at(least, columns.commodity, np.where(self._is_capped(columns), inf, own))
        known = least if program.concurrent else np.minimum(least, program.demand > 0)
        # Lengths keep as many digits as the longest route allows.
        dual = self._dual_at(now, scale=1 << min(max(-frexp(known.max())[1], 0), 20))
        # Each member has a trace more, so that among equal routes the one of fewest steps wins.
        lengths, margin = self._member_lengths(dual) + 1, _MARGIN * dual.scale
        crowding = Crowding(
            now.load[: len(lengths)], program.widest[: len(lengths)] * now.congestion
        )
        to_beat = np.rint(np.minimum(known * (ONE * dual.scale), FAR)).astype(np.int64)
        routes = program.pricer.routes(lengths, to_beat, margin, crowding if steer else None)

        # The traces flatter a ceiling. So it is put right once it is met, and one without steering
        # takes its place if it is as low.
        self._is_closed()
        ceiling, is_doubtful = self._ceiling_of(dual, routes.distance), not self._is_confirmed
        if ceiling < self.ceiling + (is_doubtful and not steer) * CLOSED * abs(ceiling):
            self.ceiling, self.dual, self._is_confirmed = ceiling, dual, False
            self.watcher(self)
        is_too_long = (least > 1 + _MARGIN / ONE) & (routes.distance >= to_beat - margin)
        unserved = np.flatnonzero(is_too_long & (not program.concurrent))
        if drop:
            columns = self._without_idle(columns, own - least[columns.commodity])
        if program.network.demands is not None:
            gain = (to_beat - routes.distance) * np.minimum(program.demand, now.flow or 1)
            routes = _most_gainful(routes, gain[routes.commodity], most, share)
        new = [program.columns(routes.commodity, routes.paths)]
        new += [program.columns(unserved)] if len(unserved) else []
        self._now, self._has_routes = replace(now, columns=columns.joined(*new)), True
        return len(routes.commodity) + len(unserved)

    def _is_capped(self, columns: Columns) -> BoolArray:
        """The columns that the primal simplex method holds at their amounts, outside its basis."""
        return (columns.amount > 0) & ~columns.basic & (self.program.network.demands is None)

    def _without_idle(self, columns: Columns, excess: FloatArray) -> Columns:
        """The columns in use, and those others that are nearest to their commodity's best."""
        kept, steps = columns.basic | self._is_capped(columns), np.diff(columns.paths.first_step)
        idle = np.flatnonzero(~kept)
        idle = idle[np.argsort(excess[idle], kind="stable")]
        idle = idle if self.program.network.demands is None else idle[:_IDLE_KEPT]
        kept[idle[np.cumsum(steps[idle]) <= max(steps[kept].sum(), _FEW_STEPS)]] = True
        return columns if kept.all() else columns.chosen(kept)

    def _dual_at(self, solution: Solution, scale: int) -> Dual:
        """The solution's prices, less whatever would make some upgrade a bargain without end."""
        program, upgrades, unit = self.program, self.program.upgrades, ONE * scale
        price, own = np.split(solution.price, [len(program.whole_limit)])
        lengths = np.rint(np.minimum(price * unit, LONGEST))
        if len(upgrades.edges):
            length = np.bincount(upgrades.group, lengths[upgrades.edges], len(upgrades.price))
            most = (self.charges.charge + upgrades.rows.T @ own) * unit * (1 + 1e-15)
            share = np.where((length > most) & (upgrades.most > 0), most / np.maximum(length, 1), 1)
            lengths[upgrades.edges] *= share[upgrades.group]
        return Dual(solution, lengths.astype(np.int64), scale, dot(own, upgrades.limit) * unit)

    def _member_lengths(self, dual: Dual) -> Int64Array:
        toll = np.minimum(self.charges.toll * (ONE * dual.scale), LONGEST).astype(np.int64)
        toll[: len(dual.lengths)] += dual.lengths
        return np.minimum(self.program.member_lengths(toll), LONGEST)

    def _ceiling_of(self, dual: Dual, distance: Int64Array) -> float:
        distances = Distances.of(self.program, distance, exact=False)
        long = np.flatnonzero(dual.lengths)
        volume = dot(dual.lengths[long], self.program.limit[long]) + dual.own_volume
        if self.target is not None:
            return float(min(volume - distances.least_length(self.target), 0) / (ONE * dual.scale))
        return float(distances.best_score(volume)) if len(long) else inf


def _most_gainful(routes: Routes, gain: FloatArray, most: float, share: float) -> Routes:
    """Most routes gain next to nothing, as they only break a tie, and would crowd the master."""
    if len(gain) <= _FEWEST_ADDED:
        return routes
    order = np.argsort(-gain, kind="stable")
    count = np.searchsorted(np.cumsum(gain[order]), share * gain.sum()) + 1
    chosen = np.zeros(len(gain), np.bool_)
    chosen[order[: int(np.clip(count, _FEWEST_ADDED, most))]] = True
    return Routes(routes.distance, routes.commodity[chosen], choose_paths(routes.paths, chosen))
