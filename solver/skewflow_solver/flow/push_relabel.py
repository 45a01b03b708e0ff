"""Moving excess to deficits: first-in first-out push-relabel with global relabelling.

It works in rounds, each of which relabels all nodes and then discharges: in pulses while many
nodes are active, and then from a queue. There are O(V) rounds, but one could take O(V^2) pushes.
So a round that has spent its allowance of O(E) pushes is finished on dynamic trees, and the whole
takes O(VE log(2 + V^2/E)) time.
"""

from collections.abc import Callable

from skewflow_solver.flow.labels import (
    AHEAD,
    Labels,
    Round,
    is_downhill,
    lowest_arc,
    relabel_all,
    relabel_work,
    zero_labels,
)
from skewflow_solver.flow.pulses import discharge_in_pulses
from skewflow_solver.flow.residual import Residual, carry, head_of
from skewflow_solver.flow.tree_discharge import discharge_on_trees
from skewflow_solver.runtime.arrays import IndexArray
from skewflow_solver.runtime.buffers import prefetch
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.stopping import checkpoint

ALLOWANCE = 16  # the pushes in a round, for each arc and node; usual networks need fewer than 1


def move_excess(graph: Residual, hear: Callable[[Round], object] = lambda _: None) -> None:
    """Move flow until no excess can reach a deficit. `hear` is told the work of each round."""
    labels, size = zero_labels(len(graph.excess)), len(graph.link) + len(graph.excess)
    budget, allowance = size // 3 + 64, ALLOWANCE * size
    while queued := relabel_all(graph, labels):
        done = discharge_in_pulses(graph, labels, queued, budget, allowance)
        done = _discharge(graph, labels, done, budget, allowance)
        if done.pushes >= allowance:
            done = discharge_on_trees(graph, labels, done, budget)
        hear(done)
        if not done.queued:
            return
        checkpoint()


@helper
def push(graph: Residual, arc: int, left: int, queue: IndexArray, back: int) -> tuple[int, int]:
    """Send what fits of the excess `left` along an arc, and queue its head if that becomes active.

    Returns the excess still left, and the new back of the queue, which is a ring.
    """
    other, amount = head_of(graph.link[arc]), min(left, graph.room[arc])
    carry(graph, arc, amount)
    if graph.excess[other] <= 0 < graph.excess[other] + amount:
        queue[back] = other
        back = 0 if back == len(graph.excess) else back + 1
    graph.excess[other] += amount
    return left - amount, back


@kernel
def _discharge(graph: Residual, labels: Labels, begun: Round, budget: int, allowance: int) -> Round:
    """Go on until relabelling has scanned `budget` arcs, or `allowance` pushes are made."""
    first_arc, link, reverse, room, excess, _ = graph
    distance, current, queue = labels
    nodes, front = len(excess), 0
    back, pushes, scans = begun
    while front != back and scans < budget and pushes < allowance:
        soon, later = queue[front + AHEAD], queue[front + 2 * AHEAD]
        prefetch(current, later)
        prefetch(first_arc, later)
        prefetch(link, current[soon])
        prefetch(room, current[soon])
        prefetch(reverse, current[soon])
        node = queue[front]
        front = 0 if front == nodes else front + 1
        left = excess[node]
        while left and distance[node] < nodes:
            level = distance[node]
            for arc in range(current[node], first_arc[node + 1]):
                if is_downhill(graph, distance, arc, level):
                    left, back = push(graph, arc, left, queue, back)
                    pushes += 1
                    if not left:
                        current[node] = arc
                        break
            if left:
                distance[node], current[node] = lowest_arc(graph, distance, node)
                scans += relabel_work(graph, node)
        excess[node] = left
    return Round((back - front) % (nodes + 1), pushes, scans)
