"""Orienting all of an Eulerian network's capacity to fit a flow."""

from skewflow_solver.core.steps import edge_of, is_backward, node_of, reverse
from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.buffers import coming, int32s_of, int64s, prefetch
from skewflow_solver.runtime.kernels import kernel


@kernel
def orient(
    end: Int32Array, capacity: Int64Array, flow: Int64Array, nodes: int, more: int
) -> Int64Array:
    """An amount for each step, so that every edge is full and the divergence is that of `flow`.

    Edges whose spare capacity is odd meet each node an even number of times. They are paired
    there into closed trails, and each trail takes one unit. Where the sides balance at a node,
    any such orientation also balances at both of its copies.

    The result ends with `more` places that are not filled in.
    """
    amount = int64s(len(end) + more)
    unpaired, partner = int32s_of(-1, nodes), int32s_of(-1, len(end))
    for step in range(len(end)):
        prefetch(unpaired, node_of(coming(end, step)))
        edge = edge_of(step)
        along = -flow[edge] if is_backward(step) else flow[edge]
        spare = capacity[edge] - abs(along)
        amount[step] = max(along, 0) + spare // 2
        if spare % 2:
            node = node_of(end[step])
            if unpaired[node] < 0:
                unpaired[node] = step
            else:
                partner[step], partner[unpaired[node]] = unpaired[node], step
                unpaired[node] = -1
    for start in range(0, len(end), 2):
        step = start
        while partner[step] >= 0:
            amount[step] += 1
            following = partner[reverse(step)]
            partner[step] = partner[reverse(step)] = -1
            step = following
    return amount
