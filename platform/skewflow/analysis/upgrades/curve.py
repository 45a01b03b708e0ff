"""The best plans for other budgets, on both sides of a plan's own."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from skewflow.analysis.upgrades.buying import buy, search
from skewflow.analysis.upgrades.tables import PlanTables
from skewflow.network.amounts import exact_decimal
from skewflow.progress import quietly
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem

_STEPS = 10


class Alternative(NamedTuple):
    """The best plan found for a budget. It has no `details` if it is to buy nothing."""

    budget: Decimal
    score: Decimal
    status: str
    details: PlanTables | None


def alternatives(
    own: Alternative, is_spent: bool, start: Solution, score: str
) -> list[Alternative]:
    """Plans from the `start` for the figure `score`. A larger budget never gets a worse one.

    If the plan's `own` budget `is_spent`, half of them are for more. Otherwise more gains little.
    """
    assert own.details is not None
    prices = own.details.purchase.prices
    options = prices.problem.options
    quick = replace(
        options,
        objective="scale" if score == "factor" else options.objective,
        cost=None,
        value_only=True,
        time_limit=options.time_limit / _STEPS,
    )
    prices = replace(prices, problem=replace(prices.problem, options=quick))
    own_step = _STEPS // 2 if is_spent else _STEPS - 2
    with quietly():
        if getattr(start, score) is None:
            start = solve_problem(prices.problem, any_paths=True)
        found = [Alternative(Decimal(0), getattr(start, score), start.status, None)]
        for step in range(1, _STEPS + 1 if own.budget else 0):
            budget = exact_decimal(Fraction(own.budget) * step / own_step)
            offered = replace(prices, budget=budget)
            purchase = buy(offered, search(offered, start))
            bounded = purchase.against_all_upgrades()
            details = replace(own.details, purchase=purchase)
            new = Alternative(budget, getattr(bounded, score), bounded.status, details)
            within = [new, found[-1], *([own] if step >= own_step else [])]
            best = max(within, key=lambda each: each.score)
            found.append(new._replace(score=best.score, details=best.details))
    return found
