"""Closing the gap that a first answer leaves, until a deadline."""

import time
from fractions import Fraction
from math import floor

import numpy as np

from skewflow_solver.general.commodities import Estimate, fit_paths
from skewflow_solver.general.gradient import GradientSearch
from skewflow_solver.general.incumbent import Incumbent
from skewflow_solver.general.program import MOST_INTEGER_VALUE, MultiflowProgram
from skewflow_solver.general.step_graph import step_graph
from skewflow_solver.network import CAPACITY_LIMIT, ArrayNetwork, exact_sum
from skewflow_solver.proofs import SearchProof

# Sizes of the program, in columns.
_QUICK_TO_SOLVE, _FITS_HIGHS, _FITS_MEMORY = 50_000, 3_000_000, 50_000_000

_NEAR_ENOUGH = 5e-4
# Dual lengths are mostly fractions with small denominators, which these multiples make exact.
_LENGTH_SCALES = (720_720, 720_720 << 20)


def close_gap(found: Incumbent, deadline: float) -> None:
    """Improve the paths and the bound by the linear program, then by the integer program."""
    graph, found.deadline = found.graph, deadline
    columns = int(graph.open.sum()) * len(graph.splits())
    # An undirected network's linear optimum is the cut bound, which is known already.
    if not found.network.undirected:
        if _QUICK_TO_SOLVE < columns <= _FITS_MEMORY:
            _approach(found)
        if columns <= _FITS_HIGHS and _unfinished(found):
            _solve_linear(found)
    in_reach = columns <= _FITS_HIGHS and found.ceiling <= MOST_INTEGER_VALUE
    if found.integer and in_reach and _unfinished(found):
        _solve_integer(found)


def none_better(network: ArrayNetwork, value: int, deadline: float) -> bool:
    """Run the integer program again: whether it shows that no whole multiflow beats `value`."""
    ceiling = exact_sum(network.capacity)
    program = MultiflowProgram(step_graph(network), network.capacity, max(ceiling, value + 1))
    flow, complete = program.beat(value, deadline)
    return complete and flow is None


def _unfinished(found: Incumbent) -> bool:
    return not found.closed and time.monotonic() < found.deadline


def _approach(found: Incumbent) -> None:
    """Narrow the gap by the gradient method, so that running out of time still ends well."""
    if found.gap <= _NEAR_ENOUGH or not _unfinished(found):
        return
    search = GradientSearch(found.graph, found.network.capacity)
    typical = np.median(found.network.capacity[found.network.capacity > 0])
    denominator = (
        1 if found.integer or typical >= 100 else _finest(found, 100 if typical < 10 else 10)
    )
    last_step = found.deadline - 0.1 * (found.deadline - time.monotonic())
    while found.gap > _NEAR_ENOUGH and time.monotonic() < last_step:
        goal, before = max(500, 2 * search.iterations), found.gap
        while search.iterations < goal and time.monotonic() < last_step:
            search.advance()
        estimate = search.estimate()
        _offer_lengths(found, estimate, _LENGTH_SCALES[0])
        _offer_flow(found, estimate.flow, denominator, "linear")
        if goal >= 4000 and found.gap > 0.9 * before:
            return


def _solve_linear(found: Incumbent) -> None:
    """Solve the linear program, and offer its lengths and its flow.

    Amounts are as round as they can be while they meet the bound.
    """
    optimum = _program(found).relax(found.deadline)
    if optimum is None:
        return
    for scale in _LENGTH_SCALES:
        _offer_lengths(found, optimum, scale)
    for denominator in (1,) if found.integer else (1, 2, 4, 20, 200):
        worth_trying = (found.best.proof.bound * denominator).denominator == 1
        if worth_trying and not found.closed and _finest(found, denominator) == denominator:
            _offer_flow(found, optimum.flow, denominator, "linear")
    if not (found.integer or found.closed):
        # Rounding costs less than a unit on each step in use.
        needed = 10**9 * np.count_nonzero(optimum.flow) // found.ceiling
        _offer_flow(found, optimum.flow, _finest(found, 10 ** len(str(needed))), "linear")


def _solve_integer(found: Incumbent) -> None:
    value = floor(found.best.value)
    flow, complete = _program(found).beat(value, found.deadline)
    if flow is not None:
        _offer_flow(found, flow, 1, "integer")
        value = round(flow[:, found.graph.tail < 2 * found.graph.terminals].sum())
    if complete and value >= found.best.value:
        found.offer_proof(SearchProof(Fraction(value), found.best.proof.region))


def _program(found: Incumbent) -> MultiflowProgram:
    return MultiflowProgram(found.graph, found.network.capacity, found.ceiling)


def _offer_lengths(found: Incumbent, estimate: Estimate, scale: int) -> None:
    found.offer_lengths(np.rint(np.minimum(estimate.lengths, 1) * scale).astype(np.int64))


def _offer_flow(found: Incumbent, flow: np.ndarray, denominator: int, method: str) -> None:
    paths = fit_paths(found.graph, found.capacity(denominator), flow * denominator)
    found.offer_paths(paths, denominator, method, rounds=2)


def _finest(found: Incumbent, denominator: int) -> int:
    """`denominator`, less as many of its zeros as would take the capacities past the limit."""
    total = exact_sum(found.capacity(1))
    while denominator > 1 and total * denominator >= CAPACITY_LIMIT:
        denominator = max(denominator // 10, 1)
    return denominator
