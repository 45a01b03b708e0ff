"""The checker refuses each way in which a planner's answer can be wrong."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from skewflow_solver.checker import find_faults
from skewflow_solver.core.network import NO_SIDE, UNLIMITED, Demands
from skewflow_solver.core.proofs import CutProof
from tests.support.array_networks import ALL_KINDS, from_rows
from tests.support.planning import any_question, planned

TINY = Fraction(1, 10**6)


def chain(scaled=False, **changes):
    """0 - 1 - 2, whose ends ask for 6 and get 4. The middle takes 9, and each edge costs 3."""
    network = from_rows([(0, NO_SIDE, 1, NO_SIDE, 4), (1, NO_SIDE, 2, NO_SIDE, 5)], [0, 1, 2])
    ends = np.array([0], np.int32), np.array([2], np.int32)
    demands = Demands(*ends, np.array([6]), Fraction(1), False, scaled, np.ones(3, np.bool_))
    limits = np.array([UNLIMITED, 9, UNLIMITED])
    demands = replace(demands, **changes)
    return replace(network, demands=demands, node_capacity=limits, cost=np.array([3, 3]))


@pytest.mark.parametrize(
    ("network", "fault"),
    [
        (chain(units=np.array([3])), "more than its demand"),
        (chain(target=np.array([1], np.int32)), "has no demand"),
        (chain(passable=np.zeros(3, np.bool_)), "passes through a terminal"),
        (replace(chain(), node_capacity=np.array([9, 3, 9])), "overloads a node"),
        (replace(chain(), node_capacity=np.array([9, 9, 3])), "overloads a node"),
        (replace(chain(), cost=np.array([3, 4])), "add up to the cost"),
        (replace(chain(), cost=None), "another question"),
        (chain(scaled=True), "another question"),
    ],
)
def test_an_answer_does_not_fit_a_stricter_question(network, fault):
    assert any(fault in found for found in find_faults(network, planned(chain()), False))


def test_each_pair_must_get_the_factor():
    network = chain(scaled=True)
    found = planned(network)
    faults = find_faults(network, replace(found, factor=Fraction(2, 3)), False)
    assert "a pair gets less than the factor times its demand" in faults


def test_cuts_prove_nothing_about_demands():
    found = planned(chain())
    cuts = replace(found, proof=CutProof(Fraction(9), found.proof.region))
    assert find_faults(chain(), cuts, False) == ["a proof by cuts does not hold for demands"]


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("objective", [None, "served", "scale"])
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_no_bound_is_confirmed_beyond_the_optimum(kind, objective):
    """Whatever the lengths are: those of the solver, or any others."""
    rng, tried = np.random.default_rng(0), 0
    for seed in range(30):
        network = any_question(seed, kind, objective, nodes=True, cost=True)
        found = replace(planned(network), paths=None)
        if not found.cost.amount or found.proof.member_lengths() is None:
            continue
        tried += 1
        for change in range(4):
            noise = change * rng.integers(2, size=len(network.limits)) * (network.limits > 0)
            proof = found.proof
            proof = replace(proof, bound=found.score * (1 - TINY), lengths=proof.lengths + noise)
            faults = find_faults(network, replace(found, proof=proof), False)
            assert "the proof by lengths does not give the bound" in faults
            higher, cost = found.cost.amount * (1 + TINY), found.cost
            cost = replace(cost, amount=higher, bound=higher, lengths=cost.lengths + 10**9 * noise)
            faults = find_faults(network, replace(found, cost=cost), False)
            assert faults == ["the proof of the cost does not give its bound"]
    assert tried >= 3
