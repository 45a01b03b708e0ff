"""The checker must catch every way of being wrong."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from skewflow_solver.checker import find_faults
from skewflow_solver.checker.distance import shortest_route
from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.core.network import IN, INNER, OUT, UNLIMITED
from skewflow_solver.core.proofs import CutProof, LengthProof, OddCutProof, Proof, SearchProof
from tests.support.array_networks import any_network, from_rows

# Terminals 0, 1 and 2; node 3 is inner.
NETWORK = from_rows(
    [(0, OUT, 3, IN, 2), (3, OUT, 1, IN, 2), (2, OUT, 3, IN, 1), (1, OUT, 2, IN, 1)],
    [0, 1, 2, INNER],
)
CUTS = CutProof(Fraction(7, 2), NETWORK.terminal)


def multiflow(*walks, proof=CUTS, total=None, denominator=1):
    amounts = [amount for amount, _ in walks]
    first_step = np.cumsum([0, *(len(steps) for _, steps in walks)])
    steps = np.array([step for _, steps in walks for step in steps], np.int32)
    paths = Paths(np.array(amounts, np.int64), first_step, steps)
    return Multiflow(paths, sum(amounts) if total is None else total, denominator, proof, "")


def test_a_sound_multiflow_has_no_faults():
    assert find_faults(NETWORK, multiflow((2, [0, 2]), (1, [6])), integer=False) == []


@pytest.mark.parametrize(
    ("walks", "fault"),
    [
        ([(3, [0, 2])], "overloads"),
        ([(2, [0, 2]), (1, [4, 2])], "overloads"),
        ([(0, [0, 2])], "positive"),
        ([(-1, [0, 2])], "positive"),
        ([(1, [])], "no steps"),
        ([(1, [0, 8])], "lacks"),
        ([(1, [0, 6])], "joined up"),
        ([(1, [0, 5])], "sides"),
        ([(1, [0, 2, 6])], "through a terminal"),
        ([(1, [0])], "different terminals"),
    ],
)
def test_bad_paths(walks, fault):
    assert fault in find_faults(NETWORK, multiflow(*walks), integer=False)[0]


def test_a_wrong_total_and_halves_where_amounts_must_be_whole():
    assert "add up" in find_faults(NETWORK, multiflow((1, [6]), total=2), integer=False)[0]
    assert "whole" in find_faults(NETWORK, multiflow((1, [6]), denominator=2), integer=True)[0]


def lengths_proof(bound, *lengths):
    return LengthProof(Fraction(bound), CUTS.region, np.array(lengths))


@pytest.mark.parametrize(
    "proof",
    [
        replace(CUTS, bound=Fraction(3)),
        replace(CUTS, region=np.array([0, 0, 2, INNER], np.int32)),
        replace(CUTS, region=np.array([0, 1, 2, 3], np.int32)),
        OddCutProof(Fraction(3), CUTS.region),
        SearchProof(Fraction(3), CUTS.region),
        lengths_proof(2, 0, 1, 0, 0),
        lengths_proof(2, 0, 1, 0, 1),
        lengths_proof(9, -1, 2, 0, 1),
        lengths_proof(9, 1, 1),
    ],
)
def test_bad_proofs(proof):
    assert find_faults(NETWORK, multiflow(proof=proof), integer=False)


def test_a_kind_of_proof_that_the_checker_does_not_know_proves_nothing():
    class Trusting(Proof):
        name, support = "trust", None

    claim = multiflow(proof=Trusting(Fraction(99), CUTS.region))
    assert find_faults(NETWORK, claim, False) == ["the proof by trust does not give the bound"]


def test_lengths_prove_a_bound_but_not_across_an_unlimited_edge():
    claim = multiflow(proof=lengths_proof(3, 0, 5, 0, 5))
    assert not find_faults(NETWORK, claim, integer=False)
    unlimited = replace(NETWORK, capacity=np.array([2, UNLIMITED, 1, 1]))
    assert find_faults(unlimited, claim, integer=False)
    assert find_faults(unlimited, multiflow(), integer=False)


@pytest.mark.parametrize("kind", ["undirected", "directed", "mixed"])
@pytest.mark.parametrize("seed", range(25))
def test_the_shortest_route_with_parallel_edges_and_zero_lengths(kind, seed):
    network = any_network(seed, kind)
    lengths = np.random.default_rng(seed).integers(6, size=network.edge_count)
    graph = nx.empty_graph(network.node_count, nx.MultiDiGraph)
    for edge in np.flatnonzero(network.capacity):
        ends = network.source[edge], network.target[edge]
        for pair in [ends] if network.source_side[edge] else [ends, ends[::-1]]:
            graph.add_edge(*pair, weight=lengths[edge])
    owner = network.terminal
    distances = [
        distance
        for start, reached in nx.all_pairs_dijkstra_path_length(graph)
        for end, distance in reached.items()
        if INNER != owner[start] != owner[end] != INNER
    ]
    assert shortest_route(network, lengths) == min(distances, default=None)
