"""Flows of nearly least cost, by one phase of Goldberg and Tarjan's cost scaling.

Prices keep every residual arc's reduced cost, `cost + price[head] - price[tail]`, at `-UNIT` or
more. So no cycle could save more than `UNIT` an arc, and the caller sets the precision by how
many units it makes a typical arc cost.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.flow.push_relabel import push
from skewflow_solver.flow.residual import (
    REVERSE_HAS_ROOM,
    FlowProblem,
    Residual,
    build_residual,
    head_of,
    read_flow,
)
from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel
from skewflow_solver.runtime.stopping import checkpoint

UNIT = 64
MOST_COST = 1 << 30
_NONE = -1


class _Prices(NamedTuple):
    cost: Int32Array  # by residual arc
    price: Int64Array


def cheap_flow(problem: FlowProblem, cost: Int32Array, supply: Int64Array) -> Int64Array:
    """A flow that meets `supply`, which must be possible. The problem has no sources or sinks."""
    flow = np.zeros(len(cost), np.int64)
    graph = build_residual(problem, flow)
    graph.excess[:] = supply
    prices = _Prices(_residual_costs(graph, cost), np.zeros(len(supply), np.int64))
    while True:
        _update_prices(graph, prices)
        if not _discharge(graph, prices, len(graph.link) + len(supply)):
            break
        checkpoint()
    read_flow(problem, graph, flow)
    return flow


@kernel
def _residual_costs(graph: Residual, cost: Int32Array) -> Int32Array:
    costs = np.empty(len(graph.link), np.int32)
    for arc in range(len(cost)):
        place = graph.place[arc]
        if place < len(costs):
            costs[place], costs[graph.reverse[place]] = cost[arc], -cost[arc]
    return costs


@kernel
def _update_prices(graph: Residual, prices: _Prices) -> None:
    """Raise prices until every excess has a path of negative reduced costs to a deficit.

    This is Dial's search back from the deficits, in whole units. Any node that it does not
    reach is raised as much as the last one that it does.
    """
    first_arc, link, _, _, excess, _ = graph
    cost, price = prices
    nodes, levels = len(excess), len(excess) + 4096
    rise = np.full(nodes, levels, np.int32)
    top = np.full(levels, _NONE, np.int32)
    below, listed = np.empty(nodes + len(link), np.int32), np.empty(nodes + len(link), np.uint32)
    entries = waiting = level = 0
    for node in range(nodes):
        waiting += excess[node] > 0
        if excess[node] < 0:
            rise[node], listed[entries], below[entries], top[0] = 0, node, top[0], entries
            entries += 1
    while waiting and level < levels:
        entry = top[level]
        if entry == _NONE:
            level += 1
            continue
        node, top[level] = listed[entry], below[entry]
        if rise[node] != level:
            continue
        waiting -= excess[node] > 0
        for arc in range(first_arc[node], first_arc[node + 1]):
            other = head_of(link[arc])
            if rise[other] > level:
                further = level + 1 + (price[node] - cost[arc] - price[other]) // UNIT
                if further < rise[other] and link[arc] & REVERSE_HAS_ROOM:
                    rise[other], listed[entries] = further, other
                    below[entries], top[further] = top[further], entries
                    entries += 1
    for node in range(nodes):
        price[node] += min(rise[node], level) * UNIT


@kernel
def _discharge(graph: Residual, prices: _Prices, budget: int) -> bool:
    """Push and raise prices, in turn, for about `budget` arcs. Says whether excess is left."""
    first_arc, link, _, room, excess, _ = graph
    cost, price = prices
    nodes = len(excess)
    queue, current = np.empty(nodes + 1, np.uint32), first_arc.copy()
    front = back = 0
    for node in range(nodes):
        if excess[node] > 0:
            queue[back] = node
            back += 1
    while front != back and budget > 0:
        node = queue[front]
        front = 0 if front == nodes else front + 1
        left, stop = excess[node], first_arc[node + 1]
        while left:
            for arc in range(current[node], stop):
                if room[arc] and cost[arc] + price[head_of(link[arc])] < price[node]:
                    left, back = push(graph, arc, left, queue, back)
                    if not left:
                        current[node] = arc
                        break
            if left:
                lowest = 1 << 62
                for arc in range(first_arc[node], stop):
                    if room[arc]:
                        lowest = min(lowest, cost[arc] + price[head_of(link[arc])])
                price[node], current[node] = lowest + UNIT, first_arc[node]
                budget -= int(stop - first_arc[node]) + 4
        excess[node] = 0
    return front != back
