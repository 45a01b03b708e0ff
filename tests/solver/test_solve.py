"""Networks of any kind, against linear and integer programs with a commodity for each pair."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks.networks import FAMILIES, generate
from skewflow_solver.checker.bounds import bound_faults
from skewflow_solver.core.errors import TooLarge, Unbounded
from skewflow_solver.core.multiflow import proves_maximum
from skewflow_solver.core.network import IN, INNER, OUT, UNLIMITED
from skewflow_solver.core.proofs import LengthProof
from skewflow_solver.core.request import Request
from skewflow_solver.general.unlimited import with_stand_ins, without_stand_ins
from skewflow_solver.solve import solve_multiflow
from tests.support.array_networks import ALL_KINDS, KINDS, any_network, from_rows
from tests.support.optima import least_total_length, program_optimum
from tests.support.validity import solved


def total_length(multiflow, lengths):
    paths = multiflow.paths
    each = np.add.reduceat(lengths[paths.steps >> 1], paths.first_step[:-1])
    return each @ paths.amount / multiflow.denominator


@pytest.mark.slow(but=2)
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("kind", ALL_KINDS)
@settings(max_examples=50)
@given(seed=st.integers(0, 2**32), unlimited=st.sampled_from([0, 0, 0.2]), shorten=st.booleans())
def test_the_optimum_matches_the_reference(kind, integer, seed, unlimited, shorten):
    network = any_network(seed, kind, most_nodes=12, unlimited=unlimited)
    best = program_optimum(network, integer)
    if best == np.inf:
        with pytest.raises(Unbounded) as refusal:
            solve_multiflow(network, Request(integer))
        assert (network.capacity[refusal.value.steps >> 1] == UNLIMITED).all()
    else:
        multiflow = solved(network, integer=integer, shorten=shorten)
        assert float(multiflow.value) == pytest.approx(best, rel=1e-6, abs=1e-6)
        assert proves_maximum(multiflow, integer)


@pytest.mark.parametrize("kind", ["directed", "bidirected", "mixed"])
@pytest.mark.parametrize("seed", range(12))
def test_large_capacities_stay_exact(kind, seed):
    network = any_network(seed, kind)
    factor = 10**14 + 1
    multiflow = solved(replace(network, capacity=network.capacity * factor))
    assert float(multiflow.value / factor) == pytest.approx(program_optimum(network), rel=1e-7)
    assert proves_maximum(multiflow, integer=False)


def test_with_no_time_the_answer_is_feasible_and_the_bound_true():
    network = generate("grid", "directed", 600, 4, unbalanced=True)
    first, best = solved(network, time_limit=0), solved(network)
    assert not proves_maximum(first, integer=False)
    assert first.value <= best.value <= first.proof.bound
    assert float(best.value) == pytest.approx(program_optimum(network), rel=1e-7)


def test_maders_bound_counts_odd_components():
    rows = [(terminal, 0, pocket, 0, 1) for terminal in range(3) for pocket in range(3, 8)]
    multiflow = solved(from_rows(rows, [0, 1, 2, *[INNER] * 5]), integer=True, time_limit=0)
    assert (multiflow.value, multiflow.proof.bound) == (5, Fraction(5))
    assert multiflow.proof.name == "odd-cuts"


@pytest.mark.parametrize("integer", [False, True])
def test_a_proof_gives_no_length_to_an_unlimited_edge(integer):
    network = any_network(352153, "mixed", unlimited=0.2)  # No walk joins two of its terminals.
    assert solved(network, integer=integer).proof.bound == 0


def test_a_little_length_on_a_stand_in_is_dropped_at_no_loss():
    rows = [(0, OUT, 2, IN, 9), (2, OUT, 3, IN, UNLIMITED), (3, OUT, 1, IN, 5)]
    network = from_rows(rows, [0, 1, INNER, INNER])
    lengths = np.array([0, 1, 1000])
    bound = Fraction(int(with_stand_ins(network).capacity @ lengths), 1001)
    proof = without_stand_ins(network, LengthProof(bound, network.terminal, lengths))
    assert (proof.bound, bound_faults(network, proof, integer=False)) == (bound, [])


def test_stand_ins_that_would_overflow_are_refused():
    rows = [(0, 0, 2, 0, 2**60), *[(2, 0, 1, 0, UNLIMITED)] * 2]
    with pytest.raises(TooLarge):
        with_stand_ins(from_rows(rows, [0, 1, INNER]))


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("by_distance", [False, True])
def test_shortened_routes_are_near_the_least_total_length(family, kind, by_distance):
    network = generate(family, kind, 600, 4)
    lengths = np.random.default_rng(0).integers(1, 100 if by_distance else 2, network.edge_count)
    multiflow = solved(network, shorten=True, lengths=lengths if by_distance else None)
    assert multiflow.value == multiflow.proof.bound
    least = least_total_length(network, multiflow.value, lengths)
    assert total_length(multiflow, lengths) <= 1.15 * least
