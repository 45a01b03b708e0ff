"""The sections on solving from an earlier answer, and on the gains of bottlenecks."""

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import isclose
from statistics import mean, median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.networks import FAMILIES, KINDS
from benchmarks.rows import REPEATS, Bench, Row, agree, terminal_names
from skewflow.analysis.bottlenecks import TIME_LIMIT, find_bottlenecks
from skewflow.api import read_network, solve
from skewflow.network.matching import renumbering
from skewflow.network.network import Network
from skewflow.solving.solution import Solution
from skewflow.solving.starting import earlier_answer
from skewflow_solver.core.network import exact_sum
from skewflow_solver.core.tally import edge_loads
from skewflow_solver.restart.holding import start_from

_TERMINALS = terminal_names(16)
_DRAWS, _NIGHTS = 5, 100


class Change(NamedTuple):
    """One change, solved from the start and afresh."""

    found: Solution
    afresh: Solution
    moved: float  # per cent of the flow that still fits


def resized(network: Network, rng: np.random.Generator) -> Network:
    """Ten capacities halved or doubled."""
    capacity = network.capacity.copy()
    edges = rng.choice(network.edge_count, 10, replace=False)
    capacity[edges] = np.where(rng.random(10) < 0.5, capacity[edges] // 2, 2 * capacity[edges])
    return replace(network, capacity=capacity)


def shuffled(network: Network) -> Network:
    rows = np.random.default_rng(0).permutation(network.edge_count)
    names = ("source", "target", "source_side", "target_side", "capacity")
    columns = {name: column.take(rows) for name, column in network.edge_columns.items()}
    return replace(network, **{n: getattr(network, n)[rows] for n in names}, edge_columns=columns)


def compared(start: Solution, network: Network, **keywords: Any) -> Change:
    found, afresh = (solve(network, **keywords, start=each) for each in (start, None))
    agree(found.status, afresh.status, "the status")
    agree(isclose(found.value, afresh.value, rel_tol=1e-7), True, "the value")
    earlier = earlier_answer(start, found.problem, renumbering(start.network, network))
    trimmed = start_from(found.problem.arrays, earlier, found.problem.options.integer)
    fits = min(Fraction(exact_sum(trimmed.fitting), trimmed.denominator), found.multiflow.value)
    moved = 1 - Fraction(found.kept or 0) * start.multiflow.value / fits
    return Change(found, afresh, max(round(100 * float(moved), 3), 0))


def changes(network: Network, **keywords: Any) -> list[Change]:
    """A few draws of ten capacities, each from the same start."""
    start = solve(network, **keywords)
    same = solve(shuffled(network), **keywords, start=start)
    agree((same.kept, same.method), (1, "kept"), "the answer for shuffled rows")
    draws = (resized(network, np.random.default_rng(seed)) for seed in range(_DRAWS))
    return [compared(start, each, **keywords) for each in draws]


def _seconds(found: list[Change]) -> tuple[float, float]:
    sides = ([each.found for each in found], [each.afresh for each in found])
    ours, peer = (mean(each.seconds["solve"] for each in side) for side in sides)
    return ours, peer


def starts(bench: Bench) -> Iterator[Row]:
    for family, kind in product(FAMILIES, KINDS):
        found = changes(bench.network(family, kind, 20_000, 16), terminals=_TERMINALS)
        name = f"{family}, {kind}"
        yield Row("20,000 edges, flow moved", name, max(each.moved for each in found), None, 1, "%")
        yield Row("20,000 edges / solving afresh", name, *_seconds(found))
    cases = [(file, {}) for file in bench.roads]
    cases += [(t.with_name(t.name.replace("_trips", "_net")), {"demands": t}) for t in bench.trips]
    for file, keywords in cases:
        found, name = changes(read_network(file), **keywords), file.stem.removesuffix("_net")
        work = f"{name} with its trips" if keywords else name
        yield Row(f"{work}, flow moved", name, max(each.moved for each in found), None, 1, "%")
        ours, peer = _seconds(found)
        yield Row(f"{work} / solving afresh", name, ours, peer, 0.3 if peer > 1 else None)


def restarts(bench: Bench) -> Iterator[Row]:
    """An undirected network has ten capacities changed, and a bidirected one those of two paths."""
    for family, kind in product(FAMILIES, ("undirected", "bidirected")):
        network, rng = bench.network(family, kind, 10**6, 16), np.random.default_rng(0)
        start, name = solve(network, _TERMINALS), f"{family}, {kind}"
        change = partial(resized, network) if kind == "undirected" else partial(_along_paths, start)
        found = [compared(start, change(rng), terminals=_TERMINALS) for _ in range(REPEATS)]
        yield Row("10⁶ edges, flow moved", name, max(each.moved for each in found), None, 1, "%")
        yield Row("10⁶ edges / solving afresh", name, *_seconds(found), 1)
        outside = np.flatnonzero(~start.multiflow.proof.support(start.problem.arrays))
        is_widened = np.isin(np.arange(network.edge_count), rng.choice(outside, 10))
        wider = replace(network, capacity=network.capacity + 2 * is_widened)
        kept = [solve(wider, _TERMINALS, start=start) for _ in range(REPEATS)]
        agree({each.method for each in kept}, {"kept"}, "the method")
        ours = median(each.seconds["solve"] for each in kept)
        peer = median(solve(network, _TERMINALS).seconds["solve"] for _ in range(REPEATS))
        yield Row("10⁶ edges, the proof holds / solving afresh", name, ours, peer, 0.2)


def _along_paths(start: Solution, rng: np.random.Generator) -> Network:
    """Less capacity along one path and more along another, which keeps the nodes balanced."""
    paths, amount = start.path_arrays, 0 * start.path_arrays.amount
    chosen = rng.choice(len(amount), 2, replace=False)
    amount[chosen] = paths.amount[chosen] * [-1, 1]
    more = edge_loads(paths._replace(amount=amount), start.network.edge_count)
    return replace(start.network, capacity=start.network.capacity + more)


def nights(bench: Bench) -> Iterator[Row]:
    for family, kind in product(FAMILIES, KINDS[:2]):
        network, rng = bench.network(family, kind, 20_000, 16), np.random.default_rng(0)
        found = solve(network, _TERMINALS)
        for _ in range(max(_NIGHTS // bench.shrink, 2)):
            found = solve(network := resized(network, rng), _TERMINALS, start=found)
        sides, name = (found, solve(network, _TERMINALS)), f"{family}, {kind}"
        agree(isclose(found.value, sides[1].value, rel_tol=1e-7), True, "the value")
        ours, peer = (exact_sum(each.load_units) / each.multiflow.total for each in sides)
        yield Row("100 changes, a route / solving afresh", name, ours, peer, 1.1, "steps")
        ours, peer = (len(each.path_arrays.amount) for each in sides)
        yield Row("100 changes, paths / solving afresh", name, ours, peer, 1.5, "paths")


def gains(bench: Bench) -> Iterator[Row]:
    for family in FAMILIES:
        found = find_bottlenecks(solve(bench.network(family, "undirected", 10**5, 16), _TERMINALS))
        started = time.perf_counter()
        agree(found.frame()["gain"].isna().sum(), 0, "the count of unknown gains")
        yield Row("all gains, 10⁵ edges", family, time.perf_counter() - started, None, TIME_LIMIT)
