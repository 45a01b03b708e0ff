"""The upgrades that allow the best score, and the least spending that reaches it.

It is the path program with an offer. The answer is in floats, and only guides: solving the widened
network gives exact paths, and the checker makes exact bounds of the lengths.
"""

from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from skewflow_solver.checker.upgrades import price_bound, score_bound
from skewflow_solver.core.multiflow import Multiflow, no_paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.core.offer import NO_GROUP, Offer, opened, widest
from skewflow_solver.core.request import SCORE_SHARE, Known, Request
from skewflow_solver.general.pair_routes import routed_pairs
from skewflow_solver.program.generation import Search
from skewflow_solver.program.model import Program
from skewflow_solver.program.objectives import spending
from skewflow_solver.program.pricing.routes import LONGEST
from skewflow_solver.program.purchases import cheapest_completion, whole_purchase
from skewflow_solver.program.ranking import (
    Optimum,
    optimise,
    proof_lengths,
    score_search,
    share_of,
)
from skewflow_solver.program.sizing.counts import Counts
from skewflow_solver.program.sizing.metric import Scenarios
from skewflow_solver.program.sizing.modules import cheapest_modules, widest_modules
from skewflow_solver.program.whole.search import Bounded, improve, whole_within
from skewflow_solver.runtime.arrays import FloatArray, Int64Array
from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.stopping import until
from skewflow_solver.solve import solve_multiflow

_BINDING = 1e-9  # the least share of the volume that is the budget's, and no rounding error


class Upgrades(NamedTuple):
    """What is `added` to each group, and a `routing` that it allows, in units of capacity.

    Each of `score_lengths` may bound the score, and each of `price_lengths` the price of that
    score; the likeliest come first. For whole amounts or modules, branch and bound may give the
    bounds `score_by_search` and `price_by_search`. Unless the search `has_ended`, it was cut short
    while it sought to spend less. Modules have their `counts`.
    """

    added: FloatArray
    routing: Known
    score_lengths: list[Int64Array]
    price_lengths: list[Int64Array]
    has_ended: bool
    score_by_search: Fraction | None = None
    price_by_search: Fraction | float = 0
    counts: Int64Array | None = None


def find_upgrades(
    network: ArrayNetwork, offer: Offer, base: Multiflow, request: Request
) -> Upgrades:
    """Search from `base`, the answer with no upgrades. The offer must leave the score bounded.

    Modules are sought for the best factor or, if the demands are not scaled, to serve them all.
    """
    program, deadline = Program(network, offer), request.deadline()
    score = score_search(program, base)
    is_whole = request.integer or offer.modules is not None
    linear_deadline = share_of(deadline, 0.5) if is_whole else deadline
    with until(share_of(linear_deadline, SCORE_SHARE)):
        score.run()
    objectives = [] if _budget_binds(score) else [spending(program, offer)]
    optimum = optimise(score, objectives, linear_deadline)

    last, solution = optimum.last_search, optimum.solution
    if offer.budget is None and not (request.integer or program.concurrent):
        solution = cheapest_completion(program, [solution, last.best]) or solution
    fit, columns = program.fit(solution), solution.columns
    used = columns.chosen(~columns.empty & (columns.amount > 0))
    # A price bound may rest on an edge that has no ceiling, unless widening it is free.
    found = Upgrades(
        added=fit.added,
        routing=Known(used.paths, used.amount * (fit.score if program.concurrent else 1)),
        score_lengths=_candidates(score, offer, base),
        price_lengths=_candidates(last, replace(offer, budget=Fraction(0)), base),
        has_ended=last.is_finished or not (fit.added * program.upgrades.price).any(),
    )
    if offer.modules is not None and (program.concurrent or program.serves_all(solution)):
        return in_modules(network, offer, found, deadline)
    return _in_whole_amounts(found, optimum, request, deadline) if request.integer else found


