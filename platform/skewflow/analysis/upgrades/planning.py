"""Making a plan, from the question to its proof."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from skewflow.analysis.upgrades.buying import buy, search
from skewflow.analysis.upgrades.fitting import cheapest_that_fits, total_demand
from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.analysis.upgrades.plan import Plan
from skewflow.analysis.upgrades.prices import PriceList, read_price_list
from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.options import ReadOptions
from skewflow.network.exact import Numbers
from skewflow.posing.notes import DEMANDS_ROUNDED_DOWN
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import refusals_in_words
from skewflow.progress import note
from skewflow.solving.compiling import start_timing
from skewflow.solving.solve import solve_problem
from skewflow_solver import Request, TooLarge, check_request, widest

_NOTICEABLE = 0.5  # seconds for the plain solve, of which the search takes several times as many


def make_plan(problem: Problem, options: PlanOptions, reading: ReadOptions) -> Plan:
    seconds = start_timing()
    _check_question(problem, options)
    if options.budget is None and problem.options.integer:
        problem = _with_whole_demands(problem)
    with explained_by(problem.network.notes):
        prices = read_price_list(problem, options)
    with explained_by(prices.problem.network.notes):
        plan = _plan(prices, options, reading)
    return replace(plan, seconds=seconds())


def _plan(prices: PriceList, options: PlanOptions, reading: ReadOptions) -> Plan:
    problem = prices.problem
    before = solve_problem(problem)
    if before.seconds["solve"] > _NOTICEABLE:
        limit = f"{problem.options.time_limit:g} s ({flag('time_limit')})"
        note(f"Searching for upgrades, for up to {limit}.")
    if options.budget is None:
        purchase = cheapest_that_fits(prices, before)
        least = purchase.least_price(
            Fraction(1) if before.factor is not None else total_demand(before)
        )
        return Plan(before, None, purchase, purchase.solution, least, reading)
    endless = "is unlimited or can be widened without end", f"a price and a {flag('ceiling')}"
    with refusals_in_words(problem, *endless), suppress(TooLarge):
        check_request(widest(problem.solved_arrays, prices.offer), Request())
    purchase = buy(prices, search(prices, before))
    return Plan(before, options.budget, purchase, purchase.against_all_upgrades(), None, reading)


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


def _check_question(problem: Problem, options: PlanOptions) -> None:
    demands = problem.arrays.demands
    if options.budget is None and (demands is None or demands.total is None):
        lacking = "There are no demands" if demands is None else "A demand is unlimited"
        raise InputError(
            f"With no budget, a plan is the cheapest under which all demands fit. {lacking}, so "
            f"give a {flag('budget')}, or finite {flag('demands')}."
        )
