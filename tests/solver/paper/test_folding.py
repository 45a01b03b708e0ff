from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from skewflow_solver.checker import find_faults
from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import IN, OUT
from skewflow_solver.core.paths import choose_paths, join_paths
from skewflow_solver.core.proofs import LengthProof
from skewflow_solver.eulerian.exact import solve_by_cuts
from skewflow_solver.paper.folding import NO_MATE, NotSymmetric, fold, pair_arcs
from tests.support.array_networks import eulerian_network, from_rows


def unfolded(network, seed):
    """The digraph of a bidirected network, with its nodes and arcs shuffled, and the node mates."""
    rng = np.random.default_rng(seed)
    number = rng.permutation(2 * network.node_count)
    rows = []
    for e, capacity in enumerate(network.capacity):
        tail = 2 * network.source[e] + (network.source_side[e] == IN)
        head = 2 * network.target[e] + (network.target_side[e] == OUT)
        rows.append((number[tail], OUT, number[head], IN, capacity))
        rows.append((number[head ^ 1], OUT, number[tail ^ 1], IN, capacity))
    copy = np.argsort(number)
    arcs = from_rows(rng.permutation(rows), network.terminal[copy >> 1])
    return arcs, number[copy ^ 1].astype(np.int32)


def solved(seed):
    network = eulerian_network(seed, "bidirected")
    arcs, node_mate = unfolded(network, seed)
    folding = fold(arcs, node_mate, pair_arcs(arcs.source, arcs.target, arcs.capacity, node_mate))
    return network, arcs, folding, solve_by_cuts(folding.network, False)


@pytest.mark.parametrize("seed", range(20))
def test_mates_are_an_involution_that_reverses_arcs(seed):
    arcs, node_mate = unfolded(eulerian_network(seed, "bidirected", most_nodes=4), seed)
    mate = pair_arcs(arcs.source, arcs.target, arcs.capacity, node_mate)
    numbers = np.arange(arcs.edge_count)
    assert (mate[mate] == numbers).all()
    assert (mate != numbers).all()
    assert (arcs.source[mate] == node_mate[arcs.target]).all()
    assert (arcs.capacity[mate] == arcs.capacity).all()
    without_first = pair_arcs(arcs.source[1:], arcs.target[1:], arcs.capacity[1:], node_mate)
    assert (without_first == NO_MATE).sum() == 1


@pytest.mark.parametrize("seed", range(30))
def test_a_lift_is_a_multiflow_of_twice_the_value_and_projects_back(seed):
    network, arcs, folding, multiflow = solved(seed)
    lifted = folding.lift(multiflow)
    assert find_faults(arcs, lifted, integer=True) == []
    assert lifted.value == lifted.proof.bound == 2 * solve_by_cuts(network, False).value
    assert not (lifted.paths.steps & 1).any()
    chosen = np.random.default_rng(seed).random(len(lifted.paths.amount)) < 0.5
    mixed = join_paths([choose_paths(lifted.paths, part) for part in (chosen, ~chosen)])
    for paths in (lifted.paths, mixed, None):
        back = folding.project(replace(lifted, paths=paths))
        assert find_faults(folding.network, back, integer=True) == []
        assert (back.value, back.proof.bound) == (multiflow.value, multiflow.proof.bound)


def test_lengths_go_both_ways():
    _, arcs, folding, multiflow = solved(1)
    lengths = np.arange(1, folding.network.edge_count + 1)
    proof = LengthProof(Fraction(10**18), multiflow.proof.region, lengths)
    lifted = folding.lift(replace(multiflow, proof=proof))
    assert find_faults(arcs, lifted, integer=False) == []
    assert (folding.edge_values(lifted.proof.lengths) == 2 * lengths).all()
    assert (folding.project(lifted).proof.lengths == lengths).all()
    lifted.proof.lengths[0] += 1
    with pytest.raises(NotSymmetric, match="lengths"):
        folding.project(lifted)


def test_what_is_not_symmetric_does_not_project():
    _, _, folding, multiflow = solved(1)
    lifted = folding.lift(multiflow)
    amount, first_step, steps = lifted.paths
    heavier, region = amount.copy(), lifted.proof.region.copy()
    heavier[0] += 2
    region[0] += 1
    for change, fault in [
        ({"paths": Paths(heavier, first_step, steps)}, "no mate"),
        ({"paths": choose_paths(lifted.paths, np.arange(len(amount)) > 0)}, "no mate"),
        ({"paths": Paths(amount, first_step, steps + 1)}, "along the arcs"),
        ({"paths": Paths(-amount, first_step, steps)}, "positive amount"),
        ({"proof": replace(lifted.proof, region=region)}, "cuts"),
        ({"total": lifted.total + 1}, "value"),
    ]:
        with pytest.raises(NotSymmetric, match=fault):
            folding.project(replace(lifted, **change))
