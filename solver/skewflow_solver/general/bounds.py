"""Upper bounds for networks with sides, all in the form of edge lengths."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from skewflow_solver.core.network import INNER, ArrayNetwork
from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.flow.maximum import minimum_cut
from skewflow_solver.flow.residual import FlowProblem
from skewflow_solver.general.nearest import shortest_walk
from skewflow_solver.general.routing import flow_problem
from skewflow_solver.runtime.arrays import Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel


def length_bound(graph: StepGraph, capacity: Int64Array, lengths: Int64Array) -> Fraction | None:
    """The bound that `lengths` prove, or None if some walk has no length."""
    walk = shortest_walk(graph, lengths)
    if not len(walk):
        return Fraction(0)
    shortest = min(sum(lengths[edge_of(walk)].tolist()), 2**52)
    return Fraction(volume(capacity, lengths), shortest) if shortest else None


def volume(capacity: Int64Array, lengths: Int64Array) -> int:
    long = lengths > 0
    return sum(map(int.__mul__, capacity[long].tolist(), lengths[long].tolist()))


def directed_cuts(
    network: ArrayNetwork, graph: StepGraph, region: Int32Array
) -> Iterator[Int64Array]:
    """Lengths that count an edge's steps in a cut which every walk must cross.

    The first cut parts all starts from all ends. It also stops walks from a terminal back to
    itself, which can make it weak. The others avoid that: each terminal gets a cell round its
    isolating cut, and is parted from the ways out of its cell, or from the ways in.
    """
    everyone = np.ones(graph.terminals, np.bool_)
    pooled = flow_problem(graph, np.repeat(network.capacity, 2), everyone, everyone)
    yield _cut_lengths(pooled)
    cell = _cells(network.source, network.target, network.capacity, region)
    crossing = np.repeat(cell[network.source] != cell[network.target], 2)
    within = pooled.forward * (crossing | (graph.head >= 2 * graph.terminals))
    yield _cut_lengths(pooled._replace(head=np.where(crossing, 1, graph.head), forward=within))
    if not graph.reversible:
        within = pooled.forward * (crossing | (graph.tail >= 2 * graph.terminals))
        yield _cut_lengths(pooled._replace(tail=np.where(crossing, 0, graph.tail), forward=within))


def _cut_lengths(problem: FlowProblem) -> Int64Array:
    side = minimum_cut(problem, np.zeros(len(problem.tail), np.int64))
    cut = side[problem.tail] & ~side[problem.head] & (problem.forward > 0)
    return cut[0::2].astype(np.int64) + cut[1::2]


def _cells(
    source: Int32Array, target: Int32Array, capacity: Int64Array, region: Int32Array
) -> Int32Array:
    """Grow the regions, a ring of neighbours at a time, until they meet."""
    used = capacity != 0
    near = np.concatenate([source[used], target[used]])
    order = np.argsort(near, kind="stable")
    first = np.searchsorted(near[order], np.arange(len(region) + 1))
    return _grow(first, np.concatenate([target[used], source[used]])[order], region.copy())


@kernel
def _grow(first: Int64Array, neighbour: Int32Array, cell: Int32Array) -> Int32Array:
    queue = np.empty(len(cell), np.int32)
    done = count = 0
    for node in range(len(cell)):
        if cell[node] != INNER:
            queue[count] = node
            count += 1
    while done < count:
        node = queue[done]
        for other in neighbour[first[node] : first[node + 1]]:
            if cell[other] == INNER:
                cell[other], queue[count] = cell[node], other
                count += 1
        done += 1
    return cell
