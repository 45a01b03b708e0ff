"""The search for a free multiflow, after a first answer."""

import time
from dataclasses import replace
from functools import partial
from itertools import pairwise

import highspy
import numpy as np
import pytest
from scipy.sparse import csc_array

from benchmarks.networks import FAMILIES, generate
from skewflow_solver.core.multiflow import proves_maximum
from skewflow_solver.general import gradient
from skewflow_solver.program import free as search
from skewflow_solver.program.highs import LinearProgram
from skewflow_solver.program.whole import branching, search as whole
from skewflow_solver.program.whole.search import none_better
from skewflow_solver.runtime.clock import now
from tests.support.array_networks import KINDS_WITH_SIDES, any_network
from tests.support.optima import program_optimum
from tests.support.validity import solved


@pytest.fixture
def always_gradient(monkeypatch):
    monkeypatch.setattr(search, "_FEW_EDGES", 0)


def assert_optimal(network, multiflow):
    assert proves_maximum(multiflow, integer=False)
    assert float(multiflow.value) == pytest.approx(program_optimum(network), rel=1e-7, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("kind", ["directed", "bidirected"])
def test_a_network_of_thousands_of_edges_is_proved(family, kind):
    network = generate(family, kind, 2500, 3, unbalanced=True)
    assert_optimal(network, solved(network))


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("kind", KINDS_WITH_SIDES)
def test_the_gradient_method_takes_loops_zeros_and_unlimited_edges(kind, always_gradient):
    networks = [any_network(seed, kind, 30, 6, unlimited=0.03) for seed in range(40)]
    for network in networks:
        if program_optimum(network) < np.inf:
            assert_optimal(network, solved(network))


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("kind", KINDS_WITH_SIDES)
@pytest.mark.parametrize("wide", [10**6, 10**12, 10**15])
def test_capacities_of_very_different_sizes_are_proved(kind, wide):
    for seed in range(60):
        network = any_network(seed, kind, most_nodes=20)
        capacity = np.random.default_rng(seed).choice([1, 1, 3, wide], network.edge_count)
        assert proves_maximum(solved(replace(network, capacity=capacity)), integer=False), seed


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["directed", "bidirected"])
def test_with_too_many_paths_for_the_program_the_gradient_method_comes_close(kind, monkeypatch):
    monkeypatch.setattr(search, "_MOST_STEPS", 0)
    network = generate("grid", kind, 2500, 4, unbalanced=True)
    first, best = solved(network, time_limit=0), solved(network)
    assert first.value < 0.998 * first.proof.bound
    assert best.value > 0.9998 * best.proof.bound


@pytest.mark.slow
def test_a_program_that_runs_out_of_pivots_is_started_again(monkeypatch):
    *early, last = search._ATTEMPTS
    monkeypatch.setattr(search, "_ATTEMPTS", [*(each._replace(work=50) for each in early), last])
    network = generate("grid", "directed", 1000, 4, unbalanced=True)
    assert_optimal(network, solved(network))


@pytest.mark.slow
def test_a_near_start_with_many_paths_is_proved(always_gradient, monkeypatch):
    monkeypatch.setattr(search, "_MANY_STEPS", 0)
    networks = (generate("random", "directed", 1000, 8, seed, True) for seed in range(40))
    firsts = ((each, solved(each, time_limit=0)) for each in networks)
    near = next(each for each, first in firsts if 0.996 < first.value / first.proof.bound < 1)
    assert_optimal(near, solved(near))


def test_the_search_gives_the_same_paths_every_time(monkeypatch):
    monkeypatch.setattr(gradient, "_ROWS_FOR_THREADS", 0)
    network = generate("grid", "bidirected", 2500, 4, unbalanced=True)
    one, other = solved(network), solved(network)
    assert all(map(np.array_equal, one.paths, other.paths))


def test_each_answer_shown_is_better_than_the_last():
    network, shown = generate("grid", "directed", 2500, 4, unbalanced=True), []
    best = solved(network, searching=shown.append)
    assert shown[0].value == solved(network, time_limit=0).value
    assert (shown[-1].value, shown[-1].proof.bound) == (best.value, best.proof.bound)
    for one, other in pairwise(shown):
        assert one.value <= other.value <= other.proof.bound <= one.proof.bound
        assert other.proof.bound - other.value < one.proof.bound - one.value


@pytest.mark.slow
@pytest.mark.parametrize("integer", [False, True])
def test_the_time_limit_may_cut_in_anywhere(integer, always_gradient, monkeypatch):
    """The clock goes on by a second each time that it is read, so every limit ends elsewhere."""
    network = generate("grid", "bidirected", 800, 4, unbalanced=True)
    first, optimum = solved(network, integer=integer, time_limit=0), program_optimum(network)
    monkeypatch.setattr(whole, "_MOST_FOR_FREE", 0)  # branching reads a clock of its own
    monkeypatch.setattr(time, "monotonic", partial(next, iter(range(10**9))))
    answers = [solved(network, integer=integer, time_limit=1.5**k) for k in range(19)]
    for answer in answers:
        assert first.value <= answer.value <= optimum + 1e-6
        assert optimum - integer - 1e-6 <= answer.proof.bound <= first.proof.bound
    assert len({answer.value for answer in answers}) > 2


@pytest.fixture(scope="module")
def needs_branching():
    networks = (any_network(seed, "mixed", most_nodes=14) for seed in range(7, 2500, 8))
    return next(each for each in networks if solved(each, integer=True).proof.name == "search")


def test_a_proof_by_search_is_confirmed_by_searching_again(needs_branching):
    multiflow = solved(needs_branching, integer=True)
    assert multiflow.value == round(program_optimum(needs_branching, integer=True))
    deadline = now() + 600
    assert none_better(needs_branching, multiflow.total, deadline)
    assert not none_better(needs_branching, multiflow.total - 1, deadline)


def test_a_child_process_branches_to_the_same_optimum(needs_branching, monkeypatch):
    monkeypatch.setattr(branching, "_COLUMNS_IN_A_MOMENT", 0)
    multiflow = solved(needs_branching, integer=True)
    assert multiflow.proof.name == "search"
    assert multiflow.value == round(program_optimum(needs_branching, integer=True))


def test_branching_leaves_highs_as_it_found_it(needs_branching):
    """A scheduler that stayed alive would refuse a model with another number of threads."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 5)
    highs.addVar(0, 1)
    highspy.Highs.resetThreadScheduler(True)
    assert solved(needs_branching, integer=True).proof.name == "search"
    status = highs.run()
    highspy.Highs.resetThreadScheduler(True)
    assert status == highspy.HighsStatus.kOk


def test_a_program_that_highs_refuses_gives_no_answer_and_no_proof():
    one, matrix = np.ones(1), csc_array([[1e18]])
    assert branching.branch_and_bound(LinearProgram(-one, one, matrix, -one, one), 0) == (
        False,
        None,
    )
