"""Unlimited edges: refusing an unbounded network, and a finite stand-in for any other."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from skewflow_solver.core.errors import TooLarge, Unbounded
from skewflow_solver.core.network import CAPACITY_LIMIT, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.core.proofs import LengthProof, Proof
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.structure import joined_to_terminals
from skewflow_solver.general.nearest import shortest_walk
from skewflow_solver.runtime.arrays import BoolArray


def with_stand_ins(network: ArrayNetwork) -> ArrayNetwork:
    """The same network, with each unlimited edge just too wide for any multiflow to fill."""
    unlimited = network.capacity == UNLIMITED
    if not unlimited.any():
        return network
    only_unlimited = replace(network, capacity=unlimited.astype(np.int64))
    walk = shortest_walk(step_graph(only_unlimited), only_unlimited.capacity)
    if len(walk):
        raise Unbounded(walk)
    if (wide := _stand_in(network)) is None:
        raise TooLarge
    return replace(network, capacity=np.where(unlimited, wide, network.capacity))


def has_room(network: ArrayNetwork) -> bool:
    """Whether the capacities total less than the limit, once unlimited edges have stand-ins."""
    if exact_sum(np.maximum(network.capacity, 0)) >= CAPACITY_LIMIT:
        return False
    return not (network.capacity == UNLIMITED).any() or _stand_in(network) is not None


def _stand_in(network: ArrayNetwork) -> int | None:
    """The capacity for each unlimited edge, or None if the total would then pass the limit."""
    unlimited = network.capacity == UNLIMITED
    wide = 2 * exact_sum(network.capacity[_first_limits(network)]) + 2
    total = wide * int(unlimited.sum()) + exact_sum(network.capacity[~unlimited])
    return wide if total < CAPACITY_LIMIT else None


def without_stand_ins(network: ArrayNetwork, proof: Proof) -> Proof:
    """A proof for `network` itself, no weaker than this one for `with_stand_ins(network)`.

    The first limited edges of all paths give a bound. A stand-in is over twice that, so no lower
    bound has one in a cut, and taking its length away frees more volume than it shortens a path.
    """
    limits = _first_limits(network)
    if (bound := Fraction(exact_sum(network.capacity[limits]))) < proof.bound:
        return LengthProof(bound, proof.region, limits.astype(np.int64))
    if isinstance(proof, LengthProof):
        return replace(proof, lengths=np.where(network.capacity == UNLIMITED, 0, proof.lengths))
    return proof


def _first_limits(network: ArrayNetwork) -> BoolArray:
    """Edges that include the first limited edge of every path."""
    unlimited = network.capacity == UNLIMITED
    near = joined_to_terminals(network, unlimited)
    return np.asarray((near[network.source] | near[network.target]) & ~unlimited)
