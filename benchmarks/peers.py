"""What people use today: OR-Tools for cuts and flows, and HiGHS for paths."""

import time

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.optimize import linprog
from scipy.sparse import block_diag, coo_array, hstack

from skewflow_solver.core.network import IN, INNER, ArrayNetwork


def cuts_by_terminal(network: ArrayNetwork, give_up_after: float) -> tuple[float, list[int]]:
    """The seconds and the cuts of one flow for each terminal, or of those begun in the time given.

    The graph is built once. Every terminal drains into one sink, except the one that is sending.
    """
    started, solver = time.perf_counter(), SimpleMaxFlow()
    for ends in ((network.source, network.target), (network.target, network.source)):
        solver.add_arcs_with_capacity(*ends, network.capacity)
    sink, wide = network.node_count, int(network.capacity.sum()) + 1
    nodes = terminal_nodes(network).tolist()
    drains = [solver.add_arc_with_capacity(node, sink, wide) for node in nodes]
    cuts = []
    for node, drain in zip(nodes, drains, strict=True):
        if time.perf_counter() - started > give_up_after:
            break
        solver.set_arc_capacity(drain, 0)
        solver.solve(node, sink)
        solver.set_arc_capacity(drain, wide)
        cuts.append(solver.optimal_flow())
    return time.perf_counter() - started, cuts


def cuts_by_bits(network: ArrayNetwork) -> tuple[float, list[int]]:
    """The seconds and the cuts of Li and Panigrahi's ceil(log2 T) + 1 flows.

    One flow for each bit parts the terminals that have it from those that do not. A terminal's
    least cut lies among the nodes that were on its side every time, which are its *cell*. The
    cells are disjoint, so one more flow finds the cuts in all of them.
    """
    started, terminal = time.perf_counter(), network.terminal
    tail = np.append(network.source, network.target)
    head = np.append(network.target, network.source)
    capacity, is_inner = np.tile(network.capacity, 2), terminal == INNER
    nodes, source, sink = np.arange(network.node_count), network.node_count, network.node_count + 1
    cell = np.maximum(terminal, 0)
    for bit in range((network.terminal_count - 1).bit_length()):
        merged = np.where(is_inner, nodes, np.where(terminal >> bit & 1, source, sink))
        cell[_source_side(merged[tail], merged[head], capacity, source)] |= 1 << bit
    merged, stays = np.where(is_inner, nodes, source), cell[tail] == cell[head]
    owned = cell[tail] < network.terminal_count
    ends = merged[tail[owned]], np.where(stays, merged[head], sink)[owned]
    inside = ~is_inner
    inside[_source_side(*ends, capacity[owned], source)] = True
    leaves, cuts = inside[tail] & ~(stays & inside[head]), np.zeros(network.terminal_count, int)
    np.add.at(cuts, cell[tail[leaves]], capacity[leaves])
    return time.perf_counter() - started, cuts.tolist()


def _source_side(
    tail: np.ndarray, head: np.ndarray, capacity: np.ndarray, source: int
) -> np.ndarray:
    """The other nodes on the side of `source` of a minimum cut. The sink is the node after it."""
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(tail, head, capacity)
    solver.add_arc_with_capacity(source, source + 1, 0)
    solver.solve(source, source + 1)
    side = np.array(solver.get_source_side_min_cut(), np.int64)
    return side[side != source]


def terminal_nodes(network: ArrayNetwork) -> np.ndarray:
    """Each terminal's node, where each is one node."""
    return np.argsort(network.terminal)[-network.terminal_count :]


def max_flow(network: ArrayNetwork, source: int, sink: int) -> tuple[float, int]:
    """The seconds and the value of one flow along the arcs."""
    started, solver = time.perf_counter(), SimpleMaxFlow()
    solver.add_arcs_with_capacity(network.source, network.target, network.capacity)
    solver.solve(source, sink)
    return time.perf_counter() - started, solver.optimal_flow()


def linear_program(network: ArrayNetwork) -> tuple[float, float]:
    """The seconds and the value of the program with a commodity for each bit of a terminal."""
    edge = np.tile(np.arange(network.edge_count), 2)
    tail = np.append(network.source, network.target)
    head = np.append(network.target, network.source)
    sided = not network.undirected
    leaves = 2 * tail + (np.append(network.source_side, network.target_side) == IN)
    enters = 2 * head + (sided & (np.append(network.target_side, network.source_side) != IN))
    start, end = network.terminal[tail], network.terminal[head]
    inner = np.flatnonzero(np.repeat(network.terminal == INNER, 2))
    gains, balances, loads = [], [], []
    for bit in range((network.terminal_count - 1).bit_length()):
        used = ((start == INNER) | (start >> bit & 1 == 0)) & (
            (end == INNER) | (end >> bit & 1 == 1)
        )
        count = int(used.sum())
        ones, columns = np.ones(count), np.arange(count)
        shape = (2 * network.node_count, count)
        into, out = (coo_array((ones, (at[used], columns)), shape) for at in (enters, leaves))
        gains.append(start[used] != INNER)
        balances.append((into - out).tocsr()[inner])
        loads.append(coo_array((ones, (edge[used], columns)), (network.edge_count, count)))
    balance, started = block_diag(balances), time.perf_counter()
    found = linprog(
        -1.0 * np.concatenate(gains),
        hstack(loads),
        network.capacity,
        balance,
        np.zeros(balance.shape[0]),
        method="highs-ipm",
    )
    return time.perf_counter() - started, -found.fun
