"""The solver's entry point: it picks the method that a network needs."""

from dataclasses import replace
from math import ceil, inf

import numpy as np

from skewflow_solver.core.errors import NotEulerian, TooLarge
from skewflow_solver.core.multiflow import Multiflow, proves_maximum
from skewflow_solver.core.network import CAPACITY_LIMIT, ArrayNetwork, exact_sum
from skewflow_solver.core.overlap import merged, with_amounts
from skewflow_solver.core.paths import along_arcs, join_paths
from skewflow_solver.core.request import SCORE_SHARE, Earlier, Request
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.structure import unbalanced_nodes
from skewflow_solver.core.tally import edge_loads
from skewflow_solver.eulerian.exact import cut_proof, solve_by_cuts
from skewflow_solver.general.balance import solve_balanced
from skewflow_solver.general.node_limits import solve_with_node_limits
from skewflow_solver.general.node_splitting import split_nodes
from skewflow_solver.general.parity import keep_with_parity, solve_with_parity
from skewflow_solver.general.releasing import keep_by_cuts
from skewflow_solver.general.routing import Routing, scaled_capacity
from skewflow_solver.general.shorten import shorten
from skewflow_solver.general.unlimited import with_stand_ins, without_stand_ins
from skewflow_solver.paper.augmenting import check_units, solve_by_augmenting
from skewflow_solver.restart.detours import with_detours
from skewflow_solver.restart.holding import standing_answer, start_from

_BY_CUTS = ("halving", "doubled", "augment", "parity")


def first_method(network: ArrayNetwork, integer: bool) -> str:
    """The method that gives the first answer. With `halving` and `doubled` it is the last."""
    if not len(unbalanced_nodes(network)):
        return "halving"
    if network.undirected:
        return "parity" if integer else "doubled"
    return "balanced"


def check_request(network: ArrayNetwork, request: Request) -> None:
    """Raise whichever of `errors` solving would."""
    if network.demands is not None:
        from skewflow_solver.program.model import Program  # SciPy is slow to import

        Program(network).check_bounded()
    elif network.node_capacity is not None:
        split = split_nodes(network)
        with split.refusing_in_own_edges():
            _finite(split.network, request)
    else:
        _finite(network, request)


def _finite(network: ArrayNetwork, request: Request) -> ArrayNetwork:
    """The network with no unlimited edge, if the request suits it."""
    if exact_sum(np.maximum(network.capacity, 0)) >= CAPACITY_LIMIT:
        raise TooLarge  # by the edges that were added for node capacities
    finite = with_stand_ins(network)
    if request.augment:
        method = first_method(finite, request.integer)
        if method not in ("halving", "doubled"):
            raise NotEulerian(unbalanced_nodes(finite))
        check_units((2 if method == "doubled" else 1) * exact_sum(finite.capacity))
    return finite


def solve_multiflow(
    network: ArrayNetwork, request: Request, earlier: Earlier | None = None
) -> Multiflow:
    """The best multiflow found, with a proof of its bound. Directed paths follow the arcs.

    Among the best, it is one that keeps the most that it can of an `earlier` answer's paths.
    """
    if earlier is not None:
        start = start_from(network, earlier, request.integer)
        if standing := standing_answer(network, earlier, start, request.integer):
            return standing
        detoured = with_detours(network, earlier, start) if request.value_only else None
        if detoured and (standing := standing_answer(network, earlier, detoured, request.integer)):
            return standing
        if start.fitting.any():
            request = replace(request, start=start, known=start.as_known())
    deadline, first = request.deadline(), None
    if network.demands is None and network.cost is None:
        first = _solve_free(network, request.leaving_time())
        if not _could_keep_more(first, request):
            if not _is_beaten(first, request):
                return first
            deadline = -inf  # The time is up, so the program only makes the known routing exact.
    elif network.demands is None:
        seconds = SCORE_SHARE * request.time_limit
        asked = replace(request, time_limit=seconds, value_only=False, shorten=True)
        first = _solve_free(replace(network, cost=None), replace(asked, lengths=network.cost))
        deadline = max(deadline, request.deadline(1 - SCORE_SHARE))
    from skewflow_solver.program.answer import solve_program  # HiGHS and SciPy are slow to import

    found = solve_program(network, request, deadline, solve_multiflow, first)
    if request.staying and network.is_plain:
        return _shortened(with_stand_ins(network), found, request)
    return found


def _could_keep_more(found: Multiflow, request: Request) -> bool:
    """Whether the path program should try to bring flow back to the routes of a start."""
    if request.staying is None or found.method in _BY_CUTS:
        return False
    return not request.staying.has_stayed(found, ordered=False)


def _is_beaten(found: Multiflow, request: Request) -> bool:
    """Whether a search has ended with less than the known routing carries."""
    if request.known is None or proves_maximum(found, request.integer):
        return False
    return bool(request.known.amounts.sum() > found.value)


def _solve_free(network: ArrayNetwork, request: Request) -> Multiflow:
    if network.node_capacity is not None:
        return solve_with_node_limits(network, replace(request, start=None), _solve_free)
    finite = _finite(network, request)
    multiflow = _solve_finite(finite, request)
    if finite is not network:
        multiflow = replace(multiflow, proof=without_stand_ins(network, multiflow.proof))
    return _shortened(finite, multiflow, request)


def _shortened(network: ArrayNetwork, multiflow: Multiflow, request: Request) -> Multiflow:
    """The multiflow along short routes, if that is asked for. What stays from a start is fixed."""
    paths = multiflow.paths
    if paths is None or not (request.shorten and multiflow.total):
        return multiflow
    capacity = scaled_capacity(network.capacity, ceil(multiflow.value), multiflow.denominator)
    if request.start is None:
        routing = Routing(step_graph(network), capacity, paths)
        shorten(routing, request.lengths)
        return replace(multiflow, paths=routing.paths)
    amount = request.start.kept_of(multiflow, ordered=False)
    kept, new = with_amounts(paths, amount), with_amounts(paths, paths.amount - amount)
    routing = Routing(step_graph(network), capacity - edge_loads(kept, network.edge_count), new)
    shorten(routing, request.lengths)
    return replace(multiflow, paths=merged(join_paths([kept, routing.paths]), ordered=False))


def _solve_finite(network: ArrayNetwork, request: Request) -> Multiflow:
    method, staying = first_method(network, request.integer), request.staying
    if method in ("halving", "doubled"):
        doubled = method == "doubled"
        if request.augment:
            multiflow = _solve_by_augmenting(network, 1 + doubled)
        elif staying:
            multiflow = keep_by_cuts(network, staying, doubled)
        else:
            multiflow = solve_by_cuts(network, doubled, not request.value_only, request.report)
        if multiflow.paths is not None and not (network.undirected or network.bidirected):
            along_arcs(network, multiflow.paths)
        return multiflow
    if method == "parity":
        found = solve_with_parity(network)
    else:
        found = solve_balanced(network, request.integer, request.start)
    if not found.closed and request.time_limit:
        from skewflow_solver.program.free import close_gap  # HiGHS is slow to import

        found.watcher = request.searching
        found.watcher(found.best)
        close_gap(found, request.deadline())
    if staying and method == "parity":
        return keep_with_parity(network, staying, found.best)
    return replace(found.best, paths=merged(found.paths, False)) if request.start else found.best


def _solve_by_augmenting(network: ArrayNetwork, denominator: int) -> Multiflow:
    paths, region = solve_by_augmenting(replace(network, capacity=denominator * network.capacity))
    proof = cut_proof(network, region)
    return Multiflow(paths, exact_sum(paths.amount), denominator, proof, "augment")
