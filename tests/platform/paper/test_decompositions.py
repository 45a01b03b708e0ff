from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

from benchmarks import decomposition as benchmark
from skewflow import InputError, paper
from skewflow.paper import Flow
from tests.support.paper_networks import (
    divergence,
    loads,
    mate,
    random_flow,
    random_symmetric_flow,
)

SEEDS = range(40)


def symmetric_flow(seed, closed_ends=False):
    arcs, sources = random_symmetric_flow(seed, closed_ends)
    return Flow(paper.build_skew_network(arcs)), sources


def assert_flow_between(flow, source, sink):
    assert flow.is_integer
    assert divergence(flow) in ({}, {source: flow.value, sink: -flow.value})


def assert_paths_and_cycles(flow, paths, cycles):
    rows, net = paper.edge_list(flow.network), divergence(flow)
    assert loads(flow.network, paths, cycles) == flow.amounts.tolist()
    assert paths.value == flow.value
    for walk in [*paths, *cycles]:
        assert [rows[arc][:2] for arc in walk.edges] == list(pairwise(walk.nodes))
        assert walk.amount > 0
    for walk in paths:
        assert net[walk.nodes[0]] > 0 > net[walk.nodes[-1]]
        assert len(set(walk.nodes)) == len(walk.nodes)
    for walk in cycles:
        assert walk.nodes[0] == walk.nodes[-1]
        assert len(set(walk.nodes)) == len(walk.edges)


@pytest.mark.slow(but=10)
@pytest.mark.parametrize("seed", SEEDS)
def test_problem_d_and_plain_paths(seed):
    arcs, sources, sinks = random_flow(seed)
    flow = Flow(arcs)
    parts = paper.decompose_by_pairs(flow, sources, sinks)
    assert sum(part.amounts for part in parts.values()).tolist() == [arc[2] for arc in arcs]
    assert sum(parts.values()) == flow
    for (source, sink), part in parts.items():
        assert source in sources
        assert sink in sinks
        assert_flow_between(part, source, sink)
    assert_paths_and_cycles(flow, *paper.decompose_into_paths(flow))


@pytest.mark.slow(but=10)
@pytest.mark.parametrize("seed", SEEDS)
def test_problem_ds(seed):
    flow, sources = symmetric_flow(seed)
    sources = [source for source in sources if source in flow.divergence()]
    parts = paper.decompose_symmetric_by_pairs(flow, sources)
    assert sum(part + part.mate() for part in parts.values()) == flow
    for (source, sink), part in parts.items():
        assert sources.index(source) <= sources.index(mate(sink))
        assert_flow_between(part, source, sink)
        assert_flow_between(part.mate(), mate(sink), mate(source))


@pytest.mark.slow(but=10)
@pytest.mark.parametrize("seed", SEEDS)
def test_tuttes_decomposition(seed):
    flow, _ = symmetric_flow(seed)
    decomposition = paper.decompose_symmetric_into_paths(flow)
    assert_paths_and_cycles(flow, *decomposition)
    for walks in decomposition:
        for one, other in zip(walks[0::2], walks[1::2], strict=True):
            assert other.nodes == [mate(node) for node in reversed(one.nodes)]
            assert other.edges == [flow.network.arc_mate(arc) for arc in reversed(one.edges)]
            assert other.amount == one.amount


@pytest.mark.slow(but=10)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_lemma_and_its_corollary(seed):
    flow, _ = symmetric_flow(seed, closed_ends=True)
    half = paper.halve_symmetric_flow(flow)
    assert half.is_integer
    assert half + half.mate() == flow
    assert {node: 2 * net for node, net in divergence(half).items()} == divergence(flow)

    noise = np.random.default_rng(seed).integers(3, size=len(flow.amounts)).tolist()
    amounts = [Decimal(a) / 2 + b for a, b in zip(flow.amounts.tolist(), noise, strict=True)]
    lopsided = Flow(flow.network, amounts)
    rounded = paper.round_half_integer_flow(lopsided)
    assert rounded.is_integer
    assert rounded + rounded.mate() == lopsided + lopsided.mate()
    assert divergence(rounded) == divergence(lopsided)
    assert all(2 * abs(a - b) <= 1 for a, b in zip(amounts, rounded.amounts.tolist(), strict=True))


