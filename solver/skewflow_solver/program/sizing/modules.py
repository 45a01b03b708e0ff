"""The best whole modules: the cheapest that reach a factor, or the best factor for a budget.

The integer program of `counts.py` knows only some of the metric inequalities. Each of its answers
is judged by the scenarios, which teach it those that it violates (Benders' decomposition).

On all edges at once that is slow, so most rounds change only a *neighbourhood*: the edges among a
few nearby nodes. Now and then a round is on all, which gives a bound, and in the end a proof.
Effort is counted in rounds and nodes, so a search that ends by itself gives the same on every run.
"""

from fractions import Fraction
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from skewflow_solver.program.ranking import share_of
from skewflow_solver.program.sizing.counts import Counted, Counts
from skewflow_solver.program.sizing.metric import FITS, Scenarios
from skewflow_solver.program.solution import Solution
from skewflow_solver.runtime.arrays import BoolArray, Int64Array
from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.stopping import checkpoint, until

_FIRST_SIZE, _GROWTH = 16, 0.25  # groups in a neighbourhood
_LEAST_PATIENCE = 4  # neighbourhoods in a row that gain nothing, before a round on all edges
_MANY_TRIES = 5  # answers that the scenarios refuse, in one neighbourhood
_NODES_NEARBY, _NODES_TO_BOUND, _NODES_TO_PROVE = 1_000, 50, 10_000  # of branch and bound
_STEP = 4e-8  # the least share by which a price or a factor counts as better
_NEAR = 0.01  # Bisection on the factor ends within this share.
_GRACE = 20.0  # seconds, whatever the deadline, for a first plan that ceilings are in the way of

Money = Fraction | float  # exact, or `inf`


class Bought(NamedTuple):
    """Modules that cost `spent`, with a routing of each scenario that fits them at `factor`."""

    counts: Int64Array
    spent: Fraction
    factor: float
    routings: list[Solution]


def cheapest_modules(
    scenarios: Scenarios, program: Counts, bound: Fraction, deadline: float
) -> "Cheapest":
    """The search for modules under which the demands fit. None cost less than `bound`."""
    search = Cheapest(scenarios, program, 1.0, bound)
    if search.best is None:
        with until(max(deadline, now() + _GRACE)):
            search.mend(search.rounded_up())
    search.run(deadline)
    return search


def widest_modules(
    scenarios: Scenarios, program: Counts, budget: Money, most: float, deadline: float
) -> tuple["Cheapest", float]:
    """The search for the cheapest modules of the best factor found, and a bound on that factor.

    It is at `most` this. One factor after another is tried, for any modules within the budget.
    """
    held = _rounded_within(scenarios, program, budget, most)
    with until(end := share_of(deadline, 0.9)):
        held = _at_best_factor(scenarios, program, held.counts, most)
        hoped, start = most, held.counts
        while (above := max(held.factor * (1 + _STEP), _least_factor(scenarios, program))) < most:
            is_last = hoped <= above * (1 + _NEAR)
            search = Cheapest(scenarios, program, above if is_last else (above + hoped) / 2)
            with until(stop := end if is_last else share_of(end, 0.2)):
                search.mend(start)
                search.run(stop, budget)
            start = search.best.counts if search.best else start
            if search.best and search.best.spent <= budget:
                held = search.best  # which stands if the time runs out in the next line
                held = _at_best_factor(scenarios, program, held.counts, most)
            else:
                hoped = search.factor
                most = hoped if search.is_beyond(budget) else most
            checkpoint()
        most = min(most, held.factor * (1 + _STEP))
    search = Cheapest(scenarios, program, held.factor)
    search.keep(held)
    search.run(deadline)
    return search, most


def _rounded_within(scenarios: Scenarios, program: Counts, budget: Money, most: float) -> Bought:
    """What the routings at hand need, rounded up, at the largest factor that the budget allows."""
    low, high = 0.0, 2 * most
    for _ in range(12):
        middle = (low + high) / 2
        is_within = program.spent(program.rounded_up(scenarios.needed(middle))) <= budget
        low, high = (middle, high) if is_within else (low, middle)
    counts = program.rounded_up(scenarios.needed(low))
    factor = min(scenarios.reached(program.added(counts)), most)
    return Bought(counts, program.spent(counts), factor, scenarios.routings())