def in_modules(network: ArrayNetwork, offer: Offer, found: Upgrades, deadline: float) -> Upgrades:
    """Whole modules, from the routing of any amounts. If none are found, there are no `counts`."""
    program, demands = Counts(offer), network.demands
    assert demands is not None
    if not routed_pairs(opened(network, offer), demands).all():
        return found._replace(counts=np.zeros(len(program.size), np.int64), has_ended=True)
    scenarios = Scenarios(network, offer, found.routing)
    if demands.scaled:
        bounds = (score_bound(network, offer, lengths) for lengths in found.score_lengths)
        most = float(min(bound for bound in bounds if bound is not None))
        budget = inf if offer.budget is None else offer.budget
        search, less = widest_modules(scenarios, program, budget, most, deadline)
        found = found._replace(score_by_search=Fraction(less) if less < most else None)
    else:
        bound = price_bound(network, offer, found.price_lengths[0], demands.total or Fraction(0))
        search = cheapest_modules(scenarios, program, bound, deadline)
        found = found._replace(price_by_search=search.bound)
    if (best := search.best) is None:
        return found
    return found._replace(
        added=program.added(best.counts),
        routing=scenarios.joined(best.routings, best.factor),
        has_ended=search.is_proved,
        counts=best.counts,
    )


def _budget_binds(score: Search) -> bool:
    """Whether the best score takes all of the budget, so that no less can be spent on it."""
    upgrades, best = score.program.upgrades, score.priced(score.best)
    if upgrades.offer.budget is None:
        return False
    spent = (upgrades.price * score.program.fit(best).added).sum()
    volume = best.worth if score.program.concurrent else best.flow
    return bool(spent > 0.999 * upgrades.budget and best.price[-1] * spent > _BINDING * volume)


def _candidates(search: Search, offer: Offer, base: Multiflow) -> list[Int64Array]:
    """The search's lengths, and then some that give a bound even if it was cut short."""
    program, network = search.program, search.program.network
    lengths = search.dual.lengths.copy()
    finite = (program.whole_limit != UNLIMITED).astype(np.int64)
    finite[: network.edge_count] = widest(network, offer).capacity != UNLIMITED
    # The search took no route over an edge of no capacity for which there is no money.
    is_shut = (offer.group != NO_GROUP) & (program.widest[: network.edge_count] == 0)
    lengths[: network.edge_count][is_shut] = LONGEST
    return [lengths, 0 * finite, proof_lengths(program, base) * finite, finite]


def _in_whole_amounts(
    found: Upgrades, optimum: Optimum, request: Request, deadline: float
) -> Upgrades:
    """The best of rounding the linear plan, and of branch and bound from there."""
    program, columns = optimum.score.program, optimum.solution.columns
    network, offer = program.network, program.upgrades.offer
    objective = spending(program, offer)
    # With no budget, whatever the rounded paths need is bought.
    allowed = program.upgrades.most if offer.budget is None else found.added
    roundings = [whole_within(program, columns, allowed, deadline)]
    # The paper's algorithm rounds a free multiflow far better, but knows only capacities.
    if network.demands is None and len(program.whole_limit) == len(network.limits):
        added = program.upgrades.by_row(whole_purchase(offer, found.added), network.edge_count)
        wider = replace(network, capacity=network.capacity + added, cost=None)
        brief = Request(integer=True, time_limit=max(deadline - now(), 0) / 3)
        paths = solve_multiflow(wider, brief).paths or no_paths()
        routed = program.solution(paths, paths.amount.astype(np.float64)).columns
        roundings.append(whole_within(program, routed, found.added))

    def least_price(value: int) -> Fraction:
        return Fraction(ceil(price_bound(network, offer, found.price_lengths[0], Fraction(value))))

    start = min(roundings, key=lambda each: each.figures([objective]))
    ceiling = floor(min(optimum.score.ceiling * (1 + 1e-9), 2**62))
    later = [Bounded(objective, least_price)]
    best, (carries_most, spends_least) = improve(program, start, ceiling, deadline, columns, later)
    value, spent = best.figures([objective])
    return found._replace(
        added=best.added.astype(np.float64),
        routing=Known(best.paths, best.paths.amount.astype(np.float64)),
        has_ended=spends_least or spent <= least_price(-value),
        score_by_search=Fraction(-value) if carries_most else None,
        price_by_search=Fraction(spent * spends_least),
    )
