from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks.networks import FAMILIES, generate
from skewflow_solver.checker import find_faults
from skewflow_solver.core.network import IN, INNER, OUT
from skewflow_solver.core.request import Request
from skewflow_solver.core.tally import tally_cuts
from skewflow_solver.eulerian import defects, halving
from skewflow_solver.eulerian.halving import solve_eulerian
from skewflow_solver.eulerian.isolating import isolating_regions
from skewflow_solver.solve import solve_multiflow
from tests.support.array_networks import KINDS, eulerian_network, from_rows
from tests.support.optima import cut_optimum, isolating_cuts
from tests.support.validity import assert_valid


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=150)
@given(seed=st.integers(0, 2**32), most_terminals=st.sampled_from([3, 8]))
def test_paths_and_cuts_match_networkx(kind, seed, most_terminals):
    network = eulerian_network(seed, kind, most_terminals=most_terminals)
    multiflow = solve_multiflow(network, Request())
    assert_valid(network, multiflow)
    cuts = isolating_cuts(network)
    assert 2 * multiflow.value == sum(cuts)
    assert tally_cuts(network, multiflow.proof.region).capacity.tolist() == cuts
    assert solve_multiflow(network, Request(value_only=True)).value == multiflow.value


@pytest.mark.slow(but=3)
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("kind", KINDS)
def test_benchmark_networks(family, kind):
    network = generate(family, kind, 1200, 7)
    multiflow = solve_multiflow(network, Request())
    assert_valid(network, multiflow)
    assert multiflow.value == cut_optimum(network)


def test_a_grid_needs_many_repairs(monkeypatch):
    counts, minor_class = [], defects._minor_class

    def count_defects(lifted):
        flow, found = minor_class(lifted)
        counts.append(len(found.copy))
        return flow, found

    monkeypatch.setattr(defects, "_minor_class", count_defects)
    network = generate("grid", "bidirected", 20_000, 9)
    multiflow = solve_multiflow(network, Request())
    assert sum(counts) > 10
    assert multiflow.value == multiflow.proof.bound
    assert not find_faults(network, multiflow, integer=True)


@pytest.mark.parametrize("sides", [(0, 0), (OUT, IN)])
def test_a_long_chain(sides):
    nodes = 100_000
    terminal = np.full(nodes, INNER)
    terminal[[0, nodes // 2, -1]] = 0, 1, 2
    network = from_rows([(v, sides[0], v + 1, sides[1], 7) for v in range(nodes - 1)], terminal)
    multiflow = solve_multiflow(network, Request())
    assert multiflow.value == 14
    assert len(multiflow.paths.steps) == nodes - 1


def test_terminals_of_widely_different_weights():
    rows = [(t, 0, 50 + k, 0, 2 ** (t + 1)) for t in range(50) for k in range(2)]
    network = from_rows(rows, [*range(50), INNER, INNER])
    assert solve_multiflow(network, Request()).value == cut_optimum(network)


def test_the_worst_groups_by_weight_still_cost_only_log_t_flows(monkeypatch):
    """Alone, groups of two would take a flow in almost the whole network for each terminal."""
    sizes, divide = [], halving.divide

    def first_two(piece, live):
        return live[:2] if len(live) > 3 else halving.group_by_count(piece, live)

    def measure_and_divide(piece, group):
        sizes.append(len(piece.name) * len(piece.edges.capacity))
        return divide(piece, group)

    monkeypatch.setattr(halving, "group_by_weight", first_two)
    monkeypatch.setattr(halving, "divide", measure_and_divide)
    network = generate("random", "undirected", 8000, 128)
    multiflow = solve_multiflow(network, Request(shorten=False))
    assert multiflow.value == multiflow.proof.bound
    assert sum(sizes) < 3 * np.log2(128) * max(sizes)


def test_capacities_at_the_limit():
    rows = [(t, 0, 3, 0, c) for t, c in enumerate([2**61, 2**61 - 4, 3])]
    network = from_rows(rows, [0, 1, 2, INNER])
    multiflow = solve_multiflow(network, Request())
    assert_valid(network, multiflow)
    assert multiflow.value == 2**61 - 1


@pytest.mark.parametrize("kind", KINDS)
def test_threads_change_nothing(kind):
    network = generate("grid", kind, 40_000, 30)
    (paths, region), (again, same) = (solve_eulerian(network, threads=n) for n in (1, 4))
    assert all(map(np.array_equal, (*paths, region), (*again, same)))


def test_the_network_is_left_as_it_was():
    network = eulerian_network(1, "bidirected")
    before = deepcopy(network)
    solve_eulerian(network)
    assert all(map(np.array_equal, vars(network).values(), vars(before).values()))


@pytest.mark.parametrize("kind", KINDS)
def test_the_cuts_by_bits_are_minimum(kind):
    for seed in range(40):
        network = eulerian_network(seed, kind)
        region = isolating_regions(network)
        assert tally_cuts(network, region).capacity.tolist() == isolating_cuts(network), seed
        assert (region == network.terminal)[network.terminal != INNER].all()
