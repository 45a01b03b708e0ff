"""Demands, node capacities and costs, against a program that is written another way."""

import time
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from benchmarks.networks import generate
from skewflow_solver.core.errors import Unbounded
from skewflow_solver.core.multiflow import proves_maximum
from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, UNLIMITED, Demands
from skewflow_solver.core.request import Known
from skewflow_solver.general import pair_routes as pairs
from skewflow_solver.program import generation, stages
from skewflow_solver.program.masters import interior
from tests.support.array_networks import ALL_KINDS, from_rows
from tests.support.planning import any_question, is_optimal, planned, reference

OBJECTIVES = (None, "served", "scale")


def two_way(rows, terminal):
    return from_rows([(a, NO_SIDE, b, NO_SIDE, capacity) for a, b, capacity in rows], terminal)


def with_demands(network, rows, scaled=False, ordered=False):
    source, target, units = np.array(rows).T
    ends = source.astype(np.int32), target.astype(np.int32)
    passable = np.ones(network.node_count, np.bool_)
    demands = Demands(*ends, units.copy(), Fraction(1), ordered, scaled, passable)
    return replace(network, demands=demands)


def crowded_grid(scaled):
    """A grid whose 12 terminals all ask for more of each other than fits."""
    network, rng = generate("grid", "undirected", 600, 12), np.random.default_rng(0)
    rows = [(s, t, rng.integers(1, 900)) for s in range(12) for t in range(s + 1, 12)]
    return with_demands(network, rows, scaled)


@pytest.mark.slow(but=2)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_the_optimum_and_its_cost(kind, objective):
    for seed in range(24):
        nodes, cost = seed % 2 == 0, seed % 4 > 1 or (seed % 2 and not objective)
        network = any_question(seed, kind, objective, nodes, cost, unlimited=0.3 * (seed % 3 == 0))
        if (expected := reference(network)) is None:
            with pytest.raises(Unbounded):
                planned(network)
            continue
        found = planned(network, shorten=seed % 5 == 0)
        assert is_optimal(found), seed
        assert float(found.score) == pytest.approx(expected[0], rel=1e-6), seed
        if cost:
            assert float(found.cost.amount) == pytest.approx(expected[1], rel=1e-6), seed


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("objective", OBJECTIVES[:2])
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_whole_amounts_are_the_best_and_then_the_cheapest(kind, objective):
    proved = 0
    for seed in range(16):
        network = any_question(seed, kind, objective, nodes=True, cost=seed % 2)
        if objective:
            network = replace(network, demands=replace(network.demands, unit=Fraction(1)))
        (value, cost), found = reference(network, integer=True), planned(network, integer=True)
        assert found.value == round(value) <= found.proof.bound, seed
        if found.cost:
            assert found.cost.bound <= round(cost) == found.cost.amount, seed
        proved += is_optimal(found, integer=True)
    assert proved >= 14


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_amounts_of_very_different_sizes(objective):
    for seed in range(40):
        network = any_question(seed, ALL_KINDS[seed % 4], objective, True, seed % 3 == 0, size=25)
        rng = np.random.default_rng(seed)

        def spread(amounts, rng=rng):
            powers = rng.choice([0, 3, 9]) + rng.choice([0, 5]) * rng.random(len(amounts))
            return np.where(amounts > 0, (amounts * 10**powers).astype(np.int64), amounts)

        limits = {name: spread(getattr(network, name)) for name in ("capacity", "node_capacity")}
        network = replace(network, **limits)
        if demands := network.demands:
            unit = Fraction(10) ** int(rng.choice([-6, 0, 3]))
            demands = replace(demands, units=spread(demands.units), unit=unit)
        assert is_optimal(planned(replace(network, demands=demands))), seed


def test_a_cost_is_proved_where_the_first_routes_were_far_dearer():
    rows = [(0, 1, 7), (0, 2, 3), (2, 1, 3), (0, 3, 9), (3, 4, 9), (4, 1, 9)]
    network = with_demands(two_way(rows, [0, 1, INNER, INNER, INNER]), [(0, 1, 5)])
    found = planned(replace(network, cost=np.array([10**13, 5, 6, 4, 4, 4])))
    assert (found.value, found.cost.amount, is_optimal(found)) == (5, 3 * 11 + 2 * 12, True)


@pytest.mark.slow
@pytest.mark.parametrize("scaled", [False, True])
def test_many_pairs_give_one_answer_on_any_number_of_cores(scaled, monkeypatch):
    network = crowded_grid(scaled)
    network = replace(network, cost=np.random.default_rng(0).integers(1, 99, network.edge_count))
    monkeypatch.setattr(stages, "_FEW_ROWS", 0)  # so that every method runs
    with threadpool_limits(1):
        found = planned(network)
    for name, value in ("_STEPS_A_TASK", 1), ("_FEWEST_ORIGINS", 1), ("core_count", lambda: 5):
        monkeypatch.setattr(pairs, name, value)
    monkeypatch.setattr(interior, "_ENTRIES_FOR_THREADS", 0)
    assert is_optimal(found)
    assert all(map(np.array_equal, found.paths, planned(network).paths))


