"""The digraph on the copies of a leaf's nodes, in which every path respects the sides."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.steps import mate
from skewflow_solver.eulerian.bundles import Leaf
from skewflow_solver.eulerian.orient import orient
from skewflow_solver.flow.residual import CLOSED, SINK, SOURCE, FlowProblem
from skewflow_solver.runtime.arrays import Int8Array, Int32Array, Int64Array


class Lifted(NamedTuple):
    """An arc for each of the leaf's `steps`, as wide as an orientation makes that step.

    The arrays have spare places after the steps, one for each copy. They are the largest arrays of
    a solve, and so a problem with a few more arcs need not copy them.
    """

    tail: Int32Array
    head: Int32Array
    forward: Int64Array
    backward: Int64Array
    steps: int

    @property
    def copies(self) -> int:
        return len(self.tail) - self.steps

    def problem(self, roles: Int8Array, *more: np.ndarray) -> FlowProblem:
        """The problem with these roles for the terminals, which holds until the next is made.

        `more` is the four columns of some further arcs.
        """
        arcs = self.steps + (len(more[0]) if more else 0)
        columns: list[np.ndarray] = [column[:arcs] for column in self[:4]]
        for column, added in zip(columns, more, strict=False):
            column[self.steps :] = added
        tail, head, forward, backward = columns
        role = np.zeros(self.copies, np.int8)
        role[0 : 2 * len(roles) : 2] = np.where(roles == SOURCE, SOURCE, CLOSED)
        role[1 : 2 * len(roles) : 2] = np.where(roles == SINK, SINK, CLOSED)
        return FlowProblem(tail, head, forward, backward, role)


def lift(leaf: Leaf) -> Lifted:
    steps, copies = len(leaf.end), 2 * leaf.nodes
    tail, head = np.empty((2, steps + copies), np.int32)
    tail[:steps] = leaf.end
    head[0:steps:2], head[1:steps:2] = mate(leaf.end[1::2]), mate(leaf.end[0::2])
    forward = orient(leaf.end, leaf.capacity, leaf.flow, leaf.nodes, copies)
    return Lifted(tail, head, forward, np.zeros(len(tail), np.int64), steps)
