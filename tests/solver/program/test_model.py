"""The path program's parts, against programs and searches over a list of every walk."""

from itertools import permutations
from math import inf

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csc_array

from skewflow_solver.core.multiflow import Paths, no_paths
from skewflow_solver.core.paths import choose_paths
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.general.nearest import shortest_walk
from skewflow_solver.program.basis import starting_pivots
from skewflow_solver.program.model import PathModel, Prices
from skewflow_solver.program.pricing import FreePricing
from skewflow_solver.program.rounding import fit_amounts
from skewflow_solver.program.rows import Rows, edge_rows, joined
from tests.support.array_networks import KINDS_WITH_SIDES, any_network
from tests.support.validity import walks

pytestmark = pytest.mark.parametrize("kind", KINDS_WITH_SIDES)


def cases(kind, count=40):
    """Small networks, each with its step graph, all of its walks, and a source of chance."""
    for seed in range(count):
        network = any_network(seed, kind, most_nodes=7)
        graph, arcs = step_graph(network), nx.MultiDiGraph()
        arcs.add_nodes_from(range(graph.node_count))
        arcs.add_edges_from((graph.tail[s], graph.head[s], s) for s in np.flatnonzero(graph.open))
        found = [
            [step for _, _, step in path]
            for start, end in permutations(range(graph.terminals), 2)
            for path in nx.all_simple_edge_paths(arcs, 2 * start, 2 * end + 1)
        ]
        if found:
            first = np.cumsum([0, *map(len, found)])
            every = Paths(np.zeros(len(found), np.int64), first, np.hstack(found).astype(np.int32))
            yield network, graph, every, np.random.default_rng(seed)


def walk_lengths(paths, lengths):
    return [lengths[np.array(walk) // 2].sum() for walk in walks(paths)]


def test_the_shortest_walk_is_the_shortest_of_all(kind):
    for network, graph, every, rng in cases(kind):
        lengths = rng.integers(4, size=network.edge_count)
        walk = shortest_walk(graph, lengths)
        assert walk.tolist() in walks(every)
        assert lengths[walk // 2].sum() == min(walk_lengths(every, lengths))


@pytest.mark.slow(but=3)
@pytest.mark.parametrize("shortest", [0.3, 1 - 1e-7, 1, 2])
def test_pricing_offers_short_walks_whenever_there_is_one(kind, shortest):
    for network, graph, every, rng in cases(kind):
        lengths = 0.1 + rng.random(network.edge_count)
        lengths *= shortest / min(walk_lengths(every, lengths))
        offered = FreePricing(graph)([Prices(lengths, rng.random(network.edge_count))])
        assert bool(len(offered.amount)) == (shortest < 1)
        assert all(walk in walks(every) for walk in walks(offered))
        assert all(length < 1 for length in walk_lengths(offered, lengths))


def sender_rows(graph, limit):
    def uses(paths):
        starts, count = graph.path_terminals(paths)[0], len(paths.amount)
        entries = np.ones(count, np.int8), (starts, np.arange(count))
        return csc_array(entries, shape=(graph.terminals, count))

    return Rows(limit, uses)


def cheapest_of(every, rows):
    """A pricing that offers one walk at a time, from a list."""

    def pricing(prices):
        lengths = np.concatenate([family.price for family in prices]) @ rows.uses(every)
        cheapest = np.arange(len(lengths)) == np.argmin(lengths)
        return choose_paths(every, cheapest & (lengths < 1 - 1e-8))

    return pricing


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("warm", [False, True])
def test_the_model_takes_more_rows_and_another_pricing(kind, warm):
    for network, graph, every, rng in cases(kind):
        senders = sender_rows(graph, rng.integers(1, 9, graph.terminals))
        families = [edge_rows(network.capacity, 10**6), senders]
        rows, guess = joined(families), [rng.random(len(each.limit)) for each in families]
        count = len(every.amount)
        start = fit_amounts(rows, every, rng.random(count), 10) if warm else no_paths()
        model = PathModel(families, start, 10, guess)
        *_, last = model.rounds(cheapest_of(every, rows), inf)
        best = -linprog(-np.ones(count), rows.uses(every), rows.limit).fun
        assert last.optimal
        assert last.amounts.sum() == pytest.approx(best)
        assert np.concatenate([each.price for each in last.prices]) @ rows.limit == pytest.approx(
            best
        )


def test_rounded_amounts_fit_whatever_was_asked(kind):
    for network, _, every, rng in cases(kind):
        rows = edge_rows(network.capacity, 10**6)
        paths = fit_amounts(rows, every, 30 * rng.random(len(every.amount)), 4)
        loads = np.zeros(network.edge_count, np.int64)
        np.add.at(loads, paths.steps // 2, np.repeat(paths.amount, np.diff(paths.first_step)))
        assert (loads <= 4 * network.capacity).all()


def test_rounding_loses_less_than_a_unit_on_each_path(kind):
    for network, _, every, _ in cases(kind):
        rows, count = edge_rows(network.capacity, 10**6), len(every.amount)
        amounts = linprog(-np.ones(count), rows.uses(every), rows.limit).x
        total = fit_amounts(rows, every, amounts, 100).amount.sum()
        assert total > 100 * amounts.sum() - np.count_nonzero(amounts)


def test_the_starting_basis_is_not_singular(kind):
    for network, _, every, rng in cases(kind):
        uses = edge_rows(network.capacity, 10**6).uses(every)
        paths, members = starting_pivots(uses, 1 + rng.random(network.edge_count))
        assert np.linalg.matrix_rank(uses.toarray()[np.ix_(members, paths)]) == len(paths) > 0
