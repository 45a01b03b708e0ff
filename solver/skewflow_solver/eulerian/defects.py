"""The two classes of three terminals with sides, and the defects that the minor class leaves.

What cannot be found within the sides is found by ignoring them at a few nodes, the defects. Most
paths of both classes never meet one, and are kept as they are. Only the others go to the repair:
they form a small inner Eulerian network of their own, with tight terminals.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.paths import by_step, choose_paths, other_way, rename_steps, step_loads
from skewflow_solver.core.steps import mate, node_of, side_of
from skewflow_solver.eulerian.lifted import Lifted
from skewflow_solver.eulerian.repair import repair
from skewflow_solver.eulerian.star import FIRST_INNER
from skewflow_solver.flow.maximum import filling_flow
from skewflow_solver.flow.peel import Flow, peel_paths
from skewflow_solver.flow.push_relabel import move_excess
from skewflow_solver.flow.residual import (
    CLOSED,
    SINK,
    SOURCE,
    FlowProblem,
    build_residual,
    read_flow,
    set_room,
)
from skewflow_solver.runtime.arrays import Int8Array, Int32Array, Int64Array, Int64Table

MINOR_ROLES = np.array([CLOSED, SOURCE, SINK], np.int8)
MAJOR_ROLES = np.array([SOURCE, SINK, SINK], np.int8)
_FIRST_COPY = 2 * FIRST_INNER
# Nothing starts at terminal 2 or ends at terminal 0, so those copies can stand for the defects.
_FROM_DEFECTS, _TO_DEFECTS = 4, 1


class Defects(NamedTuple):
    """The nodes at which the minor class breaks the sides.

    The minor class brings `amount` too much into each `copy`, and too little into its mate.
    """

    copy: Int32Array
    amount: Int64Array


def sided_classes(lifted: Lifted) -> list[Paths]:
    """The paths of both classes, as steps of the leaf. `lifted` is used up."""
    steps = lifted.steps
    minor, defects = _minor_class(lifted)
    lifted.forward[:steps] -= minor[:steps]
    opened = _opened(lifted, MINOR_ROLES, defects.copy, defects.amount)
    minor = minor[: len(opened.tail)]
    minor[steps:] = opened.forward[steps:]
    sound_minor, broken_minor = _sound_and_broken(opened, minor, steps)
    del minor
    # The major class holds all the cycles too. A new flow inside it has far shorter paths.
    opened = _opened(lifted, MAJOR_ROLES, mate(defects.copy), defects.amount)
    sound_major, broken_major = _sound_and_broken(opened, filling_flow(opened), steps)
    if not len(defects.copy):
        return [sound_major, sound_minor]
    loads = [
        step_loads(paths, paths.amount > 0, len(opened.tail) // 2)[:steps]
        for paths in (broken_major, broken_minor)
    ]
    del broken_major, broken_minor
    used = np.logical_or(*loads)
    edges = np.flatnonzero(used[0::2] | used[1::2]).astype(np.int32)
    chosen = by_step(2 * edges, 2 * edges + 1)
    mended = _mend(lifted.tail[chosen], np.column_stack([load[chosen] for load in loads]))
    return [sound_major, sound_minor, *(rename_steps(paths, 2 * edges) for paths in mended)]


def _minor_class(lifted: Lifted) -> tuple[Int64Array, Defects]:
    """The flow of the minor class on each of the lifted arcs, and its defects.

    It takes as much as the sides allow, and the rest by crossing between the copies of inner nodes.
    """
    steps = lifted.steps
    total = lifted.forward[:steps][lifted.tail[:steps] == 2].sum()
    even = np.arange(_FIRST_COPY, lifted.copies, 2, dtype=np.int32)
    wide = np.full(len(even), total + 1)
    problem = lifted.problem(MINOR_ROLES, even, even + 1, wide, wide)
    minor = np.zeros(len(lifted.tail), np.int64)
    flow = minor[: len(problem.tail)]
    graph = build_residual(problem, flow)
    for room in (0, total + 1):
        set_room(graph, graph.place[steps:], room)
        move_excess(graph)
    read_flow(problem, graph, flow)
    across = flow[steps:]
    used = np.flatnonzero(across)
    return minor, Defects(even[used] + (across[used] < 0), np.abs(across[used]))


def _sound_and_broken(opened: FlowProblem, flow: Int64Array, steps: int) -> tuple[Paths, Paths]:
    """The flow's paths that join two terminals, and those that start or end at a defect."""
    paths = peel_paths(Flow(opened.tail, opened.head, flow), len(opened.role), _FIRST_COPY)
    first, last = paths.steps[paths.first_step[:-1]], paths.steps[paths.first_step[1:] - 1]
    broken = np.maximum(first, last) >= steps
    return choose_paths(paths, ~broken), choose_paths(paths, broken)


def _mend(end: Int32Array, shares: Int64Table) -> list[Paths]:
    nodes, number = np.unique(np.append(node_of(end), range(FIRST_INNER)), return_inverse=True)
    end = (2 * number[: len(end)] + side_of(end)).astype(np.int32)
    repair(end, shares, len(nodes), FIRST_INNER, len(nodes))
    flows = (Flow(end, mate(other_way(end)), amount.copy()) for amount in shares.T)
    return [peel_paths(flow, 2 * len(nodes), _FIRST_COPY) for flow in flows]


def _opened(lifted: Lifted, roles: Int8Array, copy: Int32Array, amount: Int64Array) -> FlowProblem:
    """The problem with `amount` ending at each `copy`, and starting again at its mate."""
    tail = np.concatenate([copy, np.full_like(copy, _FROM_DEFECTS)])
    head = np.concatenate([np.full_like(copy, _TO_DEFECTS), mate(copy)])
    both = np.concatenate([amount, amount])
    problem = lifted.problem(roles, tail, head, both, np.zeros_like(both))
    problem.role[_FROM_DEFECTS], problem.role[_TO_DEFECTS] = SOURCE, SINK
    return problem
