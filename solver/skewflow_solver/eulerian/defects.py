"""The minor class of three terminals with sides, and the defects that it leaves.

What cannot be found within the sides is found by ignoring them at a few nodes, the defects. Most
paths of both classes never meet one, and are kept as they are. Only the others go to the repair:
they form a small inner Eulerian network of their own, with tight terminals.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.eulerian.repair import repair
from skewflow_solver.eulerian.star import FIRST_INNER
from skewflow_solver.flow.maximum import fill_sources
from skewflow_solver.flow.peel import Flow, peel_paths
from skewflow_solver.flow.push_relabel import move_excess
from skewflow_solver.flow.residual import (
    SINK,
    SOURCE,
    FlowProblem,
    build_residual,
    read_flow,
    set_room,
)
from skewflow_solver.multiflow import Paths
from skewflow_solver.paths import choose_paths, other_way, rename_steps, step_loads
from skewflow_solver.steps import mate, node_of, side_of

_FIRST_COPY = 2 * FIRST_INNER
# Nothing starts at terminal 2 or ends at terminal 0, so those copies can stand for the defects.
_FROM_DEFECTS, _TO_DEFECTS = 4, 1


class Defects(NamedTuple):
    """The nodes at which the minor class breaks the sides.

    The minor class brings `amount` too much into each `copy`, and too little into its mate.
    """

    copy: Int32Array
    amount: Int64Array


def minor_class(problem: FlowProblem) -> tuple[Int64Array, Defects]:
    """The flow of the minor class, and its defects.

    It takes as much as the sides allow, and the rest by crossing between the copies of inner nodes.
    """
    steps, total = len(problem.tail), problem.forward[problem.tail == 2].sum()
    even = np.arange(_FIRST_COPY, len(problem.role), 2, dtype=np.int32)
    wide = np.full(len(even), total + 1)
    problem = _with_arcs(problem, even, even + 1, wide, wide)
    flow = np.zeros(len(problem.tail), np.int64)
    graph = build_residual(problem, flow)
    for room in (0, total + 1):
        set_room(graph, graph.place[steps:], room)
        move_excess(graph)
    read_flow(problem, graph, flow)
    across = flow[steps:]
    used = np.flatnonzero(across)
    return flow[:steps], Defects(even[used] + (across[used] < 0), np.abs(across[used]))


def repaired_paths(major: FlowProblem, minor: Int64Array, defects: Defects) -> list[Paths]:
    """The paths of both classes. `major` has that class's amounts as its capacities."""
    steps, sound, shares = len(minor), [], []
    for copy, given in ((mate(defects.copy), None), (defects.copy, minor)):
        problem = _opened(major, copy, defects.amount)
        if given is None:
            flow = np.zeros_like(problem.forward)
            fill_sources(problem, flow)
        else:
            flow = np.concatenate([given, problem.forward[steps:]])
        paths = peel_paths(Flow(problem.tail, problem.head, flow), len(major.role), _FIRST_COPY)
        first, last = paths.steps[paths.first_step[:-1]], paths.steps[paths.first_step[1:] - 1]
        broken = np.maximum(first, last) >= steps
        sound.append(choose_paths(paths, ~broken))
        shares.append(step_loads(paths, broken, len(flow) // 2)[:steps].reshape(-1, 2))
    edges = np.flatnonzero((shares[0] | shares[1]).any(axis=1)).astype(np.int32)
    small = np.column_stack([share[edges].ravel() for share in shares])
    mended = _mend(major.tail.reshape(-1, 2)[edges].ravel(), small)
    return sound + [rename_steps(paths, 2 * edges) for paths in mended]


def _mend(end: Int32Array, shares: Int64Array) -> list[Paths]:
    nodes, number = np.unique(np.append(node_of(end), range(FIRST_INNER)), return_inverse=True)
    end = (2 * number[: len(end)] + side_of(end)).astype(np.int32)
    repair(end, shares, len(nodes), FIRST_INNER, len(nodes))
    flows = (Flow(end, mate(other_way(end)), amount.copy()) for amount in shares.T)
    return [peel_paths(flow, 2 * len(nodes), _FIRST_COPY) for flow in flows]


def _opened(problem: FlowProblem, copy: Int32Array, amount: Int64Array) -> FlowProblem:
    """The problem with `amount` ending at each `copy`, and starting again at its mate."""
    role = problem.role.copy()
    role[_FROM_DEFECTS], role[_TO_DEFECTS] = SOURCE, SINK
    tail = np.concatenate([copy, np.full_like(copy, _FROM_DEFECTS)])
    head = np.concatenate([np.full_like(copy, _TO_DEFECTS), mate(copy)])
    both = np.concatenate([amount, amount])
    return _with_arcs(problem._replace(role=role), tail, head, both, np.zeros_like(both))


def _with_arcs(problem: FlowProblem, *columns: np.ndarray) -> FlowProblem:
    tail, head, forward, backward = (np.append(problem[k], more) for k, more in enumerate(columns))
    return FlowProblem(tail, head, forward, backward, problem.role)
