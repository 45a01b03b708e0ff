"""The least utilisation that any routing can reach, which is 1 over the demands' best factor."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from skewflow.posing.demands import PairDemands
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import UnboundedError
from skewflow.progress import quietly
from skewflow.scenarios.demands import cut_off_pairs, without_pairs
from skewflow.solving.solve import solve_problem
from skewflow_solver import now


class Best(NamedTuple):
    """A `utilisation` that some routing reaches, and a `bound` that none is below."""

    utilisation: float
    bound: float
    is_proved: bool


_IDLE = Best(0.0, 0.0, True)


def best_utilisation(
    problem: Problem, tables: Sequence[tuple[PairDemands | None, float]], seconds: float
) -> Best:
    """The best for the hardest of these tables, each given with a utilisation that it can reach.

    Pairs with no route are left out. A table needs no solving if it can reach a bound that another
    has set.
    """
    found, deadline = [_IDLE], now() + seconds
    for demands, reached in sorted(tables, key=lambda table: -table[1]):
        if reached > max(each.bound for each in found):
            left = max(deadline - now(), 0)
            options = replace(problem.options, objective="scale", time_limit=left, value_only=True)
            found.append(_best(replace(problem, demands=demands, options=options), reached))
    hardest = max(found, key=lambda each: each.utilisation)
    return hardest._replace(bound=max(each.bound for each in found))


def _best(problem: Problem, reached: float) -> Best:
    try:
        with quietly():
            solution = solve_problem(without_pairs(problem, cut_off_pairs(problem)))
    except UnboundedError:
        return _IDLE
    factor, most = map(float, solution.score_and_bound)
    utilisation = min(1 / factor, reached) if factor else reached
    return Best(utilisation, min(1 / most, utilisation), solution.is_maximum)
