"""A skew-symmetric digraph as a bidirected network, and multiflows between the two (section 3).

Folding makes one node of each node and its mate, and one edge of each arc and its mate. Crossing
the edge forward stands for the earlier arc, and crossing it backward for the later.
"""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

import numpy as np

from skewflow_solver.core.multiflow import Multiflow, Paths
from skewflow_solver.core.network import IN, OUT, ArrayNetwork
from skewflow_solver.core.paths import by_step, choose_paths, reverse_paths
from skewflow_solver.core.proofs import MoveLengths
from skewflow_solver.core.steps import edge_of, is_backward, reverse, reverse_if
from skewflow_solver.paper.walks import tally_walks, walks_from_tally
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array

NO_MATE = -1

_Values = TypeVar("_Values", Int32Array, Int64Array)


class NotSymmetric(Exception):
    """A multiflow on the arcs is not the lift of any. The message is the fault."""


def pair_arcs(
    tail: Int32Array, head: Int32Array, capacity: Int64Array, node_mate: Int32Array
) -> Int32Array:
    """Each arc's mate of the same capacity, or `NO_MATE`. Parallel arcs pair off in order."""
    arcs, nodes = len(tail), np.int64(len(node_mate))
    ends = np.concatenate([tail * nodes + head, node_mate[head] * nodes + node_mate[tail]])
    width = np.unique(capacity, return_inverse=True)[1]
    keys = np.unique(ends, return_inverse=True)[1] * arcs + np.tile(width, 2)
    own, wanted = np.unique(keys, return_inverse=True)[1].reshape(2, -1)
    order, size = np.argsort(own, kind="stable"), np.bincount(own, minlength=2 * arcs)
    first = np.cumsum(size) - size
    rank = np.empty(arcs, np.int64)
    rank[order] = np.arange(arcs) - first[own[order]]
    rank ^= own == wanted  # an arc from a node to its mate is parallel to its own mate
    found = rank < size[wanted]
    mate = np.full(arcs, NO_MATE, np.int32)
    mate[found] = order[(first[wanted] + rank)[found]]
    return mate


