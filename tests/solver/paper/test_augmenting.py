from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from skewflow_solver.checker import find_faults
from skewflow_solver.core.multiflow import Multiflow
from skewflow_solver.core.network import INNER
from skewflow_solver.eulerian.exact import cut_proof, solve_by_cuts
from skewflow_solver.paper.augmenting import MOST_UNITS, TooManyUnits, solve_by_augmenting
from tests.support.array_networks import KINDS, eulerian_network, from_rows


def small_networks(kind, count):
    networks = (eulerian_network(seed, kind) for seed in range(count))
    return [network for network in networks if network.capacity.max() < 10]


def augmented(network):
    paths, region = solve_by_augmenting(network)
    return Multiflow(paths, int(paths.amount.sum()), 1, cut_proof(network, region), "augment")


def smallest_isolating_cut(network, terminal):
    """By NetworkX, whose minimum cut has the smallest sink side."""
    names = ["in" if t == terminal else "out" for t in network.terminal]
    names = [v if network.terminal[v] == INNER else name for v, name in enumerate(names)]
    graph = nx.empty_graph(names)
    for u, v, capacity in zip(network.source, network.target, network.capacity, strict=True):
        before = graph.get_edge_data(names[u], names[v], {"capacity": 0})["capacity"]
        graph.add_edge(names[u], names[v], capacity=before + int(capacity))
    _, (_, side) = nx.minimum_cut(graph, "out", "in")
    return [v for v, name in enumerate(names) if name in side]


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("kind", KINDS)
def test_both_algorithms_reach_the_same_proved_value(kind):
    for network in small_networks(kind, 250):
        multiflow = augmented(network)
        assert find_faults(network, multiflow, integer=True) == []
        assert multiflow.value == multiflow.proof.bound == solve_by_cuts(network, False).value


@pytest.mark.parametrize("kind", KINDS)
def test_it_ends_on_the_smallest_minimum_cuts(kind):
    for network in small_networks(kind, 40):
        _, region = solve_by_augmenting(network)
        for terminal in range(network.terminal_count):
            expected = smallest_isolating_cut(network, terminal)
            assert np.flatnonzero(region == terminal).tolist() == expected


def test_a_long_chain():
    chain = [0, *range(2, 20_000), 1]
    rows = [(u, 0, v, 0, 2) for u, v in pairwise(chain)]
    paths, _ = solve_by_augmenting(from_rows(rows, [0, 1] + [INNER] * 19_998))
    assert paths.amount.tolist() == [2]
    assert len(paths.steps) == len(rows)


def test_no_capacity_gives_no_paths():
    paths, region = solve_by_augmenting(from_rows([(0, 0, 2, 0, 0)], [0, 1, INNER]))
    assert (len(paths.amount), region.tolist()) == (0, [0, 1, INNER])


def test_the_limit_is_on_the_total_capacity():
    network = from_rows([(0, 0, 1, 0, MOST_UNITS)], [0, 1])
    assert augmented(network).value == MOST_UNITS
    with pytest.raises(TooManyUnits) as refusal:
        solve_by_augmenting(replace(network, capacity=network.capacity + 1))
    assert (refusal.value.total, refusal.value.limit) == (MOST_UNITS + 1, MOST_UNITS)
