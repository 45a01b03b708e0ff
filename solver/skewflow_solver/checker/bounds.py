"""Does the proof give the bound that it claims? This reads a proof's data, and calls no method."""

from fractions import Fraction
from math import ceil, floor

import numpy as np

from skewflow_solver.checker.distance import LONGEST, pair_distances, shortest_route
from skewflow_solver.core.multiflow import Multiflow
from skewflow_solver.core.network import INNER, UNLIMITED, ArrayNetwork, exact_sum
from skewflow_solver.core.proofs import Cost, CutProof, LengthProof, OddCutProof, Proof, SearchProof
from skewflow_solver.runtime.arrays import Int32Array, Int64Array

Routes = list[tuple[int, int]]
"""Each pair's distance and demand, nearest first."""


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
    if network.demands is not None and not isinstance(proof, LengthProof):
        return [f"a proof by {proof.name} does not hold for demands"]
    if _allows_all_demands(network, proof.bound):
        return []
    bound = proof_bound(network, proof)
    if bound is None or (floor(bound) if integer else bound) > proof.bound:
        return [f"the proof by {proof.name} does not give the bound"]
    return []


def _allows_all_demands(network: ArrayNetwork, bound: Fraction) -> bool:
    """Whether a bound on what is served is as high as all demands, and so needs no proof."""
    if (demands := network.demands) is None or demands.scaled or demands.total is None:
        return False
    return bound >= demands.total


def proof_bound(network: ArrayNetwork, proof: Proof) -> Fraction | None:
    """The bound that the proof's data give. A kind that is not known here gives none."""
    match proof:
        case CutProof():
            return _cut_bound(network, proof.region, odd=isinstance(proof, OddCutProof))
        case LengthProof():
            volume = volume_of(network, proof.lengths)
            return (
                None if volume is None else score_within(network, proof.lengths, Fraction(volume))
            )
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


def score_within(network: ArrayNetwork, lengths: Int64Array, volume: Fraction) -> Fraction | None:
    """The bound that `lengths` of this volume give, or None if they give none.

    Each unit that a pair carries uses up at least its shortest route's length, out of the volume.
    The most is carried when the nearest pairs are served first.
    """
    routes, unit = routes_of(network, lengths)
    budget, carried, spent = volume / unit, 0, 0
    if network.demands is not None and network.demands.scaled:
        if len(routes) < len(network.demands.units):
            return Fraction(0)
        needed = sum(distance * wanted for distance, wanted in routes)
        return budget / needed if needed else None
    affordable = floor(budget)
    for distance, wanted in routes:
        if wanted == UNLIMITED or spent + distance * wanted > affordable:
            return (carried + (budget - spent) / distance) * unit if distance else None
        carried, spent = carried + wanted, spent + distance * wanted
    return carried * unit


def cost_faults(network: ArrayNetwork, multiflow: Multiflow, integer: bool) -> list[str]:
    """Whether any multiflow of this score must cost as much as the bound says."""
    if (cost := multiflow.cost) is None or network.cost is None:
        return []
    bound = cost_bound(network, cost, multiflow, integer)
    if bound is not None and cost.bound <= min(bound, cost.amount):
        return []
    return ["the proof of the cost does not give its bound"]


def cost_bound(
    network: ArrayNetwork, cost: Cost, multiflow: Multiflow, integer: bool
) -> Fraction | None:
    """What the lengths and the weight of `cost` show that this score costs at least."""
    volume, weight = volume_of(network, cost.lengths), cost.weight
    if volume is None or weight <= 0 or network.cost is None:
        return None
    lengths = cost.lengths.astype(np.object_)
    weighed = network.cost.astype(np.object_) * weight.numerator // weight.denominator
    lengths[: network.edge_count] += weighed
    routes, unit = routes_of(network, np.minimum(lengths, LONGEST).astype(np.int64))
    needed = least_length(routes, multiflow.value / unit, multiflow.factor) * unit
    bound = max((needed - volume) / weight, Fraction(0))
    return Fraction(ceil(bound)) if integer else bound


def least_length(routes: Routes, value: Fraction, factor: Fraction | None) -> Fraction:
    """The least sum of amount times distance that reaches this factor, or else this value."""
    if factor is not None:
        return factor * sum(distance * wanted for distance, wanted in routes)
    carried, spent, whole = 0, 0, floor(value)
    for distance, wanted in routes:
        if wanted == UNLIMITED or carried + wanted > whole:
            return spent + (value - carried) * distance
        carried, spent = carried + wanted, spent + distance * wanted
    return Fraction(spent)


def volume_of(network: ArrayNetwork, lengths: Int64Array) -> int | None:
    """The sum of capacity times length, or None if these are no lengths for this network."""
    limits = network.limits
    if len(lengths) != len(limits) or (lengths < 0).any():
        return None
    long = lengths > 0
    if (limits[long] == UNLIMITED).any():
        return None
    pairs = zip(limits[long].tolist(), lengths[long].tolist(), strict=True)
    return sum(limit * length for limit, length in pairs)


def routes_of(network: ArrayNetwork, lengths: Int64Array) -> tuple[Routes, Fraction]:
    """The pairs that have a route, and the unit of their demands.

    In a free multiflow the nearest two terminals stand for all, and their demand is unlimited.
    """
    if (demands := network.demands) is None:
        shortest = shortest_route(network, lengths)
        return [] if shortest is None else [(shortest, UNLIMITED)], Fraction(1)
    distance = pair_distances(network, demands, lengths)
    order = np.argsort(distance)[: np.isfinite(distance).sum()]
    distances = distance[order].astype(np.int64).tolist()
    return [*zip(distances, demands.units[order].tolist(), strict=True)], demands.unit
