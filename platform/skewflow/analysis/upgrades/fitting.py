"""The cheapest upgrades under which all demands fit, or why there are none."""

from fractions import Fraction
from math import inf

import numpy as np

from skewflow.analysis.transfer import pair_limits
from skewflow.analysis.upgrades.buying import Purchase, buy, search
from skewflow.analysis.upgrades.prices import PriceList
from skewflow.analysis.upgrades.surviving import LayeredProblem
from skewflow.display import cell_text
from skewflow.errors import InputError, SkewflowError, flag
from skewflow.network.amounts import exact_decimal
from skewflow.network.spelling import listing
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem
from skewflow_solver import (
    LINEAR_TOLERANCE,
    Known,
    Upgrades,
    choose_paths,
    edge_loads,
    in_modules,
    needed_by,
    no_paths,
    now,
)

_PAIRS_JUDGED, _PAIRS_SHOWN = 1_000, 8
_SERVED = {"objective": "served", "cost": None}


def cheapest_that_fits(prices: PriceList, before: Solution) -> Purchase:
    """Raises `InputError`, naming the pairs that are short, if no upgrades will do."""
    is_served = before.factor is None
    base = before if is_served else solve_problem(prices.widened({}, **_SERVED))
    found = search(prices, base)
    if found.routing.amounts.sum() >= (1 - LINEAR_TOLERANCE) * total_demand(base):
        purchase = buy(prices, _with_any_modules(prices, found))
        if fits(purchase.solution):
            return purchase
    # Either there is no way, or the search was cut short. The widest network says which.
    widest = solve_problem(prices.widened(prices.by_edge([*prices.room]), **_SERVED))
    if not fits(widest):
        raise _refusal(*_worst_case(widest))
    arrays, routing = base.problem.solved_arrays, _routing(widest, base)
    load = edge_loads(routing.paths, arrays.edge_count) / widest.scale * 10**base.problem.decimals
    added = needed_by(arrays, prices.offer, load)
    found = found._replace(added=added, routing=routing, price_by_search=0)
    if prices.modules is not None:
        found = _with_any_modules(prices, in_modules(arrays, prices.offer, found, now()))
    purchase = buy(prices, found)
    if isinstance(prices.problem, LayeredProblem) and not fits(purchase.solution):
        raise _none_found(prices.problem.network.origin)
    return purchase


def _with_any_modules(prices: PriceList, found: Upgrades) -> Upgrades:
    """The same upgrades. Raises an error if modules were wanted, and none were found."""
    if prices.modules is None or found.counts is not None:
        return found
    origin = prices.problem.network.origin
    if found.price_by_search < inf:
        raise _none_found(origin)
    raise InputError(
        f"{origin}: the demands would fit with any amounts up to the ceilings, but no whole "
        f"modules within those will do. Raise {flag('ceiling')}, or offer a smaller "
        f"{flag('module')}."
    )


def _routing(solution: Solution, base: Solution) -> Known:
    """The solution's paths, as the solver knows them, in the units of `base`."""
    folding, paths = base.problem.folding, solution.multiflow.paths or no_paths()
    if folding is not None:  # Each path is followed by its mate.
        paths = folding.project_walks(choose_paths(paths, np.arange(len(paths.amount)) % 2 == 0))
    return Known(paths, paths.amount / solution.scale * 10**base.problem.decimals)


def total_demand(solution: Solution) -> Fraction:
    """The sum of the demands, in the solver's units."""
    demands = solution.problem.solved_arrays.demands
    total = None if demands is None else demands.total
    assert total is not None
    return total


def fits(solution: Solution) -> bool:
    """Whether all demands are met, as nearly as a proof is."""
    if solution.factor is not None:
        return Fraction(solution.factor) >= 1 - LINEAR_TOLERANCE
    if isinstance(solution.problem, LayeredProblem):
        return min(solution.problem.shares_served(solution.multiflow)) >= 1 - LINEAR_TOLERANCE
    slack = 0 if solution.problem.options.integer else LINEAR_TOLERANCE
    return solution.multiflow.value >= (1 - slack) * _asked(solution)


def _asked(solution: Solution) -> Fraction:
    """The sum of the demands, as the solution's own value counts."""
    return total_demand(solution) * (1 if solution.problem.folding is None else 2)


def _worst_case(widest: Solution) -> tuple[Solution, str]:
    """The solution of the scenario that is served least, and the words for where that is."""
    if not isinstance(problem := widest.problem, LayeredProblem):
        return widest, ""
    shares = problem.shares_served(widest.multiflow)
    # What is short with no failure is the first thing to know.
    layer = 0 if shares[0] < 1 - LINEAR_TOLERANCE else shares.index(min(shares))
    label = problem.layered_cases[layer].scenario.label
    where = f" in the scenario {label!r}" if len(shares) > 1 else ""
    within = f" within a utilisation of {exact_decimal(problem.usable)}" * (problem.usable < 1)
    return solve_problem(problem.alone(layer)), where + within


def _none_found(origin: str) -> SkewflowError:
    return SkewflowError(
        f"{origin}: no upgrades were found under which all demands fit, though some may exist. "
        f"Give a longer {flag('time_limit')}, or a {flag('budget')}."
    )


def _refusal(widest: Solution, where: str) -> SkewflowError:
    origin, total = widest.network.origin, widest.total_demand
    if widest.multiflow.proof.bound >= _asked(widest):
        return _none_found(origin)
    return InputError(
        f"{origin}: no upgrades make the demands fit{where}. With every edge as wide as it may be, "
        f"{cell_text(widest.value, total)} of {cell_text(total, widest.value)} is served. "
        f"{' '.join(_reasons(widest))} Give more edges a price or a higher ceiling, or give a "
        f"{flag('budget')} to serve the most that it can."
    )


def _reasons(widest: Solution) -> list[str]:
    """The pairs that are short, by what holds them back."""
    service, names = widest.service, widest.problem.terminals.shown
    demands, lacks = service.demands.amounts.amounts.decimals(), service.shortfall.decimals()
    least = 1 if widest.problem.options.integer else 0  # Whole amounts leave any fraction unserved.
    all_short = service.short[lacks[service.short] >= least]
    short = all_short[:_PAIRS_JUDGED]
    source, target = service.demands.source[short], service.demands.target[short]
    alone = pair_limits(widest.problem, source, target).bound
    word = "to" if widest.has_ordered_pairs else "and"
    cut_off, capped, crowded = [], [], []
    for pair, one, other, most in zip(short, source, target, alone, strict=True):
        name, demand = f"{names[one]!r} {word} {names[other]!r}", demands[pair]
        if not most:
            cut_off.append(name)
        elif most < demand:
            capped.append(
                f"{name} (at most {cell_text(most, demand)} of {cell_text(demand, most)})"
            )
        else:
            crowded.append(f"{name} (short by {cell_text(lacks[pair])})")
    titles = "Cut off", "Capped even when alone", "Capped by what they share with other pairs"
    lists = zip(titles, (cut_off, capped, crowded), strict=True)
    reasons = [f"{title}: {listing(pairs, most=_PAIRS_SHOWN)}." for title, pairs in lists if pairs]
    more = len(all_short) - len(short)
    return reasons + [f"{more:,} more pairs are short."] * (more > 0)
