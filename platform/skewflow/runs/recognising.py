"""Whether a stored run answers a problem already, so that it need not be solved again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from skewflow.errors import InputError
from skewflow.network.conventions import Conventions
from skewflow.network.exact import Numbers
from skewflow.posing.demands import PairDemands, are_ordered
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import Problem
from skewflow_solver import Int32Array


def asks_the_same(problem: Problem, recorded: Mapping[str, Any], source: Mapping[str, Any]) -> bool:
    """Whether a run of the problem's network, with these `recorded` options, asked the same.

    The order of the terminals does not count. A digest of demands goes by the terminals' numbers,
    which follow the rows of a file, so it is taken under the run's numbering.
    """
    was, now = SolveOptions.from_json(recorded), problem.recorded_options()
    if problem.demands is not None and was.terminals and was.terminals == now.terminals:
        place = {name: number for number, name in enumerate(was.terminals)}
        number = np.array([place[name] for name in problem.terminals.names], np.int32)
        demands = _renumbered(problem.demands, number, are_ordered(problem.network))
        now = replace(now, demands=demands.digest)
    return was == now and _reads_the_same(problem, Conventions.of_run(source))


def _reads_the_same(problem: Problem, conventions: Conventions) -> bool:
    """Whether other conventions give the same numbers from the columns, and the same mates."""
    try:
        network = replace(problem.network, conventions=conventions, _mate_keys=())
        then = replace(problem, network=network).paired()
    except InputError:
        return False
    pairs = [(taken.numbers, then.taken[name].numbers) for name, taken in problem.taken.items()]
    if problem.folding and then.folding and (problem.folding.arc_of != then.folding.arc_of).any():
        return False
    return all(a.decimals == b.decimals and np.array_equal(a.units, b.units) for a, b in pairs)


def _renumbered(demands: PairDemands, number: Int32Array, ordered: bool) -> PairDemands:
    source, target = number[demands.source], number[demands.target]
    if not ordered:
        source, target = np.minimum(source, target), np.maximum(source, target)
    order, (units, decimals) = np.lexsort((target, source)), demands.amounts
    return PairDemands(source[order], target[order], Numbers(units[order], decimals))
