"""The free multiflow under node capacities: by the paper's algorithm, or else by search."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from skewflow_solver.errors import TooLarge, Unbounded
from skewflow_solver.multiflow import Multiflow, Paths, proves_maximum
from skewflow_solver.network import CAPACITY_LIMIT, INNER, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.planning.splitting import hang_terminals, split_nodes
from skewflow_solver.proofs import OddCutProof
from skewflow_solver.request import Request
from skewflow_solver.steps import edge_of, reverse
from skewflow_solver.structure import unbalanced_nodes
from skewflow_solver.tally import node_loads, step_tails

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
        again = solve(_narrowed(network, paths, denominator, hung.owner), request)
        found = replace(again, denominator=denominator * again.denominator, proof=found.proof)
    if found.paths is None or not proves_maximum(found, request.integer):
        return None
    limit, load = network.limits[network.edge_count :], node_loads(network, found.paths)
    fits = (limit == UNLIMITED) | (-(-load // found.denominator) <= limit)
    return found if fits.all() else None


def _narrowed(
    network: ArrayNetwork, paths: Paths, denominator: int, nodes: np.ndarray
) -> ArrayNetwork:
    """The network in finer units, where the edges of these `nodes` have just what ends there.

    The nodes are terminals again, so no path passes through them, and their limits still hold.
    """
    if exact_sum(np.maximum(network.capacity, 0)) * denominator >= CAPACITY_LIMIT:
        raise TooLarge
    ending = np.zeros(2 * network.edge_count, np.int64)  # by the step that leaves the path's end
    np.add.at(ending, paths.steps[paths.first_step[:-1]], paths.amount)
    np.add.at(ending, reverse(paths.steps[paths.first_step[1:] - 1]), paths.amount)
    capacity = np.where(network.capacity == UNLIMITED, UNLIMITED, network.capacity * denominator)
    steps = np.flatnonzero(
        np.isin(np.column_stack([network.source, network.target]).ravel(), nodes)
    )
    capacity[edge_of(steps)] = CAPACITY_LIMIT
    np.minimum.at(capacity, edge_of(steps), ending[steps])
    return replace(network.plain, capacity=capacity)
