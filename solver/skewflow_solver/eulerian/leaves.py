"""The pieces that need no more dividing, and their paths.

Each path is a segment of a path of the whole network. Its steps are those of the first piece.
"""

import numpy as np

from skewflow_solver.arrays import Int8Array, Int64Array
from skewflow_solver.eulerian.defects import minor_class, repaired_paths
from skewflow_solver.eulerian.orient import orient
from skewflow_solver.eulerian.piece import Piece, undirected_problem
from skewflow_solver.eulerian.star import FIRST_INNER
from skewflow_solver.flow.maximum import fill_sources, warm_start
from skewflow_solver.flow.peel import Flow, peel_paths
from skewflow_solver.flow.residual import CLOSED, PLAIN, SINK, SOURCE, FlowProblem
from skewflow_solver.multiflow import Paths
from skewflow_solver.paths import other_way, rename_steps
from skewflow_solver.steps import mate


def one_hub(piece: Piece, hub: int, sided: bool) -> list[Paths]:
    """Paths that fill the edges of `hub`, where no other paths are needed."""
    roles = np.full(len(piece.degree), SINK, np.int8)
    roles[hub] = SOURCE
    problem = undirected_problem(piece, roles)
    exact = 2 * int(piece.degree[hub]) == sum(piece.degree.tolist())
    flow = warm_start(problem, piece.edges.flow) if exact else np.zeros_like(problem.forward)
    fill_sources(problem, flow)
    if sided:
        lifted = _lifted_problem(piece, _oriented(piece, flow), roles)
        return [_in_first_piece(piece, _fresh_paths(piece, lifted))]
    return [_undirected_paths(piece, problem, flow)]


def three_hubs(piece: Piece, sided: bool) -> list[Paths]:
    """Paths that fill the edges of three tight terminals, of degrees C0 >= C1 >= C2.

    In one flow terminal 0 sends C0, terminal 1 takes C0 - C2 and terminal 2 takes C2. In its
    orientation, the minor class is what leaves terminal 1, and all of it can reach terminal 2.
    What remains, the major class, starts at terminal 0.
    """
    piece = _heaviest_first(piece)
    problem = undirected_problem(piece, [SOURCE, PLAIN, SINK])
    flow = warm_start(undirected_problem(piece, [SOURCE, SINK, SINK]), piece.edges.flow)
    fill_sources(problem, flow, demand=(1, piece.degree[0] - piece.degree[2]))
    amount = _oriented(piece, flow)
    return _sided_classes(piece, amount) if sided else _undirected_classes(piece, amount, flow)


_MINOR_ROLES = np.array([CLOSED, SOURCE, SINK], np.int8)
_MAJOR_ROLES = np.array([SOURCE, SINK, SINK], np.int8)


def _undirected_classes(piece: Piece, amount: Int64Array, both: Int64Array) -> list[Paths]:
    problem = undirected_problem(piece, _MINOR_ROLES)
    minor = np.zeros_like(both)
    fill_sources(problem._replace(forward=amount[0::2].copy(), backward=amount[1::2].copy()), minor)
    spare, major = piece.edges.capacity - np.abs(minor), both - minor
    rest = undirected_problem(piece, _MAJOR_ROLES)._replace(forward=spare, backward=spare)
    fill_sources(rest, major)
    return [_undirected_paths(piece, problem, flow) for flow in (major, minor)]


def _sided_classes(piece: Piece, amount: Int64Array) -> list[Paths]:
    problem = _lifted_problem(piece, amount, _MINOR_ROLES)
    minor, defects = minor_class(problem)
    rest = problem._replace(forward=amount - minor, role=_lifted_roles(piece, _MAJOR_ROLES))
    if not len(defects.copy):
        found = [_fresh_paths(piece, rest), _peel(piece, problem, minor)]
    else:
        found = repaired_paths(rest, minor, defects)
    return [_in_first_piece(piece, paths) for paths in found]


def _heaviest_first(piece: Piece) -> Piece:
    """The same piece with its three live terminals as nodes 0, 1 and 2."""
    order = np.argsort(-piece.degree, kind="stable")[:FIRST_INNER]
    dropped = len(piece.degree) - FIRST_INNER
    copy = np.arange(-2 * dropped, 2 * (len(piece.name) - dropped), dtype=np.int32)
    copy[2 * order] = 0, 2, 4
    edges = piece.edges._replace(end=copy[piece.edges.end])
    return Piece(edges, piece.name[dropped:], piece.degree[order])


def _oriented(piece: Piece, flow: Int64Array) -> Int64Array:
    return orient(piece.edges.end, piece.edges.capacity, flow, len(piece.name))


def _lifted_problem(piece: Piece, amount: Int64Array, roles: Int8Array) -> FlowProblem:
    """The flow problem with an arc for each step, on the copies of the nodes."""
    end = piece.edges.end
    nothing = np.zeros(len(end), np.int64)
    return FlowProblem(end, mate(other_way(end)), amount, nothing, _lifted_roles(piece, roles))


def _lifted_roles(piece: Piece, roles: Int8Array) -> Int8Array:
    role = np.zeros(2 * len(piece.name), np.int8)
    role[0 : 2 * len(roles) : 2] = np.where(roles == SOURCE, SOURCE, CLOSED)
    role[1 : 2 * len(roles) : 2] = np.where(roles == SINK, SINK, CLOSED)
    return role


def _fresh_paths(piece: Piece, problem: FlowProblem) -> Paths:
    """The paths of a new flow within a class's amounts.

    A class holds all the cycles too. A fresh flow inside it has far shorter paths.
    """
    flow = np.zeros(len(problem.tail), np.int64)
    fill_sources(problem, flow)
    return _peel(piece, problem, flow)


def _peel(piece: Piece, problem: FlowProblem, flow: Int64Array) -> Paths:
    arcs = Flow(problem.tail, problem.head, flow)
    return peel_paths(arcs, len(problem.role), 2 * len(piece.degree))


def _in_first_piece(piece: Piece, paths: Paths) -> Paths:
    return rename_steps(paths, 2 * piece.edges.origin)


def _undirected_paths(piece: Piece, problem: FlowProblem, flow: Int64Array) -> Paths:
    backward = flow < 0
    tail = np.where(backward, problem.head, problem.tail)
    arcs = Flow(tail, problem.tail - tail + problem.head, np.abs(flow))  # to the other end
    paths = peel_paths(arcs, len(problem.role), len(piece.degree))
    return paths._replace(steps=(2 * piece.edges.origin + backward).take(paths.steps))