def _at_best_factor(
    scenarios: Scenarios, program: Counts, counts: Int64Array, most: float
) -> Bought:
    factor = scenarios.best_factor(program.added(counts), most)
    return Bought(counts, program.spent(counts), factor, scenarios.routings())


def _least_factor(scenarios: Scenarios, program: Counts) -> float:
    """A factor that any modules reach, if every pair has a route over them."""
    limits = np.concatenate([program.size, *(each.network.limits for each in scenarios.each)])
    return float(limits[limits > 0].min() / max(each.demand for each in scenarios.each))


class Cheapest:
    """The search for the cheapest modules that reach a `factor`.

    `best` is the cheapest found, and none cost less than `bound`, which is infinite if there are
    none. The first are those that the scenarios' routings need.
    """

    def __init__(
        self, scenarios: Scenarios, program: Counts, factor: float, bound: Money = 0
    ) -> None:
        self._scenarios, self._program, self.factor, self.bound = scenarios, program, factor, bound
        self._ends, self._random = scenarios.ends_of_groups(), np.random.default_rng(0)
        self._all = np.ones(len(program.size), np.bool_)
        self._size, self._rounds = float(_FIRST_SIZE), 0
        self.best: Bought | None = None
        if scenarios.reached(program.added(counts := self.rounded_up())) >= FITS * factor:
            self._keep_fitting(counts)

    @property
    def is_proved(self) -> bool:
        return self.best is not None and self.bound >= self.best.spent * (1 - 2 * _STEP)

    def is_beyond(self, budget: Money) -> bool:
        """Whether it is proved that no modules within the budget reach the factor."""
        return self.bound > budget or self.bound == inf

    def rounded_up(self) -> Int64Array:
        return self._program.rounded_up(self._scenarios.needed(self.factor))

    def keep(self, bought: Bought) -> None:
        self.best = bought if self.best is None or bought.spent < self.best.spent else self.best

    def mend(self, counts: Int64Array | None) -> None:
        """Add what these modules lack. If ceilings are in the way of a first plan, seek any."""
        while counts is not None and not self._fit(counts, thorough=True):
            more = self._solve(counts, self._all, inf, _NODES_NEARBY, thorough=False).counts
            counts = None if more is None or np.array_equal(more, counts) else more
        nodes = _NODES_NEARBY
        while counts is None and self.best is None and self.bound < inf:
            counts = self._solve_all(inf, nodes := 2 * nodes)
        if counts is not None:
            self._keep_fitting(counts)

    def run(self, deadline: float, budget: Money | None = None) -> None:
        """Lower the price until it is proved the least or, with a budget, until that is settled."""
        groups, effort = len(self._ends), 1
        with until(deadline):
            while self._unsettled(budget):
                if groups > _FIRST_SIZE:
                    patience = max(groups - 2 * _FIRST_SIZE, _LEAST_PATIENCE)
                    self._try_nearby(effort * patience, deadline, budget)
                if best := self._unsettled(budget):
                    most = min(self._just_below(best.spent), inf if budget is None else budget)
                    self._try_all(most, effort)
                effort *= 2

    def _unsettled(self, budget: Money | None) -> Bought | None:
        """The best modules, if there is reason to seek cheaper ones."""
        if budget is None or self.best is None:
            return None if self.is_proved else self.best
        return None if self.best.spent <= budget or self.is_beyond(budget) else self.best

    def _try_nearby(self, patience: int, deadline: float, budget: Money | None) -> None:
        """Try neighbourhoods, until so many in a row gain nothing.

        With many scenarios a thorough verdict is dear. So the plan in hand is judged by the likely
        scenarios alone, and is mended only after as many rounds as there are scenarios.
        """
        idle, count = 0, len(self._scenarios.each)
        while idle < patience and (best := self._unsettled(budget)):
            in_hand, due = best.counts, self._rounds + count
            with until(deadline if count == 1 else share_of(deadline, 0.7)):
                while idle < patience and self._rounds < due:
                    cheaper = self._solve_nearby(in_hand)
                    in_hand, idle = (in_hand, idle + 1) if cheaper is None else (cheaper, 0)
            if in_hand is not best.counts:
                self.mend(in_hand)
            checkpoint()

    def _try_all(self, most: Money, effort: int) -> None:
        """A round on all edges. Unless a neighbourhood has half of them, it is for its bound."""
        nodes, tries = _NODES_TO_BOUND, float(_MANY_TRIES * min(effort, 1_000))
        if 2 * self._size >= len(self._ends):
            nodes, tries = _NODES_TO_PROVE, inf
        if (cheaper := self._solve_all(most, effort * nodes, tries)) is not None:
            self._keep_fitting(cheaper)

    def _keep_fitting(self, counts: Int64Array) -> None:
        """Keep these modules, which the scenarios' routings fit, less any that those leave idle."""
        counts = self._program.trimmed(counts, self._scenarios.needed(self.factor))
        spent = self._program.spent(counts)
        self.keep(Bought(counts, spent, self.factor, self._scenarios.routings()))

    def _fit(self, counts: Int64Array, thorough: bool) -> bool:
        verdict = self._scenarios.judge(self._program.added(counts), self.factor, thorough)
        self._program.learn(verdict.violated)
        return verdict.fits

    def _just_below(self, price: Fraction) -> Fraction:
        return price - max(self._program.coin, Fraction(_STEP) * price)

    def _solve_nearby(self, counts: Int64Array) -> Int64Array | None:
        """Cheaper counts that differ in one neighbourhood. Those grow while they are quick."""
        free, rounds = self._neighbourhood(), self._rounds
        most = self._just_below(self._program.spent(counts))
        found = self._solve(counts * ~free, free, most, _NODES_NEARBY, thorough=False)
        if found.counts is None:
            is_quick = found.bound == inf and self._rounds <= rounds + _MANY_TRIES
            size = self._size + (_GROWTH if is_quick else -_GROWTH)
            self._size = np.clip(size, 2, max(len(self._ends) / 2, _FIRST_SIZE))
        return found.counts

    def _solve_all(self, most: Money, nodes: int, tries: float = inf) -> Int64Array | None:
        """Counts for at `most` this price, if any are found. This raises the bound."""
        nothing, coin = np.zeros(len(self._all), np.int64), self._program.coin
        counts, bound = self._solve(nothing, self._all, most, nodes, True, tries)
        # Every price is a whole number of coins, so a bound is rounded up to one.
        if bound < inf:
            self.bound = max(self.bound, ceil(Fraction(bound * (1 - 1e-9)) / coin) * coin)
        else:
            self.bound = max(self.bound, inf if most == inf else (most // coin + 1) * coin)
        return counts

    def _solve(
        self,
        least: Int64Array,
        free: BoolArray,
        most: Money,
        nodes: int,
        thorough: bool,
        tries: float = inf,
    ) -> Counted:
        """Solve the integer program and teach it, until its answer fits or it has none."""
        bound, refused = 0.0, set[bytes]()
        while len(refused) < tries:
            checkpoint()
            self._rounds += 1
            counts, new_bound = self._program.cheapest(least, free, self.factor, most, nodes)
            bound = max(bound, new_bound)
            # An answer comes twice only if it is within HiGHS's tolerances of an inequality.
            if counts is None or counts.tobytes() in refused:
                break
            if self._fit(counts, thorough):
                return Counted(counts, bound)
            refused.add(counts.tobytes())
        return Counted(None, bound)

    def _neighbourhood(self) -> BoolArray:
        """The kinds of module of the groups among some nodes, which spread from a random one."""
        inside = np.zeros(self._ends.max() + 1, np.bool_)
        while ((ends_inside := inside[self._ends].sum(axis=1)) == 2).sum() < self._size:
            leaving = np.flatnonzero(ends_inside == 1)
            choices = leaving if len(leaving) else np.flatnonzero(ends_inside == 0)
            inside[self._ends[self._random.choice(choices)]] = True
        return np.asarray(ends_inside[self._program.group] == 2)
