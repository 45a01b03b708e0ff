"""Reference optima that share nothing with the solver: NetworkX cuts, and SciPy programs."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, UNLIMITED


def edge_rows(network):
    columns = network.source, network.source_side, network.target, network.target_side
    return list(zip(*(column.tolist() for column in (*columns, network.capacity)), strict=True))


def isolating_cuts(network):
    """The least capacity that parts each terminal from the others."""
    cuts = []
    for terminal in range(network.terminal_count):
        name = [
            node if owner == INNER else "near" if owner == terminal else "far"
            for node, owner in enumerate(network.terminal)
        ]
        graph = nx.empty_graph(["near", "far"])
        for source, _, target, _, capacity in edge_rows(network):
            before = graph.get_edge_data(name[source], name[target], {"capacity": 0})["capacity"]
            graph.add_edge(name[source], name[target], capacity=before + capacity)
        cuts.append(nx.minimum_cut_value(graph, "near", "far"))
    return cuts


def cut_optimum(network):
    return Fraction(sum(isolating_cuts(network)), 2)


def crossings(network):
    """(edge, from, side there, to, side there) for every way to cross an edge."""
    for edge, (source, source_side, target, target_side, _) in enumerate(edge_rows(network)):
        two_way = source_side == NO_SIDE
        for leaves, enters in [(OUT, IN), (IN, OUT)] if two_way else [(source_side, target_side)]:
            yield edge, source, leaves, target, enters
            yield edge, target, enters, source, leaves


def sparse_matrix(cells, *shape):
    """Cells are (row, column, coefficient), and those in one place add up."""
    row, column, coefficient = np.array(cells, float).reshape(-1, 3).T
    matrix = coo_array(
        (coefficient, (row.astype(np.int32), column.astype(np.int32))), shape
    ).tocsc()
    matrix.eliminate_zeros()
    return matrix


def _program(network):
    """A commodity for each pair of terminals. Returns each column's edge, its gain, the rules."""
    owner, columns, balance = network.terminal.tolist(), [], {}
    for pair in combinations(range(network.terminal_count), 2):
        for edge, start, start_side, end, end_side in crossings(network):
            if owner[start] in (INNER, pair[0]) and owner[end] in (INNER, pair[1]):
                for node, side, sign in ((start, -start_side, -1), (end, end_side, 1)):
                    if owner[node] == INNER:
                        balance.setdefault((pair, node, side), []).append((len(columns), sign))
                columns.append((edge, owner[start] != INNER))
    columns = columns or [(0, False)]
    cells = [(edge, column, 1) for column, (edge, _) in enumerate(columns)]
    for row, entries in enumerate(balance.values(), network.edge_count):
        cells += [(row, column, sign) for column, sign in entries]
    matrix = sparse_matrix(cells, network.edge_count + len(balance), len(columns))
    capacity = np.where(network.capacity == UNLIMITED, np.inf, network.capacity)
    rules = LinearConstraint(matrix, 0, np.append(capacity, np.zeros(len(balance))))
    edges, gains = np.array(columns).T
    return edges, gains.astype(float), rules


def program_optimum(network, integer=False):
    """The maximum value, or infinity."""
    _, gains, rules = _program(network)
    best = milp(-gains, constraints=rules)
    if best.status:
        return np.inf
    if integer and (best.x != best.x.round()).any():  # A whole optimum needs no branching.
        best = milp(-gains, constraints=rules, integrality=True, options={"mip_rel_gap": 0})
    return -best.fun


def least_total_length(network, value, lengths):
    """The least sum of amount times length over fractional multiflows of this value."""
    edges, gains, rules = _program(network)
    enough = LinearConstraint(gains, float(value) * (1 - 1e-9), np.inf)
    return milp(lengths[edges].astype(float), constraints=[rules, enough]).fun
