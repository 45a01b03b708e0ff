"""The networks whose maximum is half the sum of the isolating cuts."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from skewflow_solver.core.multiflow import Multiflow
from skewflow_solver.core.network import INNER, ArrayNetwork, exact_sum
from skewflow_solver.core.proofs import CutProof, Proof
from skewflow_solver.core.structure import joined_to_terminals
from skewflow_solver.core.tally import cut_capacities
from skewflow_solver.eulerian.halving import solve_eulerian
from skewflow_solver.runtime.arrays import Int32Array


def solve_by_cuts(
    network: ArrayNetwork,
    doubled: bool,
    wants_paths: bool = True,
    report: Callable[[int], object] = lambda _: None,
) -> Multiflow:
    """Solve an inner Eulerian network, or any undirected one `doubled`, and so in halves."""
    denominator = 2 if doubled else 1
    scaled = replace(network, capacity=denominator * network.capacity) if doubled else network
    paths, region = solve_eulerian(scaled, wants_paths, report)
    proof = cut_proof(network, region)
    total = exact_sum(paths.amount) if wants_paths else int(proof.bound * denominator)
    method = "doubled" if doubled else "halving"
    return Multiflow(paths if wants_paths else None, total, denominator, proof, method)


def cut_proof(network: ArrayNetwork, region: Int32Array) -> Proof:
    """The bound of these isolating cuts, less any nodes that their terminals cannot reach."""
    owner = region[network.source]
    inside = (owner != INNER) & (owner == region[network.target]) & (network.capacity != 0)
    region = np.where(joined_to_terminals(network, inside), region, INNER)
    total = sum(cut_capacities(network, region).tolist())
    return CutProof(Fraction(total, 2), region)
