"""Shortest-path routing under failures, against routing each scenario from nothing in fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from skewflow_solver.analysis import utilisation
from skewflow_solver.analysis.utilisation import route_by_metric
from skewflow_solver.core.network import IN, NO_SIDE, OUT, Demands
from tests.support.array_networks import from_rows
from tests.support.planning import any_routing_question
from tests.support.routers import routed_exactly


def exact_utilisations(network, metric, down):
    demands, arcs = network.demands, []
    for edge in set(np.flatnonzero(network.capacity).tolist()) - set(down):
        ends = int(network.source[edge]), int(network.target[edge])
        ways = [ends, ends[::-1]] if network.source_side[edge] == NO_SIDE else [ends]
        arcs += [(edge, *way, int(metric[edge])) for way in ways]
    wanted = [
        ({*np.flatnonzero(network.terminal == s)}, {*np.flatnonzero(network.terminal == t)}, units)
        for s, t, units in zip(demands.source, demands.target, demands.units.tolist(), strict=True)
    ]
    load, cut_off = routed_exactly(arcs, wanted, {*np.flatnonzero(~demands.passable)})
    widths = enumerate(network.capacity.tolist())
    return [float(load[e] * demands.unit / w) if w > 0 else 0 for e, w in widths], cut_off


@pytest.mark.parametrize("kind", ["undirected", "directed", "mixed"])
def test_each_scenario_matches_routing_it_from_nothing(kind, seeds, monkeypatch):
    monkeypatch.setattr(utilisation, "_WORK_A_CALL", 200)  # so that the destinations are split up
    for seed in range(seeds.start, seeds.start + 5 * len(seeds)):
        network, metric, failures = any_routing_question(seed, kind)
        routed = route_by_metric(network, network.demands, metric, failures)
        right = [exact_utilisations(network, metric, down) for down in [(), *failures]]
        table = np.array([row for row, _ in right])
        rows, edges = np.arange(len(table)), np.arange(network.edge_count)
        assert routed.cut_off.tolist() == [cut_off for _, cut_off in right], seed
        for found in routed.highest, table[rows, routed.fullest]:
            assert found == pytest.approx(table.max(axis=1), rel=1e-9, abs=0), seed
        for found in routed.worst, table[routed.worst_in, edges]:
            assert found == pytest.approx(table.max(axis=0), rel=1e-9, abs=0), seed
        assert not routed.worst_in[table[0] == table.max(axis=0)].any()
        limited = network.capacity > 0
        assert routed.load[limited] == pytest.approx((table[0] * network.capacity)[limited])


def test_a_small_demand_keeps_its_digits_when_a_huge_one_is_cut_off():
    network = from_rows([(0, OUT, 2, IN, 7), (1, OUT, 2, IN, 7), (2, OUT, 3, IN, 3)], [0, 1, -1, 2])
    ends = np.array([0, 1], np.int32), np.array([2, 2], np.int32)
    demands = Demands(*ends, np.array([10**17, 1]), Fraction(1), True, False, np.ones(4, bool))
    network = replace(network, demands=demands)
    routed = route_by_metric(network, demands, np.ones(3, np.int64), [np.array([0], np.int32)])
    assert (routed.highest[1], routed.fullest[1], routed.cut_off[1]) == (1 / 3, 2, 10**17)
