"""A piece of the network: some inner nodes, and terminals that stand for all the rest."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.flow.residual import FlowProblem
from skewflow_solver.runtime.arrays import BoolArray, Int8Array, Int32Array, Int64Array
from skewflow_solver.runtime.buffers import coming, int32s, int32s_of, int64s, prefetch
from skewflow_solver.runtime.kernels import kernel

HUB = -1


class Edges(NamedTuple):
    """Bundles of parallel edges, whatever their sides.

    `flow` is the last flow found, and `origin` the bundle's number in the first piece.
    """

    tail: Int32Array
    head: Int32Array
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
    tail, head, capacity, _, _ = piece.edges
    return FlowProblem(tail, head, capacity, capacity, role)


@kernel
def shrink(piece: Piece, kept: BoolArray) -> Piece:
    """The piece of the `kept` nodes, with all others shrunk into a new first terminal, a hub."""
    number, name = int32s_of(0, len(kept)), int32s(len(kept) + 1)
    name[0] = HUB
    nodes = terminals = 1
    for node in range(len(kept)):
        if kept[node]:
            number[node], name[nodes] = nodes, piece.name[node]
            nodes += 1
            terminals += node < len(piece.degree)
    old, count = piece.edges, 0
    for edge in range(len(old.capacity)):
        prefetch(number, coming(old.head, edge))
        count += max(number[old.tail[edge]], number[old.head[edge]]) >= terminals
    new = Edges(int32s(count), int32s(count), int64s(count), int64s(count), int32s(count))
    degree, count = np.zeros(terminals, np.int64), 0
    for edge in range(len(old.capacity)):
        prefetch(number, coming(old.head, edge))
        tail, head = number[old.tail[edge]], number[old.head[edge]]
        if max(tail, head) < terminals:
            continue
        if min(tail, head) < terminals:
            degree[min(tail, head)] += old.capacity[edge]
        new.tail[count], new.head[count], new.origin[count] = tail, head, old.origin[edge]
        new.capacity[count], new.flow[count] = old.capacity[edge], old.flow[edge]
        count += 1
    return Piece(new, name[:nodes].copy(), degree)
