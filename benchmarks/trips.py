"""The section on road networks with their tables of trips."""

import time
from collections.abc import Iterator
from functools import partial
from math import isclose
from statistics import median

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array, eye_array, hstack

from benchmarks.peers import terminal_nodes
from benchmarks.rows import REPEATS, Bench, Row, agree, middle
from skewflow.api import solve
from skewflow_solver.core.network import ArrayNetwork

_MOST_PEER_COLUMNS = 100_000
_TIME_LIMIT = 60
_METHODS = ("highs-ds", "highs-ipm")


def trips(bench: Bench) -> Iterator[Row]:
    """Small tables are timed against HiGHS, and large ones against the time limit."""
    for table in bench.trips:
        file = table.with_name(table.name.replace("_trips", "_net"))
        for objective in ("served", "scale"):
            solution = solve(file, demands=table, objective=objective)
            agree(solution.status, "optimal", "the status")
            arrays, pairs = solution.problem.arrays, len(solution.service.amount)
            work = f"{file.stem.removesuffix('_net')}, {pairs:,} pairs"
            if arrays.terminal_count * arrays.edge_count > _MOST_PEER_COLUMNS:
                yield Row(work, objective, solution.seconds["solve"], None, _TIME_LIMIT)
                continue
            peer, score = min(middle(partial(arc_program, arrays, way)) for way in _METHODS)
            agree(isclose(solution.multiflow.score, score, rel_tol=1e-6), True, "the optimum")
            again = (solve(file, demands=table, objective=objective) for _ in range(REPEATS))
            ours = median(each.seconds["solve"] for each in again)
            yield Row(f"{work} / HiGHS", objective, ours, peer, 1)


def arc_program(network: ArrayNetwork, method: str) -> tuple[float, float]:
    """The seconds and the optimum of the program with a commodity for each origin.

    The network is directed, and each terminal is one node.
    """
    demands, nodes, edges = network.demands, network.node_count, network.edge_count
    assert demands is not None
    node = terminal_nodes(network)
    unit = float(np.median(network.capacity)) / 1000
    wanted = demands.units * float(demands.unit) / unit
    arcs, ones = np.arange(edges), np.ones(edges)
    into, out = (
        coo_array((ones, (at, arcs)), (nodes, edges)) for at in (network.target, network.source)
    )
    origins, commodity = np.unique(demands.source, return_inverse=True)
    usable = [demands.passable[network.source] | (network.source == node[each]) for each in origins]
    flows = block_diag([(into - out).tocsc()[:, kept] for kept in usable])
    loads = hstack([eye_array(edges, format="csc")[:, kept] for kept in usable])
    pairs, shape = np.arange(len(wanted)), (flows.shape[0], len(wanted))
    start, end = (
        coo_array((wanted, (commodity * nodes + node[at], pairs)), shape)
        for at in (demands.source, demands.target)
    )
    # One more column for each pair says what share of its demand it gets, or one for all of them.
    shares = coo_array((start - end).sum(axis=1)[:, None]) if demands.scaled else start - end
    gain = np.ones(1) if demands.scaled else wanted
    most = [np.inf] * flows.shape[1] + [np.inf if demands.scaled else 1] * len(gain)
    started = time.perf_counter()
    found = linprog(
        -np.append(np.zeros(flows.shape[1]), gain),
        hstack([loads, coo_array((edges, len(gain)))]),
        network.capacity / unit,
        hstack([flows, shares]),
        np.zeros(flows.shape[0]),
        np.column_stack([np.zeros(len(most)), most]),
        method=method,
    )
    return time.perf_counter() - started, -found.fun * (1 if demands.scaled else unit)