@dataclass(frozen=True, eq=False)
class Folding:
    """A skew-symmetric digraph, folded into a bidirected network.

    `network` is bidirected. The other fields lead from it to the digraph and back.
    """

    network: ArrayNetwork
    node_of: Int32Array  # for each node of the digraph
    step_of: Int32Array  # for each arc
    arc_of: Int32Array  # for each step

    def edge_values(self, per_arc: Int64Array) -> Int64Array:
        """For each edge, the sum over its two arcs: what a path and its mate pay together."""
        return per_arc[self.arc_of[0::2]] + per_arc[self.arc_of[1::2]]

    def lift_walks(self, walks: Paths) -> Paths:
        """Rule (R): each walk as a walk along the arcs."""
        return walks._replace(steps=2 * self.arc_of[walks.steps])

    def project_walks(self, walks: Paths) -> Paths:
        """Each walk along the arcs, or against them, as a walk in the bidirected network."""
        forward = self.step_of[edge_of(walks.steps)]
        return walks._replace(steps=reverse_if(forward, is_backward(walks.steps)))

    def lift(self, multiflow: Multiflow) -> Multiflow:
        """The multiflow on the arcs, of twice the value. Paths `2k` and `2k + 1` are mates."""
        paths, region = multiflow.paths, multiflow.proof.region[self.node_of]
        moved = _moved(multiflow, Fraction(2), region, lambda lengths: lengths[self._member_of])
        paths = None if paths is None else self.lift_walks(with_reverses(paths))
        return replace(moved, paths=paths, total=2 * multiflow.total)

    def project(self, multiflow: Multiflow) -> Multiflow:
        """The way back from `lift`, for paths in any order. May raise `NotSymmetric`."""
        if multiflow.total % 2:
            raise NotSymmetric("the value is not that of paths and their mates")
        paths, region = multiflow.paths, _shared(multiflow.proof.region, self.node_of, "cuts")
        move = partial(_shared, owner=self._member_of, what="lengths")
        moved = _moved(multiflow, Fraction(1, 2), region, move)
        paths = None if paths is None else self._project_paths(paths)
        return replace(moved, paths=paths, total=multiflow.total // 2)

    @property
    def _member_of(self) -> Int32Array:
        """For each member of the digraph, the member that it is folded into."""
        edges = edge_of(self.step_of)
        if self.network.node_capacity is None:
            return edges
        return np.concatenate([edges, self.network.edge_count + self.node_of])

    def _project_paths(self, paths: Paths) -> Paths:
        first, steps = paths.first_step, paths.steps
        framed = len(first) == len(paths.amount) + 1 and first[0] == 0 and first[-1] == len(steps)
        if not framed or (np.diff(first) <= 0).any() or (paths.amount <= 0).any():
            raise NotSymmetric("a path has no steps, or no positive amount")
        if ((is_backward(steps) == 1) | (steps < 0) | (steps >= 2 * len(self.step_of))).any():
            raise NotSymmetric("a path does not run along the arcs")
        both = self.project_walks(paths)
        half = choose_paths(both, np.arange(len(both.amount)) % 2 == 0)
        again = with_reverses(half)
        if all(np.array_equal(getattr(again, f), getattr(both, f)) for f in Paths._fields):
            return half
        return _one_of_each(both)


def fold(
    arcs: ArrayNetwork, node_mate: Int32Array, arc_mate: Int32Array, stands: BoolArray | None = None
) -> Folding:
    """Fold a digraph whose capacities and terminals are symmetric.

    Of two mates, the one that `stands` for both keeps its sides; by default it is the earlier.
    A node with no arcs may be its own mate, and then it stands.

    A folded path stands for two. So it meets twice as much demand, pays for an arc and its mate,
    and visits a node and its mate once each.
    """
    nodes = np.arange(arcs.node_count)
    stands = nodes <= node_mate if stands is None else stands
    node_of = (np.cumsum(stands, dtype=np.int32) - 1)[np.where(stands, nodes, node_mate)]
    earlier = np.flatnonzero(np.arange(arcs.edge_count) < arc_mate)
    arc_of = by_step(earlier, arc_mate[earlier]).astype(np.int32)
    step_of = np.empty_like(arc_of)
    step_of[arc_of] = np.arange(len(arc_of))
    tail, head = arcs.source[earlier], arcs.target[earlier]
    network = ArrayNetwork(
        source=node_of[tail],
        target=node_of[head],
        source_side=np.where(stands[tail], OUT, IN).astype(np.int8),
        target_side=np.where(stands[head], IN, OUT).astype(np.int8),
        capacity=arcs.capacity[earlier],
        terminal=arcs.terminal[stands],
    )
    folding = Folding(network, node_of, step_of, arc_of)
    demands = arcs.demands and replace(
        arcs.demands, unit=arcs.demands.unit / 2, passable=arcs.demands.passable[stands]
    )
    node_capacity = None if arcs.node_capacity is None else arcs.node_capacity[stands]
    cost = None if arcs.cost is None else folding.edge_values(arcs.cost)
    planned = replace(network, demands=demands, node_capacity=node_capacity, cost=cost)
    return replace(folding, network=planned)


def _moved(
    multiflow: Multiflow, times: Fraction, region: Int32Array, move: MoveLengths
) -> Multiflow:
    """The multiflow with its proofs moved to the other form, where values are `times` as large."""
    proof, cost = multiflow.proof, multiflow.cost
    bound = proof.bound * (times if multiflow.factor is None else 1)
    cost = cost and replace(cost, lengths=move(cost.lengths))
    return replace(multiflow, proof=proof.moved(bound, region, move), cost=cost)


def with_reverses(paths: Paths) -> Paths:
    """Each path, followed by the same path turned round."""
    sizes = np.diff(paths.first_step)
    first_step = np.concatenate([[0], np.cumsum(np.repeat(sizes, 2))])
    later = np.arange(2 * len(sizes)) % 2 == 1
    in_later = np.repeat(later, np.diff(first_step))
    steps = np.empty(2 * len(paths.steps), np.int32)
    steps[in_later] = steps[~in_later] = paths.steps
    both = Paths(np.repeat(paths.amount, 2), first_step, steps)
    reverse_paths(both, later)
    return both


def _one_of_each(paths: Paths) -> Paths:
    amounts = tally_walks(paths)
    half: Counter[bytes] = Counter()
    for steps, amount in amounts.items():
        mate = reverse(np.frombuffer(steps, np.int32)[::-1]).tobytes()
        if mate == steps or amounts[mate] != amount:
            raise NotSymmetric("a path has no mate of the same amount")
        if mate not in half:
            half[steps] = amount
    if max(half.values(), default=0) >= 2**63:
        raise NotSymmetric("a path overloads an arc")
    return walks_from_tally(half)


def _shared(values: _Values, owner: Int32Array, what: str) -> _Values:
    """The one value that the mates of each `owner` have."""
    if len(values) == len(owner):
        shared = np.zeros_like(values, shape=owner.max(initial=-1) + 1)
        shared[owner] = values
        if np.array_equal(shared[owner], values):
            return shared
    raise NotSymmetric(f"the {what} are not symmetric")
