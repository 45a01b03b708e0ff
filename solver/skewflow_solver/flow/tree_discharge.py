"""Goldberg and Tarjan's push-relabel on dynamic trees (1988).

A node's downhill arc may join it to a tree, and excess then crosses a whole path of that tree at
once. Only roots hold excess. No tree has more than 2 + V^2/E nodes, which gives a maximum flow in
O(VE log(2 + V^2/E)) time.
"""

from typing import NamedTuple

import numpy as np

from skewflow_solver.flow import dynamic_trees as trees
from skewflow_solver.flow.labels import Labels, Round, is_downhill, lowest_arc, relabel_work
from skewflow_solver.flow.residual import Residual, carry, head_of
from skewflow_solver.runtime.arrays import BoolArray, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel

_FRONT, _BACK = 0, 1


class _Work(NamedTuple):
    """While an arc is in a tree, its room is kept there, and the graph's is out of date."""

    graph: Residual
    labels: Labels
    forest: trees.Forest
    has_parent: BoolArray  # Such a node's current arc leads to its parent.
    is_queued: BoolArray
    ends: Int64Array  # of the queue, which is a ring


def discharge_on_trees(graph: Residual, labels: Labels, begun: Round, budget: int) -> Round:
    """Go on with a round until relabelling has scanned `budget` arcs, and update the graph."""
    nodes = len(graph.excess)
    is_active = (graph.excess > 0) & (labels.distance[:nodes] < nodes)
    ends = np.array([0, np.count_nonzero(is_active)], np.int64)
    labels.queue[: ends[_BACK]] = np.flatnonzero(is_active)
    forest = trees.single_nodes(nodes)
    work = _Work(graph, labels, forest, np.zeros(nodes, np.bool_), is_active, ends)
    pushes, scans = _discharge(work, 2 + nodes**2 // len(graph.link), budget - begun.scans)
    pushes += begun.pushes + int(forest.rotations[0])
    return Round(int(ends[_BACK] - ends[_FRONT]) % (nodes + 1), pushes, begun.scans + scans)


@kernel
def _discharge(work: _Work, largest_tree: int, budget: int) -> tuple[int, int]:
    """Returns the number of pushes, and that of the arcs scanned to relabel."""
    graph, labels, forest, has_parent, is_queued, ends = work
    excess, current, nodes = graph.excess, labels.current, len(graph.excess)
    pushes = scans = 0
    while ends[_FRONT] != ends[_BACK] and scans < budget:
        node = int(labels.queue[ends[_FRONT]])
        ends[_FRONT] = (ends[_FRONT] + 1) % (nodes + 1)
        is_queued[node] = False
        while excess[node] and current[node] < graph.first_arc[node + 1]:
            arc = int(current[node])
            if not is_downhill(graph, labels.distance, arc, labels.distance[node]):
                current[node] += 1
                continue
            head = int(head_of(graph.link[arc]))
            if trees.tree_size(forest, node) + trees.tree_size(forest, head) <= largest_tree:
                trees.link(forest, node, head, graph.room[arc])
                has_parent[node] = True
                _send(work, node)
            else:
                amount = min(excess[node], graph.room[arc])
                carry(graph, arc, amount)
                excess[node] -= amount
                excess[head] += amount
                _send(work, head)
                _queue_if_active(work, head)
            pushes += 1
        if excess[node]:
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                child = int(head_of(graph.link[arc]))
                if has_parent[child] and current[child] == graph.reverse[arc]:
                    _cut(work, child)
            labels.distance[node], current[node] = lowest_arc(graph, labels.distance, node)
            scans += relabel_work(graph, node)
            _queue_if_active(work, node)
    for node in range(nodes):
        if has_parent[node]:
            _cut(work, node)
    return pushes, scans


@kernel
def _send(work: _Work, node: int) -> None:
    """Move a node's excess up its tree, cutting arcs that fill, until it has none or is a root."""
    excess = work.graph.excess
    while excess[node] > 0 and work.has_parent[node]:
        root, amount = trees.send_to_root(work.forest, node, excess[node])
        excess[node] -= amount
        excess[root] += amount
        _queue_if_active(work, root)
        full = trees.highest_full(work.forest, node)
        while full != trees.NONE:
            _cut(work, full)
            full = trees.highest_full(work.forest, node)


@helper
def _cut(work: _Work, node: int) -> None:
    """Take a node's arc out of its tree, and tell the graph what it has carried there."""
    arc = work.labels.current[node]
    carry(work.graph, arc, work.graph.room[arc] - trees.cut(work.forest, node))
    work.has_parent[node] = False


@helper
def _queue_if_active(work: _Work, node: int) -> None:
    nodes = len(work.is_queued)
    is_active = work.graph.excess[node] > 0 and work.labels.distance[node] < nodes
    if is_active and not work.is_queued[node]:
        work.labels.queue[work.ends[_BACK]] = node
        work.ends[_BACK] = (work.ends[_BACK] + 1) % (nodes + 1)
        work.is_queued[node] = True
