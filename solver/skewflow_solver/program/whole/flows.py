"""The flows that an integer program chooses among: the paths at hand, or all that there are.

A branch and bound proves something only if it has all its columns from the start. So the complete
form has a flow on each step, in *classes* that share where they start: one for each origin of
demands, or for each of `StepGraph.splits`. A class balances at every node of the `site_graph`.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csc_array, hstack

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import INNER
from skewflow_solver.core.paths import join_paths
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.core.steps import edge_of
from skewflow_solver.flow.peel import Flow, peel_paths
from skewflow_solver.general.pair_routes import site_graph
from skewflow_solver.program.model import Program, counted
from skewflow_solver.program.solution import Columns
from skewflow_solver.runtime.arrays import BoolArray, Int32Array, Int64Array

NOTHING = -1
_SOURCE, _SINK, _FIRST_STATE = 0, 1, 2


class Flows(NamedTuple):
    """Variables, each with the rows that it `uses` and any `commodity` that it delivers.

    They must have `balance @ x == 0`, and `paths` then gives their paths.
    """

    uses: csc_array
    commodity: Int64Array
    balance: csc_array
    paths: Callable[[Int64Array], Paths]
    is_complete: bool


class _Class(NamedTuple):
    """A digraph's arcs. Those from `_SOURCE` or to `_SINK` have no `step`."""

    tail: Int32Array
    head: Int32Array
    step: Int32Array
    commodity: Int64Array


def along_paths(columns: Columns) -> Flows:
    columns = columns.chosen(~columns.empty)
    no_rows = csc_array((0, len(columns.amount)))
    return Flows(
        columns.uses, columns.commodity, no_rows, lambda x: columns.paths._replace(amount=x), False
    )


def complete_size(program: Program) -> int:
    """About how many variables the complete form has."""
    graph, demands = step_graph(program.routable), program.network.demands
    classes = len(graph.splits() if demands is None else np.unique(demands.source))
    return classes * int(graph.open.sum())


def along_all_steps(program: Program) -> Flows:
    network, (graph, sites) = program.network, site_graph(program.routable)
    nodes, classes, is_terminal = graph.node_count + _FIRST_STATE, [], sites.terminal != INNER
    for is_origin, commodity in _origins_and_targets(program):
        starts = is_terminal & is_origin[sites.terminal]
        ends = is_terminal & (commodity[sites.terminal] != NOTHING)
        usable = (sites.passable | starts)[graph.tail] & (sites.passable | ends)[graph.head]
        steps, first, last = map(np.flatnonzero, (graph.open & usable, starts, ends))
        tail = np.concatenate([graph.tail[steps], 0 * first + _SOURCE - _FIRST_STATE, last])
        head = np.concatenate([graph.head[steps], first, 0 * last + _SINK - _FIRST_STATE])
        step, delivers = np.full(len(tail), NOTHING, np.int32), np.full(len(tail), NOTHING)
        step[: len(steps)] = steps
        delivers[len(tail) - len(last) :] = commodity[sites.terminal[last]]
        tail, head = ((end + _FIRST_STATE).astype(np.int32) for end in (tail, head))
        classes.append(_Class(tail, head, step, delivers))

    def uses(arcs: _Class) -> csc_array:
        """An arc takes its edge, and visits the node that it leads to."""
        members = len(network.limits)
        taken = at_most_one(np.where(arcs.step == NOTHING, NOTHING, edge_of(arcs.step)), members)
        if network.node_capacity is not None:
            node = network.edge_count + sites.node[arcs.head - _FIRST_STATE]
            taken += at_most_one(np.where(arcs.head == _SINK, NOTHING, node), members)
        return program.weights @ taken

    def paths(x: Int64Array) -> Paths:
        amounts = np.split(x, np.cumsum([len(arcs.step) for arcs in classes])[:-1])
        return join_paths([_peeled(*each, nodes) for each in zip(classes, amounts, strict=True)])

    balances = [
        (at_most_one(arcs.head, nodes) - at_most_one(arcs.tail, nodes))[_FIRST_STATE:]
        for arcs in classes
    ]
    commodity = np.concatenate([arcs.commodity for arcs in classes])
    return Flows(hstack([*map(uses, classes)]), commodity, block_diag(balances), paths, True)


def at_most_one(row: Int32Array | Int64Array, rows: int) -> csc_array:
    """The matrix whose column `k` has a 1 in `row[k]`, unless that is `NOTHING`."""
    return counted(row[row != NOTHING], np.append(0, np.cumsum(row != NOTHING)), rows)


def _origins_and_targets(program: Program) -> Iterator[tuple[BoolArray, Int64Array]]:
    """For each class, by terminal: whether it starts there, and what it delivers there."""
    network, demands = program.network, program.network.demands
    if demands is None:
        yield from ((near, np.where(near, NOTHING, 0)) for near in step_graph(network).splits())
        return
    for origin in np.unique(demands.source):
        pairs, commodity = (
            np.flatnonzero(demands.source == origin),
            np.full(network.terminal_count, NOTHING),
        )
        commodity[demands.target[pairs]] = pairs
        yield np.arange(network.terminal_count) == origin, commodity


def _peeled(arcs: _Class, amount: Int64Array, nodes: int) -> Paths:
    """The paths of a class's flow, without the first and last arc of each."""
    paths = peel_paths(Flow(arcs.tail, arcs.head, amount), nodes, _FIRST_STATE)
    steps, first_step = (
        arcs.step[paths.steps],
        paths.first_step - 2 * np.arange(len(paths.first_step)),
    )
    return Paths(paths.amount, first_step, steps[steps != NOTHING])
