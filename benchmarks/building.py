"""What to build: plans on published trips, and transfer tables."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import igraph

import skewflow
from benchmarks.rows import Bench, Row, agree, median_seconds, terminal_names

_TERMINALS = 256


def plans(bench: Bench) -> Iterator[Row]:
    """Each edge's price is its length. A budget is half of what it takes for all trips to fit."""
    for trips in bench.trips:
        name = trips.name.removesuffix("_trips.tntp")
        network = skewflow.read_network(trips.with_name(f"{name}_net.tntp"))
        cheapest = skewflow.plan(network, demands=trips, price="length")
        if cheapest.status != "optimal":
            yield Row(f"a plan for {name}, gap left", "cheapest", 100 * cheapest.gap, unit="%")
            continue
        half = cheapest.spent / 2
        for budget, objective in ((None, "served"), (half, "served"), (half, "scale")):
            asked = {"demands": trips, "objective": objective}
            ours = _seconds(partial(skewflow.plan, network, price="length", budget=budget, **asked))
            plain = _seconds(partial(skewflow.solve, network, **asked))
            question = f"{objective}, for a budget" if budget else "cheapest"
            yield Row(f"a plan for {name} / the plain solve", question, ours, plain, 10)


def _seconds(answer: Any) -> float:
    answers = [answer() for _ in range(5)]
    agree({each.status for each in answers}, {"optimal"}, "the status")
    return sorted(each.seconds["solve"] for each in answers)[2]


def transfers(bench: Bench) -> Iterator[Row]:
    """igraph's tree is of all nodes, as it has none for some. It is made once."""
    for family in ("random", "hubs"):
        network = bench.network(family, "undirected", 10**5, _TERMINALS)
        names = terminal_names(_TERMINALS)
        ours = median_seconds(lambda n=network, t=names: skewflow.transfer(n, t).frame())
        graph = igraph.Graph(
            network.node_count, [*zip(network.source, network.target, strict=True)]
        )
        capacity, started = network.capacity.tolist(), time.perf_counter()
        tree = graph.gomory_hu_tree(capacity)
        peer = time.perf_counter() - started
        nodes = network.directory.numbers(names).tolist()
        first_row = skewflow.transfer(network, names).matrix().iloc[0, 1:].tolist()
        routes = tree.get_shortest_paths(nodes[0], nodes[1:], output="epath")
        agree(first_row, [min(tree.es[route]["flow"]) for route in routes], "a pair's value")
        work = f"a transfer table of {_TERMINALS} terminals, 10⁵ edges / igraph"
        yield Row(f"{work}'s Gomory-Hu tree", family, ours, peer, 1)
        started = time.perf_counter()
        for node in nodes[1:]:
            graph.mincut(nodes[0], node, capacity)
        work = f"the same / {_TERMINALS - 1} cuts in igraph"
        yield Row(work, family, ours, time.perf_counter() - started)
