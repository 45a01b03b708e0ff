"""What still holds of an earlier answer: how much of its paths fits, and what its proofs give."""

from dataclasses import replace
from fractions import Fraction
from math import floor, gcd

import numpy as np

from skewflow_solver.checker.bounds import cost_bound, proof_bound
from skewflow_solver.core.multiflow import Multiflow, Paths, no_paths, proves_maximum
from skewflow_solver.core.network import CAPACITY_LIMIT, ArrayNetwork, Demands, exact_sum, scaled
from skewflow_solver.core.overlap import with_amounts
from skewflow_solver.core.proofs import Cost, CutProof, LengthProof, Proof
from skewflow_solver.core.request import Earlier, Start
from skewflow_solver.core.tally import demand_of, edge_loads
from skewflow_solver.eulerian.exact import cut_proof, solve_by_cuts
from skewflow_solver.general.bounds import volume
from skewflow_solver.general.pair_routes import routed_pairs
from skewflow_solver.general.trimming import demanded, fitting_amounts, steps_among
from skewflow_solver.general.unlimited import with_stand_ins


def start_from(network: ArrayNetwork, earlier: Earlier, integer: bool) -> Start:
    old, demands = earlier.multiflow, network.demands
    paths, denominator = _in_units(old.paths or no_paths(), earlier.unit / old.denominator, integer)
    is_open = np.ones(len(paths.amount), np.bool_)
    is_open[steps_among(paths, np.repeat(~network.usable, 2))[0]] = False
    paths = with_amounts(paths, paths.amount * is_open)
    factor = old.factor if demands and demands.scaled else None
    fitting = fitting_amounts(network, paths, denominator, factor)
    return Start(paths, fitting, denominator, _best_proof(network, old.proof, integer))


def standing_answer(
    network: ArrayNetwork, earlier: Earlier, start: Start, integer: bool
) -> Multiflow | None:
    """What fits of the paths, if the earlier proofs show it to be optimal, and as closely."""
    old, proof = earlier.multiflow, start.proof
    if proof is None or (network.cost is not None and old.cost is None):
        return None
    paths, total = with_amounts(start.paths, start.fitting), exact_sum(start.fitting)
    found = Multiflow(paths, total, start.denominator, proof, "kept")
    if network.demands is not None and network.demands.scaled:
        if old.factor is None or not _reaches(network, network.demands, start, old.factor):
            return None
        found = replace(found, factor=old.factor)
    is_exact = network.undirected and network.is_plain  # The cuts always give such an answer.
    gap = 0 if is_exact else earlier.gap * proof.bound
    if not proves_maximum(found, integer) or proof.bound - found.score > gap:
        return None
    if network.cost is not None and old.cost is not None:
        least = cost_bound(network, old.cost, found, integer)
        if least is None:
            return None
        paid = volume(edge_loads(paths, network.edge_count), network.cost)
        cost = Cost(Fraction(paid, start.denominator), least, old.cost.lengths, old.cost.weight)
        if not cost.proved_least:
            return None
        found = replace(found, cost=cost)
    return _with_minimum_cuts(network, found)


def _in_units(paths: Paths, unit: Fraction, integer: bool) -> tuple[Paths, int]:
    """The paths with the least denominator, or rounded down to one that leaves room for the sum."""
    unit *= (common := max(int(np.gcd.reduce(paths.amount)), 1))
    amount, denominator = paths.amount // common, 1 if integer else unit.denominator
    value = max(exact_sum(amount) * unit, Fraction(1))
    while denominator > 1 and value * denominator >= CAPACITY_LIMIT // 2:
        denominator //= gcd(denominator, 10)
    times = min(unit * denominator, unit * (CAPACITY_LIMIT // 2) / value)
    return with_amounts(paths, scaled(amount, times)), denominator


def _best_proof(network: ArrayNetwork, old: Proof, integer: bool) -> Proof | None:
    """The lowest bound that the old proof's data give here, or else the sum of the demands."""
    lengths = old.member_lengths()
    bounds: list[tuple[Fraction | None, Proof]] = []
    if (demands := network.demands) is not None:
        old = replace(old, region=network.terminal)
        no_lengths = LengthProof(old.bound, old.region, 0 * network.limits)
        bounds.append((_bound_by_routes(network, demands), no_lengths))
        if lengths is not None and lengths.any():
            bounds.append((proof_bound(network, old), old))
    elif lengths is not None or old.certified:
        tried = old if integer or lengths is not None else CutProof(old.bound, old.region)
        bounds.append((proof_bound(network, tried), tried))
    proofs = [
        replace(proof, bound=Fraction(floor(bound)) if integer else bound)
        for bound, proof in bounds
        if bound is not None
    ]
    return min(proofs, key=lambda proof: proof.bound, default=None)


def _bound_by_routes(network: ArrayNetwork, demands: Demands) -> Fraction | None:
    """The bound that needs no lengths: a pair with no route gets nothing."""
    has_route = routed_pairs(network, demands)
    if demands.scaled:
        return None if has_route.all() else Fraction(0)
    return replace(demands, units=demands.units[has_route]).total


def _reaches(network: ArrayNetwork, demands: Demands, start: Start, factor: Fraction) -> bool:
    """Whether what fits gives each pair this multiple of its demand."""
    served = np.zeros_like(demands.units)
    np.add.at(served, demand_of(network, demands, start.paths), start.fitting)
    needed = demanded(demands.units, factor * demands.unit * start.denominator, up=True)
    return bool((served >= needed).all())


def _with_minimum_cuts(network: ArrayNetwork, found: Multiflow) -> Multiflow | None:
    """An answer reports minimum isolating cuts, which the old ones are only if they are filled."""
    proof = found.proof
    if not isinstance(proof, CutProof) and (network.demands or network.node_capacity is not None):
        return found
    if type(proof) is CutProof and proof_bound(network, proof) == found.value:
        return found
    finite = with_stand_ins(network.plain)
    cuts = solve_by_cuts(finite, doubled=False, wants_paths=False).proof
    if cut_proof(finite, proof.region).bound == cuts.bound:
        return found
    if isinstance(proof, LengthProof):
        return replace(found, proof=replace(proof, region=cuts.region))
    return None
