"""Dividing a piece at a minimum cut between two groups of its terminals (section 4.2)."""

import numpy as np

from skewflow_solver.eulerian.piece import HUB, Piece, shrink, undirected_problem
from skewflow_solver.flow.maximum import minimum_cut, warm_start
from skewflow_solver.flow.residual import SINK, SOURCE
from skewflow_solver.runtime.arrays import Int64Array


def group_by_count(piece: Piece, live: Int64Array) -> Int64Array:
    """Half of the `live` terminals; of three or fewer, one that is not tight."""
    if len(live) > 3:
        return live[: len(live) // 2]
    return live.compress(piece.name[live] != HUB)[:1]


def group_by_weight(piece: Piece, live: Int64Array) -> Int64Array:
    """A group that brings the piece towards three terminals in the fewest divisions.

    In a well-knit network a minimum cut hugs the lighter group, so one half is almost the whole
    piece. One terminal straddles the middle of the total degree. Those before it and those after
    it are each the lighter side, and each shrinks to a single hub.
    """
    middle = np.cumsum(piece.degree[live] // 2)
    straddler = int(np.searchsorted(middle, middle[-1] // 2))
    for group in (live[:straddler], live[straddler + 1 :]):
        if 2 <= len(group) <= len(live) - 2:
            return group
    return group_by_count(piece, live)


def divide(piece: Piece, group: Int64Array) -> tuple[Piece, Piece]:
    """The two sides of a minimum cut round `group`, each with the other shrunk to a hub."""
    roles = np.full(len(piece.degree), SINK, np.int8)
    roles[group] = SOURCE
    if int(piece.degree[group].sum(dtype=np.uint64)) * 2 > int(piece.degree.sum(dtype=np.uint64)):
        roles = -roles  # less excess is stranded when the lighter side sends
    problem = undirected_problem(piece, roles)
    flow = warm_start(problem, piece.edges.flow)
    side = minimum_cut(problem, flow)
    piece = piece._replace(edges=piece.edges._replace(flow=flow))
    return shrink(piece, side), shrink(piece, ~side)
