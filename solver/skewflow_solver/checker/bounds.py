"""Does the proof give the bound that it claims? This reads a proof's data, and calls no method."""

from fractions import Fraction
from math import floor

import numpy as np

from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.checker.distance import shortest_route
from skewflow_solver.network import INNER, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.proofs import CutProof, LengthProof, OddCutProof, Proof, SearchProof


def bound_faults(network: ArrayNetwork, proof: Proof, integer: bool) -> list[str]:
    region, owned = proof.region, network.terminal != INNER
    if (
        len(region) != network.node_count
        or not np.array_equal(region[owned], network.terminal[owned])
        or not INNER <= region.min() <= region.max() < network.terminal_count
    ):
        return ["the cuts do not isolate the terminals"]
    if isinstance(proof, OddCutProof | SearchProof) and not integer:
        return [f"a proof by {proof.name} holds only for whole amounts"]
    bound = _bound(network, proof)
    if bound is None or (floor(bound) if integer else bound) > proof.bound:
        return [f"the proof by {proof.name} does not give the bound"]
    return []


def _bound(network: ArrayNetwork, proof: Proof) -> Fraction | None:
    """The bound that the proof's data give. A kind that is not known here gives none."""
    match proof:
        case CutProof():
            return _cut_bound(network, proof.region, odd=isinstance(proof, OddCutProof))
        case LengthProof():
            return _length_bound(network, proof.lengths)
        case SearchProof():
            return proof.bound
    return None


def _cut_bound(network: ArrayNetwork, region: Int32Array, odd: bool) -> Fraction | None:
    """Half the sum of the cuts, less the `odd` components if asked. None if a cut is unlimited.

    Every path leaves one region and enters another.
    """
    one, other = region[network.source], region[network.target]
    crossings = [network.capacity[(one != other) & (end != INNER)] for end in (one, other)]
    if any((widths == UNLIMITED).any() for widths in crossings):
        return None
    total = sum(map(exact_sum, crossings))
    return Fraction(total - (_odd_components(network, region) if odd else 0), 2)


def _odd_components(network: ArrayNetwork, region: Int32Array) -> int:
    """How many components outside the regions have a border of odd capacity.

    A whole path crosses the border of a component outside the regions an even number of times. So a
    border of odd capacity has a unit to spare.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    source, target = network.source, network.target
    source_out, target_out = region[source] == INNER, region[target] == INNER
    within = source_out & target_out & (network.capacity != 0)
    links = np.ones(within.sum(), np.bool_), (source[within], target[within])
    _, component = connected_components(coo_array(links, (len(region),) * 2), directed=False)
    odd_border = (source_out != target_out) & (network.capacity % 2 == 1)
    outer_ends = np.where(source_out, source, target)[odd_border]
    return int((np.bincount(component[outer_ends]) % 2).sum())


def _length_bound(network: ArrayNetwork, lengths: Int64Array) -> Fraction | None:
    """The bound that `lengths` give, or None if they give none.

    Each unit of flow uses up at least the shortest route's length, out of the sum of capacity times
    length.
    """
    if len(lengths) != network.edge_count or (lengths < 0).any():
        return None
    shortest = shortest_route(network, lengths)
    if shortest is None:
        return Fraction(0)
    long = lengths > 0
    if not shortest or (network.capacity[long] == UNLIMITED).any():
        return None
    pairs = zip(network.capacity[long].tolist(), lengths[long].tolist(), strict=True)
    return Fraction(sum(capacity * length for capacity, length in pairs), shortest)
