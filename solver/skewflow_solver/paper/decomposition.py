"""Decomposing a flow in a digraph: into paths and cycles, or by its ends (section 5).

A flow's sources and sinks are the nodes where it does not balance. It may pass through them too.
Its amounts total less than 2^62.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.flow.peel import Flow, peel_paths
from skewflow_solver.flow.splitting import split_off, unroll
from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.buffers import grown
from skewflow_solver.runtime.kernels import kernel


class PairFlows(NamedTuple):
    """A flow divided by its sources and sinks.

    Row `k` of `amounts` is a flow from `source[k]` to `sink[k]`, with an entry for each arc.
    """

    source: Int32Array
    sink: Int32Array
    amounts: Int64Array
    splittings: int


def divergence(flow: Flow, node_count: int) -> Int64Array:
    """What leaves each node, less what enters it."""
    net = np.zeros(node_count, np.int64)
    np.add.at(net, flow.tail, flow.amount)
    np.subtract.at(net, flow.head, flow.amount)
    return net


def extended(flow: Flow, tail: np.ndarray, head: np.ndarray, amount: Int64Array) -> Flow:
    """The flow with these arcs after its own."""
    return Flow(
        np.concatenate([flow.tail, tail], dtype=np.int32),
        np.concatenate([flow.head, head], dtype=np.int32),
        np.concatenate([flow.amount, amount]),
    )


def split_by_pairs(flow: Flow, node_count: int) -> PairFlows:
    """Problem (D): one flow for each source and sink that are joined, in the order of the nodes.

    Each source and sink gets a new node outside it, and every old node is split off. The cycles
    that turn up go to the first pair, so a flow that balances everywhere gives no flows at all.
    """
    net = divergence(flow, node_count)
    ends = np.flatnonzero(net).astype(np.int32)
    outer, sends = node_count + np.arange(len(ends)), net[ends] > 0
    tail, head = np.where(sends, outer, ends), np.where(sends, ends, outer)
    kept = np.arange(node_count + len(ends)) >= node_count
    splitting = split_off(extended(flow, tail, head, np.abs(net[ends])), kept)
    rest, direct = splitting.flow, np.flatnonzero(splitting.alive)
    direct = direct[np.lexsort((rest.head[direct], rest.tail[direct]))]
    shares = np.zeros((len(rest.amount), len(direct)), np.int64)
    shares[direct, np.arange(len(direct))] = rest.amount[direct]
    shares[splitting.closed, :1] = rest.amount[splitting.closed, None]
    unroll(splitting, shares)
    return PairFlows(
        source=ends[rest.tail[direct] - node_count],
        sink=ends[rest.head[direct] - node_count],
        amounts=shares[: len(flow.amount)].T,
        splittings=int(np.count_nonzero(splitting.record[1::2] >= 0)),
    )


def simple_paths(flow: Flow, node_count: int) -> Paths:
    """Simple paths from the sources to the sinks, as arcs. What is left over is a circulation."""
    net = divergence(flow, node_count)
    ends = np.flatnonzero(net)
    tail, head = np.where(net[ends] > 0, 0, ends + 1), np.where(net[ends] > 0, ends + 1, 0)
    shifted = Flow(flow.tail + 1, flow.head + 1, flow.amount)
    paths = peel_paths(extended(shifted, tail, head, np.abs(net[ends])), node_count + 1, 1)
    first_step = paths.first_step - 2 * np.arange(len(paths.first_step))
    return Paths(paths.amount, first_step, paths.steps[paths.steps < len(flow.amount)])


def paths_and_cycles(flow: Flow, node_count: int) -> tuple[Paths, Paths]:
    """Simple paths and simple cycles, as arcs, that add up to the flow. This takes O(VE) time."""
    paths, left = simple_paths(flow, node_count), flow.amount.copy()
    np.subtract.at(left, paths.steps, np.repeat(paths.amount, np.diff(paths.first_step)))
    arcs = np.flatnonzero(left).astype(np.int32)
    arcs = arcs[np.argsort(flow.tail[arcs], kind="stable")]
    circulation = Flow(flow.tail[arcs], flow.head[arcs], left[arcs])
    cycles = _peel_cycles(circulation, np.searchsorted(circulation.tail, np.arange(node_count)))
    return paths, cycles._replace(steps=arcs[cycles.steps])


@kernel
def _peel_cycles(circulation: Flow, live: Int64Array) -> Paths:
    """Divide a circulation into simple cycles.

    The arcs are sorted by tail, and `live` has each node's first. Both are used up.
    """
    tail, head, left = circulation
    amounts, first_step = np.empty(len(left), np.int64), np.zeros(len(left) + 1, np.int64)
    steps, walk = np.empty(len(left), np.int32), np.empty(len(live), np.int32)
    place = np.zeros(len(live), np.int64)
    count = depth = 0
    for start in range(len(left)):
        node = tail[start]
        while depth or left[start]:
            while not left[live[node]]:
                live[node] += 1
            place[node], walk[depth] = depth, live[node]
            node, depth = head[live[node]], depth + 1
            seen = place[node]
            if seen >= depth or tail[walk[seen]] != node:
                continue
            amount, used = left[walk[seen]], first_step[count]
            for k in range(seen, depth):
                amount = min(amount, left[walk[k]])
            if used + depth - seen > len(steps):
                steps = grown(steps, used + depth - seen)
            for k in range(seen, depth):
                left[walk[k]] -= amount
                steps[used + k - seen] = walk[k]
            amounts[count], first_step[count + 1] = amount, used + depth - seen
            count, depth = count + 1, seen
    return Paths(amounts[:count], first_step[: count + 1], steps[: first_step[count]])
