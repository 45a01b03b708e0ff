"""Whole amounts in an undirected network with odd nodes."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from skewflow_solver.core.multiflow import Multiflow, no_paths
from skewflow_solver.core.network import INNER, ArrayNetwork, exact_sum
from skewflow_solver.core.proofs import OddCutProof, Proof
from skewflow_solver.core.request import Start
from skewflow_solver.core.structure import find_root, imbalance
from skewflow_solver.core.tally import edge_loads, tally_odd_components
from skewflow_solver.eulerian.exact import cut_proof
from skewflow_solver.eulerian.halving import solve_eulerian
from skewflow_solver.flow.maximum import minimum_cut
from skewflow_solver.flow.residual import PLAIN, SINK, SOURCE, FlowProblem
from skewflow_solver.general.incumbent import Incumbent
from skewflow_solver.general.releasing import keep_paths
from skewflow_solver.general.trimming import trimmed
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int32Table, Int64Array
from skewflow_solver.runtime.kernels import kernel

_ATTEMPTS = 4
_MOST_GROWING_WORK = 5_000_000  # terminals times edges


def solve_with_parity(network: ArrayNetwork) -> Incumbent:
    """A first answer: lower capacities by one along a join of the odd nodes, solve, and augment.

    The join keeps to edges that the half-integer optimum leaves room on, and away from the cuts.
    """
    halves, region = solve_eulerian(replace(network, capacity=2 * network.capacity))
    cuts = cut_proof(network, region)
    found = Incumbent(network, True, cuts, "parity")
    found.offer_proof(_mader_proof(network, cuts.region))
    spare = 2 * network.capacity - edge_loads(halves, network.edge_count)
    for attempt in range(_ATTEMPTS):
        region = found.best.proof.region
        crossing = region[network.source] != region[network.target]
        reluctance = (2 - np.minimum(spare, 2)) * (1 + 2 * crossing)
        even = network.capacity - _join(network, reluctance + found.rng.random(len(spare)))
        found.offer_paths(solve_eulerian(replace(network, capacity=even))[0], 1, "parity")
        small = network.terminal_count * network.edge_count <= _MOST_GROWING_WORK
        if small and not attempt and not found.closed:
            found.offer_proof(_mader_proof(network, _largest_regions(network, region)))
        if found.closed:
            break
    return found


def keep_with_parity(network: ArrayNetwork, start: Start, best: Multiflow) -> Multiflow:
    """Whole amounts that carry as much as the `best` do, and keep most of the start's paths.

    The join keeps to edges that the best paths leave room on, so what remains is inner Eulerian
    and has their value. Among those, it avoids the edges that the start fills.
    """
    paths = start.fitting_paths(1)
    if exact_sum(paths.amount) < best.total:
        is_needed, is_wanted = (
            edge_loads(each, network.edge_count) == network.capacity
            for each in (best.paths or no_paths(), paths)
        )
        joined = _join(network, 2 * is_needed + is_wanted)
        even = replace(network, capacity=network.capacity - joined)
        paths, _ = keep_paths(even, trimmed(even, paths), best.proof.region)
    return replace(best, paths=paths, total=exact_sum(paths.amount))


def _mader_proof(network: ArrayNetwork, region: Int32Array) -> Proof:
    """The proof by Mader's formula for these cuts.

    Each component outside the cuts whose border is odd wastes a unit of that border.
    """
    cuts = cut_proof(network, region)
    odd_count = len(tally_odd_components(network, cuts.region).capacity)
    return OddCutProof(cuts.bound - Fraction(odd_count, 2), cuts.region)


def _largest_regions(network: ArrayNetwork, region: Int32Array) -> Int32Array:
    """Grow each cut in turn as far as it stays minimum. That can only add odd components."""
    region = region.copy()
    for terminal in range(network.terminal_count):
        role = np.select([region == terminal, region == INNER], [SINK, PLAIN], SOURCE)
        problem = FlowProblem(
            network.source, network.target, network.capacity, network.capacity, role.astype(np.int8)
        )
        region[~minimum_cut(problem, np.zeros_like(network.capacity))] = terminal
    return region


def _join(network: ArrayNetwork, reluctance: np.ndarray) -> BoolArray:
    """Edges of a least spanning forest that have odd degree at just the odd inner nodes."""
    root = int(np.argmax(network.terminal != INNER))
    number = np.where(network.terminal == INNER, np.arange(network.node_count), root)
    ends = np.column_stack([number[network.source], number[network.target]]).astype(np.int32)
    order = np.argsort(reluctance)
    return _forest_join(ends, order[network.capacity[order] > 0], imbalance(network), root)


@kernel
def _forest_join(ends: Int32Table, order: Int64Array, odd: Int64Array, root: int) -> BoolArray:
    """Strip the forest's leaves, taking the edge of each odd one. The `root` takes any parity.

    `edges_xor` holds the exclusive or of a node's edges, which at a leaf is its one edge.
    """
    parent = np.arange(len(odd)).astype(np.int32)
    degree, edges_xor = np.zeros(len(odd), np.int64), np.zeros(len(odd), np.int64)
    for edge in order:
        one, other = find_root(parent, ends[edge, 0]), find_root(parent, ends[edge, 1])
        if one != other:
            parent[max(one, other)] = min(one, other)
            for node in ends[edge]:
                degree[node] += 1
                edges_xor[node] ^= edge
    joined = np.zeros(len(ends), np.bool_)
    for start in range(len(odd)):
        leaf = start
        while degree[leaf] == 1 and leaf != root:
            edge = edges_xor[leaf]
            above = ends[edge, 0] + ends[edge, 1] - leaf
            joined[edge] = odd[leaf] == 1
            odd[above] ^= odd[leaf]
            edges_xor[above] ^= edge
            degree[leaf] -= 1
            degree[above] -= 1
            leaf = above
    return joined
