"""A piece of the network: some inner nodes, and terminals that stand for all the rest."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.arrays import BoolArray, Int8Array, Int32Array, Int64Array
from skewflow_solver.buffers import int32s, int64s
from skewflow_solver.flow.residual import FlowProblem
from skewflow_solver.jit import helper, kernel
from skewflow_solver.steps import node_of, side_of

HUB = -1


class Edges(NamedTuple):
    """Edges by their ends in the skew-symmetric digraph, where node `v` has copies `2v`, `2v + 1`.

    Step `s` leaves the copy `end[s]` and enters the mate of the copy that its reverse leaves.
    The copy is the odd one if the edge enters the node, and always the even one at a terminal or
    where there are no sides. `flow` is the last flow found, and `origin` the edge's number in the
    first piece.
    """

    end: Int32Array
    capacity: Int64Array
    flow: Int64Array
    origin: Int32Array


class Piece(NamedTuple):
    """Some inner nodes of the network, with terminals that stand for all the rest.

    The first `len(degree)` nodes are terminals, and no edge joins two of them. `name` gives a
    terminal's number or an inner node's number in the whole network. A terminal named `HUB` is the
    far side of a minimum cut. It is tight: its own edges are a minimum isolating cut.
    """

    edges: Edges
    name: Int32Array
    degree: Int64Array


def undirected_problem(piece: Piece, roles: Int8Array | list[int]) -> FlowProblem:
    """The flow problem that ignores the sides, with these roles for the terminals."""
    role = np.zeros(len(piece.name), np.int8)
    role[: len(roles)] = roles
    end, capacity = piece.edges.end, piece.edges.capacity
    return FlowProblem(node_of(end[0::2]), node_of(end[1::2]), capacity, capacity, role)


@helper
def _higher_end(end: Int32Array, number: Int32Array, edge: int) -> int:
    return int(max(number[node_of(end[2 * edge])], number[node_of(end[2 * edge + 1])]))


@kernel
def shrink(piece: Piece, kept: BoolArray) -> Piece:
    """The piece of the `kept` nodes, with all others shrunk into a new first terminal, a hub."""
    number, name = np.zeros(len(kept), np.int32), int32s(len(kept) + 1)
    name[0] = HUB
    nodes = terminals = 1
    for node in range(len(kept)):
        if kept[node]:
            number[node], name[nodes] = nodes, piece.name[node]
            nodes += 1
            terminals += node < len(piece.degree)
    old, count = piece.edges, 0
    for edge in range(len(old.capacity)):
        count += _higher_end(old.end, number, edge) >= terminals
    new = Edges(int32s(2 * count), int64s(count), int64s(count), int32s(count))
    degree, count = np.zeros(terminals, np.int64), 0
    for edge in range(len(old.capacity)):
        if _higher_end(old.end, number, edge) < terminals:
            continue
        for side in range(2):
            end = old.end[2 * edge + side]
            node = number[node_of(end)]
            if node < terminals:
                degree[node] += old.capacity[edge]
            new.end[2 * count + side] = 2 * node + (side_of(end) if node >= terminals else 0)
        new.capacity[count], new.flow[count] = old.capacity[edge], old.flow[edge]
        new.origin[count] = old.origin[edge]
        count += 1
    return Piece(new, name[:nodes].copy(), degree)
