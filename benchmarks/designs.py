"""Plans that survive failures, and plans in modules, beside HiGHS on one program of all flows."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import block_array, block_diag, csc_array, eye_array, hstack, vstack
from scipy.sparse.csgraph import connected_components

import skewflow
from benchmarks.rows import Bench, Row, agree, median_seconds
from skewflow.posing.problem import Problem
from skewflow_solver.program.highs import LinearProgram, loaded, run

_PUBLISHED = {"germany50": 628_490, "dfn-gwin": 36_352}  # SNDlib's optima, in modules
_MOST_FOR_PEER = 60  # edges; with more, the program of all failures takes many minutes
_TIME_LIMIT = 60.0


def designs(bench: Bench) -> Iterator[Row]:
    for file in bench.sndlib:
        # Unless every link can be widened, no plan may survive.
        if all(skewflow.read_network(file).edge_columns["modules"].to_pylist()):
            yield _surviving(file)
        if file.stem in _PUBLISHED:
            yield from _in_modules(file, _PUBLISHED[file.stem])


def _surviving(file: Path) -> Row:
    plan = partial(skewflow.plan, file, demands=file, price="unit_price", fail="edges")
    made, work = plan(), f"{file.stem}, surviving any edge"
    agree(made.status, "optimal", "the status")
    if made.network.edge_count > _MOST_FOR_PEER:
        return Row(work, file.stem, median_seconds(plan), None, _TIME_LIMIT)
    seconds, price = _by_highs(made.before.problem, in_modules=False)
    agree(abs(price / float(made.spent) - 1) < 1e-6, True, "the price")
    return Row(f"{work} / HiGHS, one program", file.stem, median_seconds(plan), seconds, 1)


def _in_modules(file: Path, optimum: int) -> Iterator[Row]:
    made = skewflow.plan(file, demands=file, time_limit=_TIME_LIMIT)
    _, theirs = _by_highs(made.before.problem, in_modules=True)
    for whose, price in ("", float(made.spent)), (", by HiGHS in the same time", theirs):
        work = f"{file.stem} in modules, above the optimum{whose}"
        yield Row(work, file.stem, 100 * (price / optimum - 1), None, None if whose else 2, "%")
    yield Row(f"{file.stem} in modules, gap left", file.stem, 100 * made.gap, unit="%")


def _by_highs(problem: Problem, in_modules: bool) -> tuple[float, float]:
    """The seconds and the price: in modules with no failure, or else by the unit with each."""
    network = problem.network
    sold = [
        (edge, *map(float, module.split(":")))
        for edge, cell in enumerate(network.edge_columns["modules"].to_pylist())
        for module in filter(None, (cell or "").split(";"))
    ]
    edge, size, price = np.array(sold).T
    widening = csc_array((size, (edge, np.arange(len(sold)))), (network.edge_count, len(sold)))
    failing = [None] if in_modules else [None, *range(network.edge_count)]
    balances, loads, supplies = zip(*(_flows(problem, down) for down in failing), strict=True)
    bought = vstack([-widening] * len(failing))
    matrix = block_array([[block_diag(balances), None], [block_diag(loads), bought]], format="csc")
    supply = np.concatenate(supplies)
    capacity = np.tile(network.capacity / 10**network.decimals, len(failing))
    cost = np.pad(price, (matrix.shape[1] - len(price), 0))
    low, high = np.append(supply, 0 * capacity - np.inf), np.append(supply, capacity)
    program = LinearProgram(cost, 0 * cost + np.inf, matrix, low, high)
    highs = loaded(program, {"time_limit": _TIME_LIMIT} if in_modules else {"solver": "ipm"})
    assert highs is not None
    for column in range(len(cost) - len(price), len(cost)) if in_modules else ():
        highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    started = time.perf_counter()
    run(highs)
    return time.perf_counter() - started, highs.getInfo().objective_function_value


def _flows(problem: Problem, down: int | None) -> tuple[csc_array, csc_array, np.ndarray]:
    """A flow from each origin: its balance at the nodes, its loads, and what each node supplies."""
    network, demands = problem.network, problem.demands
    assert demands is not None
    live = np.flatnonzero(np.arange(network.edge_count) != down)
    nodes = eye_array(network.node_count, format="csc")
    incidence = nodes[:, network.source[live]] - nodes[:, network.target[live]]
    _, part = connected_components(incidence @ incidence.T)
    node_of = np.argsort(problem.terminals.by_node)[-len(problem.terminals.names) :]
    source, target = node_of[demands.source], node_of[demands.target]
    amount = demands.amounts.units / 10**demands.amounts.decimals * (part[source] == part[target])
    origins, origin = np.unique(source, return_inverse=True)
    supply = np.zeros((len(origins), network.node_count))
    np.add.at(supply, (origin, source), amount)
    np.add.at(supply, (origin, target), -amount)
    load = eye_array(network.edge_count, format="csc")[:, live]
    balance = block_diag([hstack([incidence, -incidence])] * len(origins))
    return balance, hstack([load] * 2 * len(origins)), supply.ravel()
