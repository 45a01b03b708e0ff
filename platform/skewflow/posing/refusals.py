"""The solver's refusals, in the network's own names."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from skewflow.errors import InputError, explained_by, flag
from skewflow.network.spelling import listing
from skewflow.posing.problem import Problem
from skewflow_solver import (
    Int32Array,
    NotEulerian,
    TooLarge,
    TooManyUnits,
    Unbounded,
    reverse,
    step_tails,
)

_ENDS_SHOWN = 10


class UnboundedError(InputError):
    """Some path between two terminals has no limit."""


@contextmanager
def refusals_in_words(
    problem: Problem, endless: str = "is unlimited", limit: str = "a capacity"
) -> Iterator[None]:
    """Turn the solver's refusals of `problem.solved_arrays` into `InputError`.

    If it is unbounded, `endless` says why of an edge, and `limit` what to give one.
    """
    with explained_by(problem.network.notes), _in_words(problem, endless, limit):
        yield


@contextmanager
def _in_words(problem: Problem, endless: str, limit: str) -> Iterator[None]:
    origin = problem.network.origin
    try:
        yield
    except Unbounded as refusal:
        raise UnboundedError(
            f"{origin}: the multiflow is unbounded, because every edge {endless} on the path "
            f"{_route(problem, refusal.steps)}. Give one of them {limit}."
        ) from None
    except TooLarge:
        raise InputError(
            f"{origin}: the capacities are too large to have so many unlimited edges beside them: "
            "with each counted as twice the most that could flow, the total passes 2^62. Use "
            "a larger unit."
        ) from None
    except NotEulerian as refusal:
        nodes = listing(problem.network.directory.shown(unfolded(problem, refusal.nodes)))
        raise InputError(
            f"{origin}: {flag('method', 'augment')} needs an inner Eulerian network, but the "
            f"capacities do not balance at {nodes}. "
            f"Drop {flag('method')}."
        ) from None
    except TooManyUnits as refusal:
        raise InputError(
            f"{origin}: the total capacity is too large for {flag('method', 'augment')}, which "
            f"works unit by unit: {refusal.total:,} units, and the limit is {refusal.limit:,}. "
            f"Drop {flag('method')}."
        ) from None


def unfolded(problem: Problem, nodes: Int32Array) -> Int32Array:
    """Nodes of `problem.solved_arrays` as nodes of the network. Of two mates it is the first."""
    if problem.folding is None:
        return nodes
    return np.unique(problem.folding.node_of, return_index=True)[1][nodes].astype(np.int32)


def _route(problem: Problem, steps: Int32Array) -> str:
    if problem.folding is not None:
        steps = 2 * problem.folding.arc_of[steps]
    nodes = step_tails(problem.arrays, np.append(steps, reverse(steps[-1])))
    names = problem.network.directory.shown(nodes)
    if len(names) > 3 * _ENDS_SHOWN:
        names[_ENDS_SHOWN:-_ENDS_SHOWN] = [f"({len(names) - 2 * _ENDS_SHOWN:,} more)"]
    return " -> ".join(names)
