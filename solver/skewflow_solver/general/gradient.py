"""The gradient method: flows and lengths near the optimum, at a small cost for each edge.

It is the primal-dual hybrid gradient method with Halpern's anchoring and restarts, on the program
with a commodity for each of `StepGraph.splits`. The primal is each commodity's flow on each step,
kept within the edge's capacity. The dual is each commodity's potential, 0 where it starts and 1
where it ends. Any potentials give valid lengths: an edge is as long as the steepest rise along it.

A row of an array holds `LANES` commodities. A node has as many rows as that takes, and an edge has
as many for each of its ways.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.paths import join_paths
from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.flow.maximum import maximum_flow
from skewflow_solver.general.routing import flow_problem, peel_steps
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, IndexArray, Int64Array
from skewflow_solver.runtime.kernels import helper, kernel
from skewflow_solver.runtime.lanes import (
    LANES,
    Floats,
    Rows,
    in_every_lane,
    is_positive,
    load,
    positive_part,
    store,
    total,
    zero_rows,
)
from skewflow_solver.runtime.stopping import checkpoint, should_stop, workers

_BARRED = 8.0  # a potential far enough outside [0, 1] to keep a commodity away
_MOST_PACE = 2.0  # step sizes follow the capacities, up to this many units
_ROWS_FOR_THREADS = 200_000
_FLOWS_AT_ONCE = 2  # each needs a residual graph of its own


class _Edges(NamedTuple):
    """A run of edges that one thread works on. Each edge has `slots` rows."""

    slots: int
    capacity: Floats
    pace: Floats
    tail: IndexArray  # by row: a row of the nodes
    head: IndexArray
    flow: Rows
    anchor: Rows
    surplus: Rows  # by row of the nodes: what these edges bring, less what they take


class _Nodes(NamedTuple):
    pace: Floats  # by row; 0 at a terminal, whose potential is fixed
    potential: Rows
    anchor: Rows


class _Mix(NamedTuple):
    """The shares of the plain next point, the present one and the anchor in the next point."""

    new: np.float32
    old: np.float32
    anchor: np.float32


class GradientMethod:
    """The method's state. `unit` is a typical capacity of the edges that will be full.

    A change travels about an edge with each step, so a `period` between restarts should be a few
    times the steps of a path. `imbalance` is how much flow the last period left at inner nodes.
    """

    def __init__(self, graph: StepGraph, capacity: Int64Array, unit: float, period: int) -> None:
        self._unit, self._period, self._edge_count = unit, period, len(capacity)
        self.imbalance = np.inf
        near = np.column_stack(graph.splits())
        self._commodities, groups = near.shape[1], -(-near.shape[1] // LANES)
        self._edges = np.flatnonzero(graph.open[0::2] | graph.open[1::2])
        self._steps = 2 * self._edges[:, None] + np.arange(1 + graph.open[1::2].any())
        # A closed step leads from a terminal to itself, which no commodity does.
        tail = np.where(graph.open[self._steps], graph.tail[self._steps], 0)
        head = np.where(graph.open[self._steps], graph.head[self._steps], 1)
        width = (capacity[self._edges] / unit).astype(np.float32)
        pace = np.minimum(width, np.float32(_MOST_PACE))
        self._nodes = _first_nodes(graph, near, np.hstack([tail, head]), pace)
        threads = 2 if tail.size * groups >= _ROWS_FOR_THREADS else 1
        runs = (np.array_split(by_edge, threads) for by_edge in (width, pace / 2, tail, head))
        self._surpluses = zero_rows(threads * len(self._nodes.pace))
        surpluses = np.split(self._surpluses, threads)
        self._runs = list(map(partial(_first_edges, groups), *runs, surpluses))

    def run_period(self) -> None:
        """Take a period's steps, or as many as the caller's deadline allows, and restart there."""
        with workers(1) as pool:
            for count in range(1, self._period + 1):
                last = count == self._period or should_stop()
                share = count / (count + 1)
                mix = _Mix(*map(np.float32, (1, 0, 0) if last else (2 * share, -share, 1 - share)))
                others = [pool.submit(_move_flows, run, self._nodes, mix) for run in self._runs[1:]]
                _move_flows(self._runs[0], self._nodes, mix)
                for other in others:
                    other.result()
                self.imbalance = self._unit * _move_potentials(self._nodes, self._surpluses, mix)
                if last:
                    break
        self._nodes.anchor[:] = self._nodes.potential
        for run in self._runs:
            run.anchor[:] = run.flow

    def lengths(self) -> FloatArray:
        lengths, potential = np.zeros(self._edge_count), self._nodes.potential
        lengths[self._edges] = np.concatenate([_rises(run, potential) for run in self._runs])
        return lengths

    def flows(self, denominator: int) -> Iterator[FloatArray]:
        """Each commodity's flow by step, in units of `1 / denominator`."""
        for commodity in range(self._commodities):
            flow = np.zeros(2 * self._edge_count)
            flow[self._steps] = np.concatenate(
                [
                    run.flow.reshape(len(run.pace), self._steps.shape[1], -1)[:, :, commodity]
                    for run in self._runs
                ]
            )
            yield flow * (self._unit * denominator)


