"""Failures: sweeps and shortest-path routing, beside NetGraph and the second release."""

import re
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import networkx as nx
import numpy as np
import pandas as pd

import skewflow
from benchmarks.commands import CLONE, SECOND_RELEASE, Release, release_source, warm
from benchmarks.rows import REPEATS, Bench, Row, agree, median_seconds

_NODES = 1000


def failures(bench: Bench) -> Iterator[Row]:
    for edges in bench.backbones:
        name = edges.name.removesuffix("_edges.csv")
        yield from _backbone(bench, name, edges, edges.with_name(f"{name}_demands.csv"))
    links, demands = _all_pairs(_NODES // bench.shrink)
    found = skewflow.route(links, demands=demands, metric="metric", fail="edges")
    work = f"`route`, {_NODES:,} nodes, all pairs, {len(links):,} failures"
    yield Row(work, "random", sum(found.seconds.values()), None, 60)
    yield Row("the same, without the search for the best", "random", found.seconds["route"])
    gap = 100 * (1 - found.best_utilisation_bound / found.best_utilisation)
    yield Row("the same, gap left in the best", "random", gap, unit="%")


def _backbone(bench: Bench, name: str, edges: Path, demands: Path) -> Iterator[Row]:
    """Each link is two opposite arcs, which fail together."""
    asked = {"kind": "directed", "demands": demands, "fail": "edges", "both_ways": True}
    sweep = partial(skewflow.sweep, edges, workers=1, **asked)
    scenarios = sweep().scenarios()
    agree({*scenarios["status"]}, {"optimal"}, "the status")
    work = f"{name}'s {len(scenarios)} link failures"
    greedy, ecmp = (_netgraph(edges, demands, p) for p in ("TE_WCMP_UNLIM", "SHORTEST_PATHS_ECMP"))
    yield Row(f"`sweep` of {work} / NetGraph, greedy", name, median_seconds(sweep), greedy, 1)
    routing = median_seconds(partial(skewflow.route, edges, metric="metric", **asked))
    yield Row(f"`route` of {work} / NetGraph, ECMP", name, routing, ecmp, 0.25)

    changes = scenarios[["scenario", "edges"]].explode("edges").rename(columns={"edges": "edge"})
    changes.assign(capacity=0).to_csv(table := bench.folder / "changes.csv", index=False)
    command = ("sweep", edges, "--kind", "directed", "--demands", demands, "--workers", "1")
    here = partial(Release(CLONE, bench.folder), *command, "--fail", "edges", "--both-ways")
    ours = median_seconds(partial(here, "--no-store"))
    with warm(release_source(SECOND_RELEASE, bench.folder)) as second:
        second("run", *command[1:-2])
        theirs = second(*command, "--changes", table).seconds
    work = f"that `sweep` as a whole command / commit {SECOND_RELEASE}"
    yield Row(work, name, ours, theirs, 0.2)


def _netgraph(edges: Path, demands: Path, policy: str) -> float:
    """The seconds to place the demands under each failure, with the network and demands built."""
    from ngraph import Link, Network, Node
    from ngraph.analysis.functions import build_demand_placement_inputs, demand_placement_analysis

    arcs, network = pd.read_csv(edges, dtype={"source": str, "target": str}), Network()
    for node in arcs["source"].unique():
        network.add_node(Node(node))
    for arc in arcs[arcs["source"] < arcs["target"]].itertuples():
        network.add_link(Link(arc.source, arc.target, float(arc.capacity), float(arc.metric)))
    wanted = [
        {"source": _only(one), "target": _only(other), "volume": amount, "flow_policy": policy}
        | {"mode": "pairwise"}
        for one, other, amount in pd.read_csv(demands).itertuples(index=False)
    ]
    context, expansion, ids = build_demand_placement_inputs(network, wanted)
    built = {"context": context, "expansion": expansion, "resolved_ids": ids}
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        for link in network.links:
            demand_placement_analysis(network, set(), {link}, wanted, **built)
        times.append(time.perf_counter() - started)
    return median(times)


def _only(node: object) -> str:
    return f"^{re.escape(str(node))}$"


def _all_pairs(nodes: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A small world of mean degree 4, in which every node sends to every other."""
    chance = np.random.default_rng(0)
    links = nx.to_pandas_edgelist(nx.connected_watts_strogatz_graph(nodes, 4, 0.2, seed=0))
    links["capacity"] = chance.choice([10**5, 4 * 10**5], len(links))
    links["metric"] = chance.integers(1, 20, len(links))
    source, target = np.nonzero(~np.eye(nodes, dtype=np.bool_))
    amount = chance.integers(1, 10, len(source))
    return links, pd.DataFrame({"source": source, "target": target, "demand": amount})