@pytest.mark.parametrize("scaled", [False, True])
def test_with_no_time_the_first_answer_still_has_its_bounds(scaled):
    network = crowded_grid(scaled)
    network = replace(network, cost=np.ones(network.edge_count, np.int64))
    first, best = planned(network, time_limit=0), planned(replace(network, cost=None))
    assert 0 < first.score < best.score <= first.proof.bound
    assert 0 < first.cost.bound <= first.cost.amount


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_search_that_is_cut_short_uses_its_time_and_keeps_the_score(objective, monkeypatch):
    """The clock goes on by a second each time that it is read, so every limit ends elsewhere."""
    network = crowded_grid(objective == "scale")
    cost = np.random.default_rng(0).integers(1, 99, network.edge_count)
    network = replace(network, cost=cost, demands=network.demands if objective else None)
    best, ends = planned(network), set()
    monkeypatch.setattr(time, "monotonic", partial(next, iter(range(10**9))))
    for limit in (4, 12, 150, 500):
        started, found = time.monotonic(), planned(network, time_limit=limit)
        assert is_optimal(found) or time.monotonic() - started >= 0.9 * limit
        if is_maximum := proves_maximum(found, integer=False):
            assert found.cost.bound * (1 - 1e-6) <= best.cost.amount <= found.cost.amount * 1.00001
        ends.add((is_maximum, is_optimal(found)))
    assert len(ends) > 1


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_the_interior_point_method_closes_the_gap_by_itself(objective, monkeypatch):
    monkeypatch.setattr(stages, "_FEW_ROWS", 0)
    monkeypatch.setattr(stages, "_FOR_SCORE", (stages.Balancing(2, 0),))
    monkeypatch.setattr(stages, "_FROM_NEAR", (stages.Interior(60),))
    monkeypatch.setattr(stages, "_LAST_RESORTS", ())
    for seed in range(12):
        network = any_question(seed, ALL_KINDS[seed % 4], objective, seed % 2, True, size=14)
        found, (score, cost) = planned(network), reference(network)
        assert is_optimal(found), seed
        assert [float(found.score), float(found.cost.amount)] == pytest.approx([score, cost]), seed


def test_near_pairs_are_searched_no_further_than_their_targets(monkeypatch):
    count, settled = 200, []
    chain = two_way([(k, k + 1, 5) for k in range(count - 1)], range(count))
    network = with_demands(chain, [(k, k + 1, 3) for k in range(0, count, 2)])
    search = pairs._search

    def counted(*given):
        settled.append(search(*given))
        return settled[-1]

    monkeypatch.setattr(pairs, "_routes", pairs._routes.__wrapped__)
    monkeypatch.setattr(pairs, "_search", counted)
    assert planned(network).value == 3 * count // 2
    assert 0 < np.mean([states for states, _ in settled]) < 5


def test_an_answer_is_no_worse_than_a_routing_that_is_known():
    network = crowded_grid(scaled=False)
    best = planned(network, integer=True, time_limit=1)
    known = Known(best.paths, best.paths.amount * 1.0)
    assert planned(network, integer=True, time_limit=0).value < best.value
    assert planned(network, integer=True, time_limit=0, known=known).value == best.value


def test_demands_of_nothing_are_carried_along(monkeypatch):
    """Whole amounts round small demands down to that."""
    network = crowded_grid(scaled=False)
    units = network.demands.units * (np.arange(len(network.demands.units)) % 3 == 0)
    network = replace(network, demands=replace(network.demands, units=units))
    monkeypatch.setattr(generation, "_IDLE_KEPT", 0)
    monkeypatch.setattr(stages, "_FEW_ROWS", 0)
    assert is_optimal(planned(replace(network, cost=np.ones(network.edge_count, np.int64))))


def test_demands_that_fit_are_served_in_full_with_the_widest_margin():
    rows = [(0, 1, 4), (0, 2, 8), (2, 1, 8)]
    found = planned(with_demands(two_way(rows, [0, 1, INNER]), [(0, 1, 3)]))
    assert (sorted(found.paths.amount.tolist()), found.denominator) == ([1, 2], 1)
    assert not found.proof.lengths.any()


def test_scaled_demands_are_unbounded_only_if_no_pair_meets_a_limit():
    network = two_way([(0, 1, UNLIMITED), (1, 2, 6)], [0, 1, 2])
    assert planned(with_demands(network, [(0, 1, 9), (1, 2, 4)], scaled=True)).factor == 1.5
    with pytest.raises(Unbounded):
        planned(with_demands(network, [(0, 1, 9)], scaled=True))


def test_a_pair_without_order_may_travel_against_the_arcs():
    network = from_rows([(1, OUT, 0, IN, 5)], [0, 1])
    assert planned(with_demands(network, [(0, 1, 3)])).value == 3
    assert planned(with_demands(network, [(0, 1, 3)], ordered=True)).value == 0


def test_no_path_slips_through_a_limited_terminal():
    chain = two_way([(0, 1, 9), (1, 2, 9)], [0, 1, 2])
    assert planned(replace(chain, node_capacity=np.array([UNLIMITED, 1, UNLIMITED]))).value == 1


@pytest.mark.parametrize("family", ["grid", "random", "hubs"])
def test_limits_on_terminals_alone_keep_the_exact_halving(family):
    network = generate(family, "undirected", 2000, 8)
    limits = np.where(network.terminal == INNER, UNLIMITED, 401 + 2 * network.terminal)
    found = planned(replace(network, node_capacity=limits.astype(np.int64)), time_limit=0)
    assert found.method in ("halving", "doubled")
    assert found.value == found.proof.bound == Fraction(int(limits[limits > 0].sum()), 2)


def test_limits_that_do_not_bind_keep_the_papers_answer():
    network = generate("random", "directed", 500, 4)
    found = planned(replace(network, node_capacity=np.full(network.node_count, 10**7)))
    assert (found.method, found.proof.name) == ("halving", "cuts")


def test_the_cheapest_free_multiflow_keeps_its_exact_value():
    network = generate("grid", "undirected", 2000, 16)
    found = planned(replace(network, cost=np.ones(network.edge_count, np.int64)))
    assert (found.value, is_optimal(found)) == (found.proof.bound, True)