def fit_flows(graph: StepGraph, capacity: Int64Array, flows: Iterable[FloatArray]) -> Paths:
    """Paths for `flows`, which are by step, one for each of `StepGraph.splits`.

    Each flow's share of `capacity` is rounded, and a maximum flow is taken inside that share.
    """

    def paths_within(room: Int64Array, near: BoolArray) -> Paths:
        return peel_steps(graph, maximum_flow(flow_problem(graph, room, near, ~near)))

    left, wanted, parts = capacity.copy(), np.zeros(len(capacity)), []
    with workers(_FLOWS_AT_ONCE) as pool:
        for near, amounts in zip(graph.splits(), flows, strict=True):
            checkpoint()
            room = np.empty(len(amounts), np.int64)
            for way in range(2):
                before = np.rint(wanted)
                wanted += np.maximum(amounts[way::2], 0)
                share = np.minimum(np.rint(wanted) - before, 2.0**62).astype(np.int64)
                room[way::2] = np.minimum(share, left)
                left -= room[way::2]
            parts.append(pool.submit(paths_within, room, near))
        return join_paths([part.result() for part in parts])


def _first_nodes(graph: StepGraph, near: np.ndarray, ends: np.ndarray, pace: Floats) -> _Nodes:
    """The nodes' start. `near` is by terminal and commodity, and `ends` has a row for each edge."""
    commodities, first_inner = near.shape[1], 2 * graph.terminals
    groups = -(-commodities // LANES)
    weight = sum(np.bincount(end, pace, graph.node_count) for end in ends.T)
    node_pace = (0.99 / np.maximum(weight, 1e-30)).astype(np.float32)
    node_pace[:first_inner] = 0
    rows = groups * graph.node_count
    nodes = _Nodes(np.repeat(node_pace, groups), zero_rows(rows), zero_rows(rows))
    potential = nodes.potential.reshape(graph.node_count, -1)[:, :commodities]
    potential[0:first_inner:2] = np.where(near, 0, _BARRED)
    potential[1:first_inner:2] = np.where(near, -_BARRED, 1)
    potential[first_inner:] = 0.5
    nodes.anchor[:] = nodes.potential
    return nodes


def _first_edges(
    groups: int, capacity: Floats, pace: Floats, tail: np.ndarray, head: np.ndarray, surplus: Rows
) -> _Edges:
    """A run of edges with no flow. `tail` and `head` are nodes, by edge and way."""
    slots, rows = tail.shape[1] * groups, tail.size * groups
    tail, head = (
        (groups * end[:, :, None] + np.arange(groups)).ravel().astype(np.uint32)
        for end in (tail, head)
    )
    return _Edges(slots, capacity, pace, tail, head, zero_rows(rows), zero_rows(rows), surplus)


@helper
def _mixed(mix: _Mix, new: Floats, old: Floats, anchor: Floats) -> Floats:
    kept = in_every_lane(mix.old) * old + in_every_lane(mix.anchor) * anchor
    mixed: Floats = in_every_lane(mix.new) * new + kept
    return mixed


@kernel
def _move_flows(edges: _Edges, nodes: _Nodes, mix: _Mix) -> None:
    """Let each flow grow by its rise, as far as the edge has room, and note the nodes' surplus."""
    wanted = np.empty((edges.slots, LANES), np.float32)
    # The usual counts are spelled out, so that the compiler unrolls the loops for them.
    if edges.slots == 1:
        _move_each_flow(edges, nodes.potential, mix, wanted, 1)
    elif edges.slots == 2:
        _move_each_flow(edges, nodes.potential, mix, wanted, 2)
    else:
        _move_each_flow(edges, nodes.potential, mix, wanted, edges.slots)


@helper
def _move_each_flow(edges: _Edges, potential: Rows, mix: _Mix, wanted: Rows, slots: int) -> None:
    surplus = edges.surplus
    for edge in range(len(edges.capacity)):
        pace, over = in_every_lane(edges.pace[edge]), -edges.capacity[edge]
        for slot in range(slots):
            row = np.uint32(slots * edge + slot)
            rise = load(potential, edges.head[row]) - load(potential, edges.tail[row])
            lanes = positive_part(load(edges.flow, row) + pace * rise)
            store(wanted, np.uint32(slot), lanes)
            over += total(lanes)
        if over > 0:
            _lower_to_fit(wanted, slots, edges.capacity[edge], over)
        for slot in range(slots):
            row = np.uint32(slots * edge + slot)
            old, new = load(edges.flow, row), load(wanted, np.uint32(slot))
            tail, head, ahead = edges.tail[row], edges.head[row], new + new - old
            store(surplus, head, load(surplus, head) + ahead)
            store(surplus, tail, load(surplus, tail) - ahead)
            store(edges.flow, row, _mixed(mix, new, old, load(edges.anchor, row)))


@helper
def _lower_to_fit(wanted: Rows, slots: int, capacity: np.float32, over: np.float32) -> None:
    """Lower all positive flows alike until they add up to `capacity` (Michelot's projection)."""
    before = np.float32(0)
    while over > 0:
        count = np.float32(0)
        for slot in range(slots):
            count += total(is_positive(load(wanted, np.uint32(slot))))
        if count == before:
            return
        lowered, before, over = in_every_lane(over / count), count, -capacity
        for slot in range(slots):
            lanes = positive_part(load(wanted, np.uint32(slot)) - lowered)
            store(wanted, np.uint32(slot), lanes)
            over += total(lanes)


@kernel
def _move_potentials(nodes: _Nodes, surpluses: Rows, mix: _Mix) -> float:
    """Lower each potential by its surplus, and clear that. Returns the sum of the positive ones."""
    nothing = in_every_lane(np.float32(0))
    imbalance = nothing
    for place in range(len(nodes.pace)):
        row, surplus = np.uint32(place), nothing
        for part in range(place, len(surpluses), len(nodes.pace)):  # one for each run of edges
            surplus = surplus + load(surpluses, np.uint32(part))
            store(surpluses, np.uint32(part), nothing)
        if nodes.pace[row]:
            old = load(nodes.potential, row)
            new = old - in_every_lane(nodes.pace[row]) * surplus
            store(nodes.potential, row, _mixed(mix, new, old, load(nodes.anchor, row)))
            imbalance = imbalance + positive_part(surplus)
    return float(total(imbalance))


@kernel
def _rises(edges: _Edges, potential: Rows) -> FloatArray:
    """For each edge, the steepest rise of any commodity along it, or 0."""
    steepest = np.zeros(len(edges.capacity))
    for row in range(len(edges.tail)):
        edge = row // edges.slots
        for lane in range(LANES):
            rise = potential[edges.head[row], lane] - potential[edges.tail[row], lane]
            steepest[edge] = max(steepest[edge], rise)
    return steepest
