"""Every verdict is checked by widening the edge and solving with an independent program."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from skewflow_solver.analysis.bottlenecks.verdicts import judge_edges
from skewflow_solver.core.network import UNLIMITED
from skewflow_solver.core.request import Request
from skewflow_solver.solve import solve_multiflow
from tests.support.array_networks import KINDS, any_network, eulerian_network
from tests.support.optima import cut_optimum, program_optimum
from tests.support.validity import any_edge_widened


def case_of(network, integer=False):
    return any_edge_widened(network, solve_multiflow(network, Request(integer)), integer)


def helping(network, optimum, extra):
    before, helps = optimum(network), []
    for edge in range(network.edge_count):
        capacity = network.capacity.copy()
        capacity[edge] += extra * (capacity[edge] != UNLIMITED)
        helps.append(optimum(replace(network, capacity=capacity)) > before + Fraction(1, 10**4))
    return np.array(helps)


def assert_sound(verdicts, helps):
    assert (verdicts.raises == helps)[~verdicts.undecided].all()
    assert not (verdicts.raises & verdicts.undecided).any()


@pytest.mark.slow(but=10)
@pytest.mark.parametrize("seed", range(40))
def test_an_undirected_network_is_settled_with_no_time_at_all(seed):
    network = (any_network if seed % 4 else eulerian_network)(seed, "undirected", 9, 5)
    verdicts = judge_edges(case_of(network), 0)
    assert not verdicts.undecided.any()
    assert_sound(verdicts, helping(network, cut_optimum, 1))


@pytest.mark.slow(but=8)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("kind", [*KINDS, "mixed"])
def test_verdicts_match_solving_again(kind, integer, seed):
    network = any_network(seed, kind, 6, 4, unlimited=0.1 * (seed % 3 == 2))
    if program_optimum(network) == np.inf:
        network = any_network(seed, kind, 6, 4)
    helps = helping(network, lambda wider: program_optimum(wider, integer), 1000)
    case = case_of(network, integer)
    verdicts = judge_edges(case, 60)
    assert not verdicts.undecided.any()
    assert_sound(verdicts, helps)
    assert_sound(judge_edges(case, 0), helps)
    unproved = replace(case.multiflow.proof, bound=case.multiflow.proof.bound + 1)
    short = replace(case, multiflow=replace(case.multiflow, proof=unproved))
    assert_sound(judge_edges(short, 60), helps)


@pytest.mark.slow(but=4)
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["directed", "bidirected"])
def test_in_a_balanced_network_with_sides_the_cuts_give_only_candidates(kind, seed):
    network = eulerian_network(seed, kind, 3, 4)
    if network.capacity.max() > 10:  # too large for the reference's floats
        network = replace(network, capacity=np.full_like(network.capacity, 2))
    verdicts = judge_edges(case_of(network), 60)
    assert not verdicts.undecided.any()
    assert_sound(verdicts, helping(network, program_optimum, 1))
