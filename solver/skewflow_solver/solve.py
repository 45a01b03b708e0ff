"""The solver's entry point: it picks the method that a network needs."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil

from skewflow_solver.arrays import Int64Array
from skewflow_solver.errors import NotEulerian
from skewflow_solver.exact import cut_proof, solve_by_cuts
from skewflow_solver.general.balance import solve_balanced
from skewflow_solver.general.parity import solve_with_parity
from skewflow_solver.general.routing import Routing, scaled_capacity
from skewflow_solver.general.shorten import shorten
from skewflow_solver.general.step_graph import step_graph
from skewflow_solver.general.unlimited import first_limit_proof, with_stand_ins
from skewflow_solver.multiflow import Multiflow
from skewflow_solver.network import ArrayNetwork, exact_sum
from skewflow_solver.paper.augmenting import check_units, solve_by_augmenting
from skewflow_solver.paths import along_arcs
from skewflow_solver.structure import unbalanced_nodes

# The rest of the time limit is left for rounding, shortening and checking the answer.
_SEARCH_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Request:
    """What is asked of the solver.

    `value_only` lets the solver leave out the paths where the cuts alone give the value. `lengths`
    measure routes for `shorten`; without them every edge counts one. `report` hears of inner nodes
    as the halving settles them, and `searching` is shown the answer that a search starts from,
    and each better one.
    """

    integer: bool = False
    time_limit: float = 60.0
    value_only: bool = False
    augment: bool = False
    shorten: bool = False
    lengths: Int64Array | None = None
    report: Callable[[int], object] = lambda _: None
    searching: Callable[[Multiflow], object] = lambda _: None


def first_method(network: ArrayNetwork, integer: bool) -> str:
    """The method that gives the first answer. With `halving` and `doubled` it is the last."""
    if not len(unbalanced_nodes(network)):
        return "halving"
    if network.undirected:
        return "parity" if integer else "doubled"
    return "balanced"


def check_request(network: ArrayNetwork, request: Request) -> ArrayNetwork:
    """Raise whichever of `errors` solving would. Returns the network with no unlimited edge."""
    finite = with_stand_ins(network)
    if request.augment:
        method = first_method(finite, request.integer)
        if method not in ("halving", "doubled"):
            raise NotEulerian(unbalanced_nodes(finite))
        check_units((2 if method == "doubled" else 1) * exact_sum(finite.capacity))
    return finite


def solve_multiflow(network: ArrayNetwork, request: Request) -> Multiflow:
    """The best multiflow found, with a proof of its bound. Directed paths follow the arcs."""
    finite = check_request(network, request)
    multiflow = _solve_finite(finite, request)
    if finite is not network:
        proof = first_limit_proof(network, multiflow.proof.region)
        if proof.bound < multiflow.proof.bound:
            multiflow = replace(multiflow, proof=proof)
    paths = multiflow.paths
    if paths is None or not (request.shorten and multiflow.total):
        return multiflow
    capacity = scaled_capacity(finite.capacity, ceil(multiflow.value), multiflow.denominator)
    routing = Routing(step_graph(finite), capacity, paths)
    shorten(routing, request.lengths)
    return replace(multiflow, paths=routing.paths)


def _solve_finite(network: ArrayNetwork, request: Request) -> Multiflow:
    method = first_method(network, request.integer)
    if method in ("halving", "doubled"):
        doubled = method == "doubled"
        if request.augment:
            multiflow = _solve_by_augmenting(network, 1 + doubled)
        else:
            multiflow = solve_by_cuts(network, doubled, not request.value_only, request.report)
        if multiflow.paths is not None and not (network.undirected or network.bidirected):
            along_arcs(network, multiflow.paths)
        return multiflow
    parity = method == "parity"
    found = solve_with_parity(network) if parity else solve_balanced(network, request.integer)
    if not found.closed and request.time_limit:
        from skewflow_solver.program.search import close_gap  # HiGHS and SciPy are slow to import

        found.watcher = request.searching
        found.watcher(found.best)
        close_gap(found, time.monotonic() + _SEARCH_SHARE * request.time_limit)
    return found.best


def _solve_by_augmenting(network: ArrayNetwork, denominator: int) -> Multiflow:
    paths, region = solve_by_augmenting(replace(network, capacity=denominator * network.capacity))
    proof = cut_proof(network, region)
    return Multiflow(paths, exact_sum(paths.amount), denominator, proof, "augment")
