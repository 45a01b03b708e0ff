"""The path program for demands: rounds of finding shorter routes, and moving flow to them.

Balancing comes near the optimum quickly, and the simplex method reaches it quickly from nearby. So
the one starts the other, from nearer at each attempt. Effort is counted in rounds and pivots, so a
search that ends by itself gives the same answer on every run.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork, Demands
from skewflow_solver.general.nearest import FAR
from skewflow_solver.planning.balancing import balance
from skewflow_solver.planning.bounds import LONGEST, ONE, Distances, whole_lengths
from skewflow_solver.planning.key_paths import solve_columns
from skewflow_solver.planning.router import Router
from skewflow_solver.planning.standing import Columns, Standing
from skewflow_solver.program.rows import member_rows
from skewflow_solver.runtime.arrays import Int64Array


class Attempt(NamedTuple):
    """How near balancing is to come, and how long the simplex method may then work."""

    gap: float  # balancing stops at this gap,
    rounds: int  # or after so many rounds
    pull: float  # see `balance`
    simplex_rounds: int
    patience: int  # so many of those in a row may gain nothing
    pivots: float  # in each of them


_CLOSED = 1e-8  # a gap that leaves room for the rounding, within the tolerance of the proofs
ATTEMPTS = (
    Attempt(1e-3, 30, 0.5, 8, 4, 1_000),
    Attempt(5e-5, 60, 0.5, 100, 4, 12_000),
    Attempt(1e-6, 100, 0.4, 100, 6, 20_000),
    Attempt(_CLOSED, 200, 0.3, 200, 10, 40_000),
    Attempt(_CLOSED, 1_000, 0.2, 1_000, 30, 100_000),
    Attempt(_CLOSED, 10_000, 0.1, 10_000, 10_000, inf),
)
_NOISE = 1e-11  # a share of the merit that floats cannot be trusted with
_POLISHING_PIVOTS = 3_000  # once the gap is closed, a vertex only makes the amounts rounder
_FEW_STEPS = 200_000  # in all columns; with no more, the simplex method goes on to exact prices
_STEEPNESS = 4.0  # see `balance`; with tolls, it is a multiple of a mean path's toll
_MARGIN = 64  # in units of 1 / ONE; a route must save this much, or it may be a rounding error
_STEERING = 256  # in the same units, for a member that is full
_IDLE_KEPT = 10_000


class PairProgram:
    """The program for a network's demands. If they are scaled, every pair must have a route.

    `best` is the standing of the highest merit so far, and `lengths` give the lowest ceiling on it.
    The merit is the score. Once `charged`, it is less by the tolls, and by any score that is lost.
    """

    def __init__(self, network: ArrayNetwork, demands: Demands, router: Router) -> None:
        self._demands, self._router, self._rows = demands, router, member_rows(network)
        limit = np.where(network.limits == UNLIMITED, inf, network.limits)
        wanted = np.where(demands.units == UNLIMITED, inf, demands.units * float(demands.unit))
        if demands.scaled:
            narrowness = np.sqrt(limit[limit > 0].min() / np.maximum(limit, 1))
            widest_first = whole_lengths(narrowness) + 1
            _, pairs, paths = router.routes(widest_first, np.full(len(wanted), FAR))
            columns = self._columns(pairs, paths)
        else:
            columns = self._columns(np.arange(len(wanted)))
        columns = columns._replace(amount=wanted.copy(), basic=~columns.basic)
        nothing, load = np.zeros(len(limit)), columns.uses @ wanted
        now = Standing(wanted, demands.scaled, limit, columns, load, nothing, nothing, nothing > 0)
        if demands.scaled:
            now.price = np.asarray(now.fullness == now.fullness.max(), np.float64)
            now.stretch, now.worth = now.fullness.max(), limit[now.price > 0].sum()
        self.watcher: Callable[[float, float], object] = lambda merit, ceiling: None
        self._start(now, np.zeros(len(limit), np.int64), None)

    def charged(self, toll: Int64Array) -> "PairProgram":
        """The program for the cheapest way to reach the best score so far, under these tolls."""
        return self._going_on(self.best, toll, self.best.score)

    def regaining(self, cheap: Standing) -> "PairProgram":
        """The program for the score again, from a `cheap` standing that falls just short of it."""
        used = replace(cheap, columns=cheap.columns.chosen(cheap.columns.basic))
        program = self._going_on(used, self._toll, None)
        program._ceiling, program.lengths = self._ceiling, self.lengths
        return program

    def _going_on(self, start: Standing, toll: Int64Array, target: float | None) -> "PairProgram":
        """A program that starts from this standing, at the prices of the lowest ceiling."""
        program, now = copy(self), replace(start, toll=toll / ONE, load=start.load.copy())
        if self.lengths.any() or not now.scaled:
            now.price = self.lengths / ONE
            now.worth = float(now.price[self.lengths > 0] @ now.limit[self.lengths > 0])
        program.watcher = lambda merit, ceiling: None
        program._start(now, toll, target)
        return program

    def optimise(self, attempts: Sequence[Attempt] = ATTEMPTS) -> None:
        """Search until the gap is closed, the attempts are over, or the caller's deadline."""
        for attempt in attempts:
            for _ in range(attempt.rounds):
                self.balance(attempt.pull)
                if self.gap <= attempt.gap:
                    break
            steady = self._now.price, self._now.worth
            if self._finish(attempt):
                return
            self._now.price, self._now.worth = steady

    def balance(self, pull: float = ATTEMPTS[0].pull) -> None:
        """One round of balancing."""
        self._add_shorter_routes()
        balance(self._now, self._steepness, pull)
        self._keep_if_best()

    @property
    def gap(self) -> float:
        return (self._ceiling - self._merit) / max(abs(self._merit), 1e-300)

    def _start(self, now: Standing, toll: Int64Array, target: float | None) -> None:
        self._now, self._toll, self._target = now, toll, target
        self._merit, self._ceiling, self.lengths = -inf, inf, np.zeros_like(toll)
        mean_toll = now.paid / max(now.flow, 1e-300)
        self._steepness = _STEEPNESS * (1 if target is None else mean_toll)
        self._keep_if_best()

    def _finish(self, attempt: Attempt) -> bool:
        """Run the simplex method while it gains, and say whether it reached the optimum."""
        self._drop_idle(*self._measure()[1:])
        idle_rounds, pivots = 0, _POLISHING_PIVOTS if self._is_closed() else attempt.pivots
        for _ in range(attempt.simplex_rounds):
            if idle_rounds == attempt.patience or not solve_columns(self._now, pivots):
                break
            before = self._merit
            self._keep_if_best(vertex=True)
            idle_rounds = 0 if self._merit > before + _NOISE * abs(before) else idle_rounds + 1
            if not (self._add_shorter_routes() or self._add_shorter_routes(exact=True)):
                return True
            if len(self._now.columns.paths.steps) > _FEW_STEPS and self._is_closed():
                return True
        return self._is_closed()

    def _is_closed(self) -> bool:
        """Whether the gap is closed, and stays so without the trace that flatters the ceiling."""
        if self.gap <= _CLOSED:
            distance = self._router.distances(np.minimum(self.lengths + self._toll, LONGEST))
            self._ceiling = self._ceiling_of(self.lengths, distance)
        return self.gap <= _CLOSED

    def _keep_if_best(self, vertex: bool = False) -> None:
        """Keep the standing if it is the best. Among equals, a vertex has the roundest amounts."""
        now, target = self._now, self._target
        if now.scaled and target is None:
            now.price, now.worth = now.price / now.price.max(), now.worth / now.price.max()
        if target is None:
            merit = now.score
        elif now.scaled:
            merit = -(now.paid * target + now.worth * (target / now.score - 1))
        else:
            merit = -(now.paid + target - now.score)
        if merit > self._merit - vertex * _NOISE * abs(merit):
            self._merit, self.best = merit, replace(now, load=now.load.copy())

    def _add_shorter_routes(self, exact: bool = False) -> int:
        """Give each pair its shortest route if that beats its columns, and count them.

        Steering may hide a route that is only just shorter, so an `exact` search goes without.
        """
        now = self._now
        price, (lengths, own, least) = whole_lengths(now.price), self._measure()
        to_beat = (least if now.scaled else np.minimum(least, ONE)) - _MARGIN
        lengths = lengths if exact else lengths + self._steering()
        distance, pairs, paths = self._router.routes(lengths, to_beat)
        ceiling = self._ceiling_of(price, distance)
        if ceiling < self._ceiling + exact * _CLOSED * abs(ceiling):
            self._ceiling, self.lengths = ceiling, price
        self.watcher(self._merit, self._ceiling)
        too_long = (least > ONE + _MARGIN) & (distance >= to_beat) & (not now.scaled)
        self._drop_idle(own, least)
        new = self._columns(pairs, paths).joined(self._columns(np.flatnonzero(too_long)))
        now.columns = now.columns.joined(new)
        return len(new.pair)

    def _measure(self) -> tuple[Int64Array, Int64Array, Int64Array]:
        """The length of each member and of each column, and that of each pair's shortest column.

        Each member has a trace more, so that among equal routes the one of fewest steps wins.
        """
        now, columns = self._now, self._now.columns
        lengths = np.minimum(whole_lengths(now.price) + self._toll, LONGEST) + 1
        own = np.where(columns.empty, ONE, columns.uses.T @ lengths)
        least = np.full(len(now.wanted), FAR)
        np.minimum.at(least, columns.pair, own)
        return lengths, own, least

    def _drop_idle(self, own: Int64Array, least: Int64Array) -> None:
        """Of the columns that are not in use, keep those nearest to their pair's best."""
        columns = self._now.columns
        if len(idle := np.flatnonzero(~columns.basic)) > _IDLE_KEPT:
            kept, excess = columns.basic.copy(), own - least[columns.pair]
            kept[idle[np.argsort(excess[idle], kind="stable")[:_IDLE_KEPT]]] = True
            self._now.columns = columns.chosen(kept)

    def _steering(self) -> Int64Array:
        """A trace of length that leads new routes to where much is spare."""
        now = self._now
        limit = now.limit * now.stretch
        sizes = limit[np.isfinite(limit) & (limit > 0)]
        little = np.median(sizes) / 30 if len(sizes) else 1
        return np.asarray(_STEERING * little / np.maximum(limit - now.load, little), np.int64)

    def _ceiling_of(self, price: Int64Array, distance: Int64Array) -> float:
        distances = Distances.of(self._demands, distance, exact=False)
        volume = float(price[price > 0] @ self._now.limit[price > 0])
        if self._target is not None:
            return float(min(volume - distances.least_length(self._target), 0) / ONE)
        if volume:
            return float(distances.best_score(volume))
        return inf if self._now.scaled else float(self._now.wanted[distance < FAR].sum())

    def _columns(self, pairs: Int64Array, paths: Paths | None = None) -> Columns:
        """New columns with no amounts. Without `paths`, they are the pairs' empty paths."""
        count = len(pairs)
        if paths is None:
            first_step = np.zeros(count + 1, np.int64)
            paths = Paths(first_step[1:], first_step, np.zeros(0, np.int32))
        uses = self._rows.uses(paths)
        return Columns(paths, uses, pairs, np.zeros(count), np.zeros(count, np.bool_))
