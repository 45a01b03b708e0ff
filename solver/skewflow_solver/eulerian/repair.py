"""Making two classes of flow respect the sides (stage 3 of the paper's algorithm).

`shares[step, class]` fills every edge, and each class balances at every inner node. At a defect
it fails to balance at the node's two copies; the other class fails by the opposite amount.
All nodes but the defects are split off, and on what is left one half of the defects is repaired
and then the other. The recursion is as deep as the logarithm of their number.
"""

import numpy as np

from skewflow_solver.core.steps import mate, node_of, reverse, side_of
from skewflow_solver.eulerian.star import FIRST_INNER, MINOR, repair_star
from skewflow_solver.flow.peel import Flow
from skewflow_solver.flow.splitting import Splitting, split_off, unroll
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Table
from skewflow_solver.runtime.buffers import int32s, int64s
from skewflow_solver.runtime.kernels import helper, kernel

# The two classes are kept apart by packing one with a copy, as `2 * copy + class`.
copy_in, class_in = node_of, side_of


@helper
def _other_way(packed: int) -> int:
    """The same class at the copy's mate, or in a label's other direction."""
    return 2 * mate(copy_in(packed)) + class_in(packed)


@kernel
def repair(end: Int32Array, shares: Int64Table, nodes: int, start: int, stop: int) -> None:
    """Remove the defects at nodes `start:stop`, in place. No sound node becomes a defect."""
    flow, kept, number, defects = _classes_apart(end, shares, nodes, start, stop)
    if not defects:
        return
    splitting = split_off(flow, kept)
    small_end, small_shares = _remainder(splitting, number)
    size, middle = FIRST_INNER + defects, FIRST_INNER + defects // 2
    if defects == 1:
        repair_star(small_end, small_shares)
    else:
        repair(small_end, small_shares, size, size - defects, middle)
        repair(small_end, small_shares, size, middle, size)
    _restore(splitting, small_shares, shares)


@kernel
def _classes_apart(
    end: Int32Array, shares: Int64Table, nodes: int, start: int, stop: int
) -> tuple[Flow, BoolArray, Int32Array, int]:
    """Both classes as one flow on nodes `2 * copy + class`, with an arc for each share in turn.

    Defects outside `start:stop` are bridged by further arcs. Also returns which of the new nodes
    to keep, the old nodes' numbers among those kept, and how many defects are kept.
    """
    most = 2 * nodes
    for step in range(len(end)):
        most += int(shares[step, 0] > 0) + int(shares[step, 1] > 0)
    tail, head, amount = int32s(most), int32s(most), int64s(most)
    excess, count = np.zeros(4 * nodes, np.int64), 0
    for step in range(len(end)):
        for kind in range(2):
            if shares[step, kind]:
                tail[count], head[count] = 2 * end[step] + kind, 2 * mate(end[reverse(step)]) + kind
                amount[count] = shares[step, kind]
                excess[tail[count]] -= amount[count]
                excess[head[count]] += amount[count]
                count += 1
    kept, number = np.zeros(4 * nodes, np.bool_), np.empty(nodes, np.int32)
    size = 0
    for node in range(nodes):
        keep = node < FIRST_INNER or (start <= node < stop and excess[4 * node + MINOR] != 0)
        number[node] = size
        size += keep
        for copy in range(4 * node, 4 * node + 4):
            kept[copy] = keep
            if excess[copy] > 0 and not keep:
                tail[count], head[count], amount[count] = copy, _other_way(copy), excess[copy]
                count += 1
    return Flow(tail[:count], head[:count], amount[:count]), kept, number, size - FIRST_INNER


@kernel
def _remainder(splitting: Splitting, number: Int32Array) -> tuple[Int32Array, Int64Table]:
    """The ends and shares of a network with an edge for each arc that is alive."""
    tail, head, amount = splitting.flow
    count = 0
    for arc in range(len(amount)):
        count += splitting.alive[arc]
    end, shares = np.empty(2 * count, np.int32), np.zeros((2 * count, 2), np.int64)
    step = 0
    for arc in range(len(amount)):
        if splitting.alive[arc]:
            leaves, enters = copy_in(tail[arc]), copy_in(head[arc])
            end[step] = 2 * number[node_of(leaves)] + side_of(leaves)
            end[step + 1] = mate(2 * number[node_of(enters)] + side_of(enters))
            shares[step, class_in(tail[arc])] = amount[arc]
            step += 2
    return end, shares


@kernel
def _restore(splitting: Splitting, small_shares: Int64Table, shares: Int64Table) -> None:
    """Carry the remainder's new shares back. A label is `2 * turned round + class`."""
    labels = np.zeros((len(splitting.alive), 4), np.int64)
    small, large, edge = small_shares.reshape(-1, 4), shares.reshape(-1, 4), 0
    for arc in range(len(labels)):
        if splitting.alive[arc]:
            for label in range(4):
                labels[arc, label] = small[edge, label]
            edge += 1
        elif splitting.closed[arc]:
            labels[arc, class_in(splitting.flow.tail[arc])] = splitting.flow.amount[arc]
    unroll(splitting, labels)
    arc, fresh = 0, np.zeros(4, np.int64)
    for edge in range(len(large)):
        for was in range(4):
            if large[edge, was]:
                for label in range(4):
                    fresh[_other_way(label) if was >= 2 else label] += labels[arc, label]
                arc += 1
        for label in range(4):
            large[edge, label], fresh[label] = fresh[label], 0