def test_decimals_and_the_callers_own_nodes():
    flow = Flow([(1, (0, 0), 0.1), (2, (0, 0), "0.2"), ((0, 0), 3, Decimal("0.3"))])
    values = {pair: part.value for pair, part in paper.decompose_by_pairs(flow).items()}
    assert values == {(1, 3): Decimal("0.1"), (2, 3): Decimal("0.2")}
    assert paper.decompose_into_paths(flow).paths[0] == ([1, (0, 0), 3], [0, 2], Decimal("0.1"))


def test_a_circulation_needs_named_ends():
    ring = Flow(["ab", "ba"])
    assert paper.decompose_by_pairs(ring, ["a"], ["b"]) == {("a", "b"): ring}
    assert paper.decompose_by_pairs(Flow(ring.network, [0, 0])) == {}
    with pytest.raises(InputError, match="no source"):
        paper.decompose_by_pairs(ring)
    rings = Flow(paper.bidirected_to_skew(ring.network))
    [(pair, part)] = paper.decompose_symmetric_by_pairs(rings, ["a"]).items()
    assert pair == ("a", "a'")
    assert part + part.mate() == rings


@pytest.mark.slow
def test_a_long_chain_and_a_long_ring():
    nodes = np.arange(100_000)
    chain = Flow(np.column_stack([nodes, nodes + 1]))
    assert paper.decompose_by_pairs(chain) == {(0, 100_000): chain}
    [cycle] = paper.decompose_into_paths(Flow(np.column_stack([nodes, np.roll(nodes, 1)]))).cycles
    assert len(cycle.edges) == len(nodes)


def test_too_many_pairs_are_refused():
    ends = np.arange(30_000)
    with pytest.raises(InputError, match="30,000 sources and 30,000 sinks"):
        paper.decompose_by_pairs(Flow(np.column_stack([ends, ends + 30_000])))


@pytest.mark.parametrize(
    ("work", "amounts", "message"),
    [
        (paper.decompose_symmetric_by_pairs, [1, 2], "Arc 0, s -> t', carries 1 .* not symmetric"),
        (paper.decompose_symmetric_into_paths, [0.5, 0.5], "not all whole"),
        (paper.halve_symmetric_flow, [1, 1], "divergence at s is 1, but it must be even"),
        (paper.round_half_integer_flow, [0.5, 1], r"g \+ g' is not whole"),
        (paper.round_half_integer_flow, [0.5, 0.5], "divergence at s is 0.5"),
        (paper.round_half_integer_flow, [0.2, 0.8], "not half-integer"),
        (lambda f: paper.decompose_by_pairs(f, ["s"]), [1, 1], "at t is 1, but it is not among"),
    ],
)
def test_what_the_paper_does_not_assume_is_refused(work, amounts, message):
    with pytest.raises(InputError, match=message):
        work(Flow(paper.build_skew_network([("s", "t'"), ("t", "s'")]), amounts))


@pytest.mark.parametrize(
    ("amounts", "message"),
    [
        ([1], "1 amounts for 2 arcs"),
        ([1, -1], "amount is -1"),
        (np.array([1, -1]), "amount is -1"),
        ([1, float("nan")], "amount is nan"),
        ([1, "1/3"], "amount is 1/3"),
        ([1, 10**30], "2\\^62"),
    ],
)
def test_bad_amounts(amounts, message):
    with pytest.raises(InputError, match=message):
        Flow(["ab", "bc"], amounts)


def test_flows_need_the_right_network():
    with pytest.raises(InputError, match="is directed, and this needs one that is skew-symmetric"):
        Flow(["ab"]).mate()
    with pytest.raises(InputError, match="different networks"):
        Flow(["ab"]) + Flow(["ac"])
    with pytest.raises(InputError, match="unlimited"):
        Flow([("a", "b", "inf")])


@pytest.mark.parametrize("problem", ["D", "DS"])
@pytest.mark.parametrize("family", benchmark.FAMILIES)
def test_the_count_of_splittings_keeps_to_the_bound(problem, family):
    row = benchmark.measure(problem, family, 4000)
    assert row["arcs"] / 4 < row["splittings"] < row["bound"]
