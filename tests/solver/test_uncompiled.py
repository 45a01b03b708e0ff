"""A solve may take any kernel compiled or plain, so both must give the very same answer."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.networks import generate
from skewflow_solver.analysis.bottlenecks.gains import cut_rises
from skewflow_solver.analysis.bottlenecks.verdicts import judge_edges
from skewflow_solver.analysis.transfer import transfers
from skewflow_solver.analysis.utilisation import route_by_metric
from skewflow_solver.core.request import Request
from skewflow_solver.core.tally import edge_loads
from skewflow_solver.flow import push_relabel
from skewflow_solver.flow.peel import Flow
from skewflow_solver.paper.decomposition import paths_and_cycles
from skewflow_solver.program import free as search, stages
from skewflow_solver.runtime.kernels import all_kernels
from tests.support.array_networks import ALL_KINDS, KINDS, any_network, eulerian_network
from tests.support.both_ways import both_ways
from tests.support.changing import as_earlier, changed_somehow
from tests.support.cores import share_every_loop
from tests.support.planning import any_question, any_routing_question, planned
from tests.support.validity import any_edge_widened, solved


def with_bottlenecks(network, integer, shorten):
    multiflow = solved(network, integer=integer, shorten=shorten)
    case = any_edge_widened(network, multiflow, integer)
    return multiflow, judge_edges(case, 600), edge_loads(multiflow.paths, network.edge_count)


def from_earlier(found, old, new, numbers):
    return planned(new, as_earlier(found, old, new, numbers))


def all_rises(network):
    found = solved(network)
    edges = np.flatnonzero(found.proof.support(network)).astype(np.int32)
    return [*cut_rises(network, found, found.paths, edges)]


@pytest.mark.slow
def test_every_kernel_gives_the_same_compiled_and_plain(monkeypatch):
    called = set()

    def compare(function, *arguments, **keywords):
        compiled, plain, names = both_ways(lambda: function(*arguments, **keywords))
        assert compiled == plain
        called.update(names)

    networks = [eulerian_network(seed, KINDS[seed % 3], 12) for seed in range(45)]
    networks += [any_network(seed, ALL_KINDS[seed % 4]) for seed in range(40)]
    for number, network in enumerate(networks):
        compare(with_bottlenecks, network, number % 3 == 0, number % 5 == 0)
    for network in networks[0:45:3]:
        compare(solved, replace(network, capacity=network.capacity % 5), augment=True)
    compare(solved, generate("grid", "bidirected", 1000, 4))
    for network in networks[:9]:
        flow = Flow(network.source, network.target, network.capacity)
        compare(paths_and_cycles, flow, network.node_count)
    for seed in range(24):
        objective = (None, "served", "scale")[seed % 3]
        compare(
            planned, any_question(seed, ALL_KINDS[seed % 4], objective, nodes=True, cost=seed % 2)
        )
    for seed in range(8):
        old = any_question(seed, ALL_KINDS[seed % 4], (None, "served")[seed % 2])
        new, numbers = changed_somehow(old, np.random.default_rng(seed))
        compare(from_earlier, planned(old), old, new, numbers)
    for seed in range(4):
        network, metric, failures = any_routing_question(seed, "mixed")
        compare(route_by_metric, network, network.demands, metric, failures)
    compare(all_rises, generate("grid", "undirected", 300, 4))
    hubs = generate("hubs", "undirected", 100, 5)
    ends = (each.astype(np.int32) for each in np.triu_indices(5, 1))
    compare(partial(transfers, hubs, *ends, np.ones(hubs.node_count, np.bool_), Request()))
    monkeypatch.setattr(stages, "_FOR_SMALL", [stages.Interior(3)])
    compare(planned, any_question(3, "undirected", "served", cost=True, size=14))
    monkeypatch.setattr(search, "_FEW_EDGES", 0)  # so that the gradient method runs too
    compare(solved, generate("grid", "bidirected", 100, 3, unbalanced=True))
    share_every_loop(monkeypatch, cores=2)
    compare(solved, generate("random", "bidirected", 400, 5))
    monkeypatch.setattr(push_relabel, "ALLOWANCE", 0)  # so that the dynamic trees run too
    for network in networks[:6]:
        compare(solved, network)
    assert set(all_kernels()) - called == set()
