"""The pieces that need no more dividing, and their paths.

Each path is a segment of a path of the whole network, and its steps are that network's.
"""

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.paths import rename_steps
from skewflow_solver.core.steps import node_of
from skewflow_solver.eulerian.bundles import Bundles, Leaf, unbundle
from skewflow_solver.eulerian.defects import MAJOR_ROLES, MINOR_ROLES, sided_classes
from skewflow_solver.eulerian.lifted import lift
from skewflow_solver.eulerian.orient import orient
from skewflow_solver.eulerian.piece import Piece, undirected_problem
from skewflow_solver.eulerian.star import FIRST_INNER
from skewflow_solver.flow.maximum import fill_sources, filling_flow, warm_start
from skewflow_solver.flow.peel import Flow, peel_paths
from skewflow_solver.flow.residual import PLAIN, SINK, SOURCE, FlowProblem
from skewflow_solver.runtime.arrays import Int8Array, Int64Array


def one_hub(piece: Piece, hub: int, bundles: Bundles, sided: bool) -> list[Paths]:
    """Paths that fill the edges of `hub`, where no other paths are needed."""
    roles = np.full(len(piece.degree), SINK, np.int8)
    roles[hub] = SOURCE
    problem = undirected_problem(piece, roles)
    exact = 2 * int(piece.degree[hub]) == sum(piece.degree.tolist())
    flow = warm_start(problem, piece.edges.flow) if exact else np.zeros_like(problem.forward)
    fill_sources(problem, flow)
    leaf = unbundle(piece, flow, bundles)
    if not sided:
        return [_undirected_paths(leaf, leaf.flow)]
    problem = lift(leaf).problem(roles)
    arcs = Flow(problem.tail, problem.head, filling_flow(problem))
    return [rename_steps(peel_paths(arcs, 2 * leaf.nodes, 2 * leaf.terminals), leaf.origin)]


def three_hubs(piece: Piece, bundles: Bundles, sided: bool) -> list[Paths]:
    """Paths that fill the edges of three tight terminals, of degrees C0 >= C1 >= C2.

    In one flow terminal 0 sends C0, terminal 1 takes C0 - C2 and terminal 2 takes C2. In its
    orientation, the minor class is what leaves terminal 1, and all of it can reach terminal 2.
    What remains, the major class, starts at terminal 0.
    """
    piece = _heaviest_first(piece)
    problem = undirected_problem(piece, [SOURCE, PLAIN, SINK])
    flow = warm_start(undirected_problem(piece, MAJOR_ROLES), piece.edges.flow)
    fill_sources(problem, flow, demand=(1, piece.degree[0] - piece.degree[2]))
    leaf = unbundle(piece, flow, bundles)
    del piece, problem, flow
    if not sided:
        return _undirected_classes(leaf)
    lifted, origin = lift(leaf), leaf.origin
    del leaf
    return [rename_steps(paths, origin) for paths in sided_classes(lifted)]


def _undirected_classes(leaf: Leaf) -> list[Paths]:
    def fill(flow: Int64Array, roles: Int8Array, along: Int64Array, against: Int64Array) -> None:
        role = np.pad(roles, (0, leaf.nodes - len(roles)))
        fill_sources(FlowProblem(tail, head, along, against, role), flow)

    tail, head = node_of(leaf.end[0::2]), node_of(leaf.end[1::2])
    amount = orient(leaf.end, leaf.capacity, leaf.flow, leaf.nodes, 0)
    minor = np.zeros_like(leaf.flow)
    fill(minor, MINOR_ROLES, amount[0::2].copy(), amount[1::2].copy())
    spare, major = leaf.capacity - np.abs(minor), leaf.flow - minor
    fill(major, MAJOR_ROLES, spare, spare)
    return [_undirected_paths(leaf, flow) for flow in (major, minor)]


def _heaviest_first(piece: Piece) -> Piece:
    """The same piece with its three live terminals as nodes 0, 1 and 2."""
    order = np.argsort(-piece.degree, kind="stable")[:FIRST_INNER]
    dropped = len(piece.degree) - FIRST_INNER
    number = np.arange(-dropped, len(piece.name) - dropped, dtype=np.int32)
    number[order] = 0, 1, 2
    edges = piece.edges._replace(tail=number[piece.edges.tail], head=number[piece.edges.head])
    return Piece(edges, piece.name[dropped:], piece.degree[order])


def _undirected_paths(leaf: Leaf, flow: Int64Array) -> Paths:
    backward, one, other = flow < 0, node_of(leaf.end[0::2]), node_of(leaf.end[1::2])
    arcs = Flow(np.where(backward, other, one), np.where(backward, one, other), np.abs(flow))
    paths = peel_paths(arcs, leaf.nodes, leaf.terminals)
    return paths._replace(steps=(leaf.origin ^ backward).take(paths.steps))
