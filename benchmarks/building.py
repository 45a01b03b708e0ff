"""What to build: plans on published trips, and transfer tables."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import igraph

import skewflow
from benchmarks.networks import FAMILIES
from benchmarks.rows import Bench, Row, agree, median_seconds, terminal_names

_TERMINALS = 256
_PATIENCE = 60  # seconds
_LONG = 5  # seconds; so long a plan is made only once


def plans(bench: Bench) -> Iterator[Row]:
    """Each edge's price is its length. A budget is half of what it takes for all trips to fit."""
    for trips in bench.trips:
        name = trips.name.removesuffix("_trips.tntp")
        network = skewflow.read_network(trips.with_name(f"{name}_net.tntp"))
        cheapest = skewflow.plan(network, demands=trips, price="length")
        agree(cheapest.status, "optimal", "the status")
        if cheapest.seconds["solve"] > _LONG:
            yield Row(
                f"the cheapest plan for {name}", "cheapest", cheapest.seconds["solve"], None, 60
            )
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
    """igraph's tree is of all nodes. A tree of the terminals alone would take the 255 flows."""
    for family in FAMILIES:
        network = bench.network(family, "undirected", 10**5, _TERMINALS)
        table = partial(skewflow.transfer, network, names := terminal_names(_TERMINALS))
        ours = median_seconds(table)
        graph = igraph.Graph(
            network.node_count, [*zip(network.source, network.target, strict=True)]
        )
        capacity, (first, *others) = network.capacity.tolist(), network.directory.numbers(names)
        work = f"a transfer table of {_TERMINALS} terminals, 10⁵ edges / igraph's Gomory-Hu tree"
        yield Row(work, family, ours, _until_given_up(graph.gomory_hu_tree, capacity), 1)
        started = time.perf_counter()
        values = [graph.maxflow_value(first, other, capacity) for other in others]
        peer = time.perf_counter() - started
        agree(table().matrix().iloc[0, 1:].tolist(), values, "a pair's value")
        yield Row(f"the same / {len(others)} flows in igraph", family, ours, peer)


def _until_given_up(work: Callable[..., object], *arguments: object) -> float:
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    started = time.perf_counter()
    process.start()
    process.join(_PATIENCE)
    process.kill()
    return time.perf_counter() - started
