"""Making a plan, from the question to its proof."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import cast

import numpy as np

from skewflow.analysis.upgrades.buying import buy, search
from skewflow.analysis.upgrades.fitting import cheapest_that_fits, total_demand
from skewflow.analysis.upgrades.modules import COLUMN, check_sizes
from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.analysis.upgrades.plan import Plan
from skewflow.analysis.upgrades.prices import PriceList, read_price_list
from skewflow.analysis.upgrades.surviving import LayeredProblem, layered_problem
from skewflow.analysis.upgrades.tables import PlanTables
from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.options import ReadOptions
from skewflow.network.exact import Numbers
from skewflow.posing.demands import PairDemands, refuse_unlimited
from skewflow.posing.notes import DEMANDS_ROUNDED_DOWN
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import UnboundedError, refusals_in_words
from skewflow.progress import note
from skewflow.scenarios.demands import demand_tables, largest_table, table_notes
from skewflow.solving.compiling import start_timing
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem
from skewflow_solver import Request, TooLarge, check_request, widest

_NOTICEABLE = 0.5  # seconds for the plain solve, of which the search takes several times as many
_MANY_IN_LAYERS, _MANY_IN_MODULES = 2_000, 20  # edges in all scenarios, for a noticeable search


def make_plan(problem: Problem, options: PlanOptions, reading: ReadOptions) -> Plan:
    seconds = start_timing()
    with explained_by(problem.network.notes):
        _check_sizing(problem, options)
    _check_question(problem, options)
    if options.budget is None and problem.options.integer:
        problem = _with_whole_demands(problem)
    with explained_by(problem.network.notes):
        prices = read_price_list(problem, options)
    with explained_by(prices.problem.network.notes):
        plan = (_plan_in_layers if options.sizing else _plan)(prices, options, reading)
    return replace(plan, seconds=seconds())


def _plan(
    prices: PriceList, options: PlanOptions, reading: ReadOptions, start: Solution | None = None
) -> Plan:
    """The plan from a `start`, which is by default the problem's solution with no upgrades."""
    problem = prices.problem
    before = start or solve_problem(problem)
    is_large = problem.arrays.edge_count > (_MANY_IN_MODULES if prices.modules else _MANY_IN_LAYERS)
    if before.seconds["solve"] > _NOTICEABLE or (options.sizing and is_large):
        limit = f"{problem.options.time_limit:g} s ({flag('time_limit')})"
        note(f"Searching for upgrades, for up to {limit}.")
    if options.budget is None:
        purchase = cheapest_that_fits(prices, before)
        bounded = purchase.solution
        least = purchase.least_price(total_demand(before) if before.factor is None else Fraction(1))
    else:
        endless = "is unlimited or can be widened without end", f"a price and a {flag('ceiling')}"
        with refusals_in_words(problem, *endless), suppress(TooLarge):
            check_request(widest(problem.solved_arrays, prices.offer), Request())
        purchase = buy(prices, search(prices, before))
        bounded, least = purchase.against_all_upgrades(), None
    tables = PlanTables(purchase, options.both_ways, options.budget is not None)
    return Plan(before, options.budget, purchase.solution, before, bounded, least, tables, reading)


def _plan_in_layers(prices: PriceList, options: PlanOptions, reading: ReadOptions) -> Plan:
    """The plan for all scenarios, with the intact network's solutions before and after."""
    problem, tables = prices.problem, demand_tables(prices.problem)
    largest, notes = largest_table(tables), table_notes(problem, tables)
    if len(tables) > 1:
        notes.append(f"The paths shown are for the largest table of demands, that of {largest}.")
    network = replace(problem.network, notes=(*problem.network.notes, *notes))
    objective = problem.options.objective if options.budget is None else "scale"
    asked = replace(problem.options, objective=objective)
    problem = replace(problem, network=network, options=asked, demands=tables[largest])
    check_sizes(network, prices.modules or (), cast(PairDemands, problem.demands).total)
    layered = replace(prices, problem=layered_problem(problem, tables, options, prices.group >= 0))
    # Unless its factor is asked for, the solution before is only a start, and need not be the best.
    brief = {} if objective == "scale" else {"time_limit": 0}
    plan = _plan(layered, options, reading, solve_problem(layered.widened({}, **brief)))

    try:
        before = solve_problem(problem)
    except UnboundedError:  # Unlimited edges carry all, until one fails.
        before = solve_problem(replace(problem, options=replace(asked, objective="served")))
    after = replace(prices, problem=before.problem).widened(plan.details.purchase.added)
    all_layers = cast(LayeredProblem, plan.solution.problem)
    known = all_layers.first_routing(plan.solution.multiflow, after.decimals)
    return replace(plan, before=before, solution=solve_problem(after, known))


def _with_whole_demands(problem: Problem) -> Problem:
    """To be met in whole amounts, a demand is rounded up. Paths and their mates come in twos."""
    assert problem.demands is not None
    (units, decimals), step = problem.demands.amounts, 1 if problem.folding is None else 2
    whole = -(-units.astype(np.object_) // (step * 10**decimals)) * step
    if (whole * 10**decimals == units).all():
        return problem
    to = "a whole number" if step == 1 else "an even number"
    notes = [note for note in problem.network.notes if note != DEMANDS_ROUNDED_DOWN]
    notes.append(f"To be met in whole amounts, each demand is rounded up to {to}.")
    demands = replace(problem.demands, amounts=Numbers(whole.astype(np.int64), 0))
    return replace(problem, network=replace(problem.network, notes=tuple(notes)), demands=demands)


def _check_sizing(problem: Problem, options: PlanOptions) -> None:
    """Refuse what a plan for scenarios, or in modules, does not combine with."""
    network, asked = problem.network, problem.options
    if options.price is None and options.module is None and COLUMN not in network.edge_columns:
        raise InputError(
            f"{network.origin}: nothing is on offer. Give the {flag('price')} of a unit of "
            f"capacity, or the size and price of a {flag('module')}."
        )
    if (what := options.sizing) is None:
        return
    if problem.demands is None:
        raise InputError(
            f"There are no demands, which {what} sizes a network for. Give {flag('demands')}."
        )
    refuse_unlimited(asked.demands, "no capacity is enough for it. Give it a number.")
    if network.kind in ("bidirected", "skew-symmetric"):
        raise InputError(
            f"{network.origin} is {network.kind}, and {what} rests on cuts between nodes, which "
            "take no heed of sides. Give an undirected, directed or mixed network, or plan with "
            f"{flag('price')} alone."
        )
    if asked.integer:
        raise InputError(
            f"{flag('integer')} cannot go with {what}, under which demands split in any amounts. "
            f"For whole units of capacity, give a {flag('module')} of size 1."
        )
    if asked.cost is not None and (options.max_utilisation or 1) < 1:
        raise InputError(
            f"The cheapest paths fill their edges, so {flag('cost')} cannot go with "
            f"{flag('max_utilisation')}. Drop one."
        )


def _check_question(problem: Problem, options: PlanOptions) -> None:
    demands = problem.arrays.demands
    if options.budget is None and (demands is None or demands.total is None):
        lacking = "There are no demands" if demands is None else "A demand is unlimited"
        raise InputError(
            f"With no budget, a plan is the cheapest under which all demands fit. {lacking}, so "
            f"give a {flag('budget')}, or finite {flag('demands')}."
        )
