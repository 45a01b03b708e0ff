"""The solver's refusals, in the network's own names."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.network.names import listing, names_of
from skewflow.solving.problem import Problem
from skewflow_solver.arrays import Int32Array
from skewflow_solver.errors import NotEulerian, TooLarge, TooManyUnits, Unbounded
from skewflow_solver.steps import reverse
from skewflow_solver.tally import step_tails

_ENDS_SHOWN = 10


@contextmanager
def refusals_in_words(problem: Problem) -> Iterator[None]:
    """Turn the solver's refusals of `problem.solved_arrays` into `InputError`."""
    origin = problem.network.origin
    try:
        yield
    except Unbounded as refusal:
        raise InputError(
            f"{origin}: the multiflow is unbounded, because every edge is unlimited on the path "
            f"{_route(problem, refusal.steps)}. Give one of them a capacity."
        ) from None
    except TooLarge:
        raise InputError(
            f"{origin}: the capacities are too large to have so many unlimited edges beside them: "
            "with each counted as twice the most that could flow, the total passes 2^62. Round "
            f"them down with {flag('decimals')}, or use a larger unit."
        ) from None
    except NotEulerian as refusal:
        raise InputError(
            f"{origin}: {flag('method', 'augment')} needs an inner Eulerian network, but the "
            f"capacities do not balance at {listing(solved_node_names(problem, refusal.nodes))}. "
            f"Drop {flag('method')}."
        ) from None
    except TooManyUnits as refusal:
        raise InputError(
            f"{origin}: the total capacity is too large for {flag('method', 'augment')}, which "
            f"works unit by unit: {refusal.total:,} units, and the limit is {refusal.limit:,}. "
            f"Drop {flag('method')}."
        ) from None


def solved_node_names(problem: Problem, nodes: Int32Array) -> list[str]:
    """Names for nodes of `problem.solved_arrays`. A pair of mates goes by the first."""
    if problem.folding is not None:
        nodes = np.unique(problem.folding.node_of, return_index=True)[1][nodes].astype(np.int32)
    return names_of(problem.network, nodes)


def _route(problem: Problem, steps: Int32Array) -> str:
    if problem.folding is not None:
        steps = 2 * problem.folding.arc_of[steps]
    nodes = step_tails(problem.arrays, np.append(steps, reverse(steps[-1])))
    names = names_of(problem.network, nodes)
    if len(names) > 3 * _ENDS_SHOWN:
        names[_ENDS_SHOWN:-_ENDS_SHOWN] = [f"({len(names) - 2 * _ENDS_SHOWN:,} more)"]
    return " -> ".join(names)
