from itertools import permutations

import pytest

import skewflow
from skewflow import InputError, paper
from tests.support.array_networks import KINDS
from tests.support.paper_networks import (
    assert_multiflow,
    divergence,
    is_cycle,
    loads,
    mate,
    named_network,
    sides_along,
    terminal_of,
)

SEEDS = range(10)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_transit_pairs_use_every_unit_once(kind, seed):
    network = named_network(seed, kind)
    paths, cycles = paper.decompose_by_transit_pairs(network)
    terminals = terminal_of(network).keys()
    assert loads(network, paths, cycles) == [row[2] for row in paper.edge_list(network)]
    for path in paths:
        assert sides_along(network, path)
        assert [k for k, node in enumerate(path.nodes) if node in terminals] == [0, len(path.edges)]
    for cycle in cycles:
        assert is_cycle(network, cycle)
        assert not terminals & cycle.nodes


@pytest.mark.slow(but=8)
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_augmenting_agrees_with_halving(kind, seed):
    network = named_network(seed, kind)
    solution = paper.solve_by_augmenting(network)
    assert (solution.method, solution.status) == ("augment", "optimal")
    assert_multiflow(network, paper.Walks.of_solution(solution))
    assert solution.value == skewflow.solve(network).value == solution.cuts()["capacity"].sum() / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_problem_ps(seed):
    network = named_network(seed, "bidirected")
    skew = paper.bidirected_to_skew(network)
    flows, groups = paper.solve_skew_symmetric(skew), network.meaning.terminals
    assert list(flows) == list(permutations(groups, 2))
    assert flows.value == sum(flow.value for flow in flows.values())
    assert flows.value == 2 * skewflow.solve(network).value
    assert (sum(flows.values()).amounts <= [row[2] for row in paper.edge_list(skew)]).all()
    for (source, sink), flow in flows.items():
        assert flow.is_integer
        assert flow.mate() == flows[sink, source]
        for node, net in divergence(flow).items():
            assert {node, mate(node)} & set(groups[source if net > 0 else sink])
    assert ("T0", "T0") not in flows


def test_terminals_may_be_listed_with_their_mates():
    arcs = [("s", "t'", 2), ("t", "s'", 2)]
    for terminals in (["s", "t"], ["s'", "t"], ["s", "s'", "t", "t'"]):
        assert paper.solve_skew_symmetric(paper.build_skew_network(arcs, terminals)).value == 4


@pytest.mark.parametrize("work", [paper.decompose_by_transit_pairs, paper.solve_by_augmenting])
@pytest.mark.parametrize(
    ("capacities", "message"),
    [
        ((1, 2), "does not balance at v"),
        ((0.5, 0.5), "not all whole"),
        ((10**9,) * 2, "2,000,000,000"),
    ],
)
def test_section_two_refuses_what_it_cannot_take(work, capacities, message):
    with pytest.raises(InputError, match=message):
        work(paper.build_network(zip("sv", "vt", capacities, strict=True), ["s", "t"]))
