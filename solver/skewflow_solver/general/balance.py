"""Unbalanced networks with sides: solving a large inner Eulerian part first."""

from dataclasses import replace

import numpy as np

from skewflow_solver.core.multiflow import Paths, no_paths
from skewflow_solver.core.network import IN, OUT, ArrayNetwork
from skewflow_solver.core.paths import along_arcs, choose_paths
from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.eulerian.exact import solve_by_cuts
from skewflow_solver.eulerian.halving import solve_eulerian
from skewflow_solver.flow.push_relabel import move_excess
from skewflow_solver.flow.residual import FlowProblem, build_residual, read_flow
from skewflow_solver.general.augment import augment_class
from skewflow_solver.general.bounds import directed_cuts
from skewflow_solver.general.incumbent import Incumbent
from skewflow_solver.general.routing import Routing
from skewflow_solver.runtime.arrays import BoolArray, Int64Array


def solve_balanced(network: ArrayNetwork, integer: bool) -> Incumbent:
    """A first answer for a network with sides: its balanced part, augmented, and cut bounds."""
    cuts = solve_by_cuts(network, doubled=False, wants_paths=False).proof
    found = Incumbent(network, integer, cuts, "balanced")
    graph, bounds = found.graph, directed_cuts(network, found.graph, cuts.region)
    found.offer_lengths(next(bounds))
    if (near := _senders(graph)) is not None:
        routing = Routing(graph, network.capacity, no_paths())
        augment_class(routing, near)
        found.offer_paths(routing.paths, 1, "balanced")
    else:
        crossing = cuts.region[network.source] != cuts.region[network.target]
        amount = _balanced_part(graph, np.repeat(network.capacity, 2) * graph.open, crossing)
        paths, denominator = _solve_steps(network, graph, amount), 2 if graph.lifted else 1
        if integer and graph.lifted:
            paths = choose_paths(paths._replace(amount=paths.amount // 2), paths.amount > 1)
            denominator = 1
        found.offer_paths(paths, denominator, "balanced")
    while not found.closed and (lengths := next(bounds, None)) is not None:
        found.offer_lengths(lengths)
    return found


def _senders(graph: StepGraph) -> BoolArray | None:
    """The terminals that can send, if none of them can receive: then one flow is the answer."""
    touched = np.zeros(graph.node_count, np.bool_)
    touched[graph.tail[graph.open]] = touched[graph.head[graph.open]] = True
    sends, receives = touched[: 2 * graph.terminals].reshape(-1, 2).T
    return None if (sends & receives).any() else sends


def _balanced_part(graph: StepGraph, most: Int64Array, precious: BoolArray) -> Int64Array:
    """An amount for each step, up to `most`, that balances at every inner node of the graph.

    What is taken away is a flow from the nodes with too much going out to those with too much
    coming in, for which the terminals are one node. It uses `precious` edges only if it must.
    """
    tail, head = (np.where(end < 2 * graph.terminals, 0, end) for end in (graph.tail, graph.head))
    surplus = np.zeros(graph.node_count, np.int64)
    np.add.at(surplus, tail, most)
    np.subtract.at(surplus, head, most)
    removed, nothing = np.zeros_like(most), np.zeros_like(most)
    role = np.zeros(graph.node_count, np.int8)
    for removable in (np.where(np.repeat(precious, 2), 0, most), most):
        problem = FlowProblem(tail, head, removable, nothing, role)
        residual = build_residual(problem, removed)
        residual.excess[:] += surplus
        move_excess(residual)
        read_flow(problem, residual, removed)
    return most - removed


def _solve_steps(network: ArrayNetwork, graph: StepGraph, amount: Int64Array) -> Paths:
    """The maximum multiflow inside balanced amounts by step, which count halves if lifted."""
    if graph.lifted:
        return solve_eulerian(replace(network, capacity=amount[0::2] + amount[1::2]))[0]
    # A two-way edge becomes an arc, in the direction that it carries more.
    net = amount[0::2] - amount[1::2]
    side = np.where(net < 0, IN, OUT).astype(np.int8)
    arcs = replace(network, source_side=side, target_side=-side, capacity=np.abs(net))
    paths = solve_eulerian(arcs)[0]
    along_arcs(arcs, paths)
    return paths
