"""The free multiflow under node capacities: by the paper's algorithm, or else by search."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from skewflow_solver.core.errors import TooLarge, Unbounded
from skewflow_solver.core.multiflow import Multiflow, Paths, proves_maximum
from skewflow_solver.core.network import CAPACITY_LIMIT, INNER, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.core.paths import choose_paths
from skewflow_solver.core.proofs import OddCutProof
from skewflow_solver.core.request import Request
from skewflow_solver.core.structure import unbalanced_nodes
from skewflow_solver.core.tally import edge_loads, node_loads, step_tails
from skewflow_solver.general.node_splitting import Split, hang_terminals, split_nodes

Solver = Callable[[ArrayNetwork, Request], Multiflow]


def solve_with_node_limits(network: ArrayNetwork, request: Request, solve: Solver) -> Multiflow:
    """`solve` gives the free multiflow of a network that has no node capacities."""
    split = split_nodes(network)
    if len(split.owner) and (network.undirected or not len(unbalanced_nodes(network))):
        with suppress(Unbounded, TooLarge):
            if (found := _by_halving(network, request, solve)) is not None:
                return found

    def searching(best: Multiflow) -> None:
        request.searching(split.back(replace(best, paths=None)))

    asked = replace(request, lengths=split.lengths(request.lengths), searching=searching)
    with split.refusing_in_own_edges():
        return split.back(solve(split.network, asked))


def _by_halving(network: ArrayNetwork, request: Request, solve: Solver) -> Multiflow | None:
    """The maximum of a looser network that the paper's algorithm solves, if it can fit."""
    hung, request = hang_terminals(network), replace(request, time_limit=0, value_only=False)
    loose = solve(hung.network, replace(request, lengths=hung.lengths(request.lengths)))
    if loose.paths is None or (isinstance(loose.proof, OddCutProof) and len(hung.owner)):
        return None
    paths, denominator = hung.paths_back(loose.paths), loose.denominator
    found = replace(loose, paths=paths, proof=hung.proof_back(loose.proof))
    ends = np.count_nonzero(network.terminal[step_tails(network, paths.steps)] != INNER)
    if ends > len(paths.amount):
        again = solve(_narrowed(hung, loose, loose.paths), request)
        found = replace(again, denominator=denominator * again.denominator, proof=found.proof)
    if found.paths is None or not proves_maximum(found, request.integer):
        return None
    limit, load = network.limits[network.edge_count :], node_loads(network, found.paths)
    fits = (limit == UNLIMITED) | (-(-load // found.denominator) <= limit)
    return found if fits.all() else None


def _narrowed(hung: Split, loose: Multiflow, paths: Paths) -> ArrayNetwork:
    """The network in finer units, where the edges of each full terminal node share its capacity.

    Those nodes are terminals again, so no path passes through them. Paths of one edge are served
    first, then the loads in other terminals' cuts, and then the edges that lead inward.
    """
    network, denominator = hung.original, loose.denominator
    if exact_sum(np.maximum(network.capacity, 0)) * denominator >= CAPACITY_LIMIT:
        raise TooLarge
    load = edge_loads(paths, hung.network.edge_count)
    limit, ending = (each[network.edge_count :] for each in (hung.network.capacity, load))
    full = ending // denominator == limit
    left = dict(zip(hung.owner[full].tolist(), ending[full].tolist(), strict=True))
    ends = np.stack([network.source, network.target])
    at_full = np.isin(ends, hung.owner[full])
    in_a_cut = (~at_full & (loose.proof.region[ends] != INNER)).any(axis=0)
    own = hung.paths_back(paths)
    direct = edge_loads(choose_paths(own, np.diff(own.first_step) == 1), network.edge_count)
    whole = np.where(network.capacity == UNLIMITED, CAPACITY_LIMIT, network.capacity * denominator)
    inward, capacity = at_full.sum(axis=0) == 1, np.zeros(network.edge_count, np.int64)
    for chosen, most in (True, direct), (in_a_cut, load), (inward, load), (inward, whole):
        for edge in np.flatnonzero(at_full.any(axis=0) & chosen):
            nodes = ends[at_full[:, edge], edge].tolist()
            more = min(most[edge] - capacity[edge], *(left[node] for node in nodes))
            capacity[edge] += more
            left.update({node: left[node] - more for node in nodes})
    untouched = np.where(network.capacity == UNLIMITED, UNLIMITED, whole)
    return replace(network.plain, capacity=np.where(at_full.any(axis=0), capacity, untouched))
