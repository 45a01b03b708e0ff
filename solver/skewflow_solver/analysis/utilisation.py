"""How full shortest-path routing makes each edge, intact and in the worst of some failures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skewflow_solver.analysis.forwarding import Arcs, Failures, Totals, Traffic, add_loads
from skewflow_solver.core.network import INNER, NO_SIDE, ArrayNetwork, Demands
from skewflow_solver.core.paths import by_step
from skewflow_solver.core.step_graph import StepGraph
from skewflow_solver.general.nearest import outlook
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int32Array, Int64Array
from skewflow_solver.runtime.machine import core_count
from skewflow_solver.runtime.stopping import workers

_LOADS_AT_ONCE = 1 << 21  # scenarios times edges, in one batch of failures
_WORK_A_CALL = 1 << 24  # scenarios times edges times destinations, between two chances to stop
_SAME = 1e-11  # Utilisations that differ by this share differ by rounding only.
# A failure's loads are the intact ones plus changes. If it leaves no more than this share of the
# highest utilisation, too many digits have cancelled, and it is routed from nothing.
_CANCELLED = 1e-4


class Routed(NamedTuple):
    """The utilisations in some scenarios, of which the first is the intact network.

    By scenario, there is the `highest` utilisation, the `fullest` edge, and the units of demand
    that are `cut_off`. By edge, there is the `load` in units of capacity in the first scenario,
    the `worst` utilisation, and the first scenario that this is `worst_in`.
    """

    highest: FloatArray
    fullest: Int64Array
    cut_off: Int64Array
    load: FloatArray
    worst: FloatArray
    worst_in: Int64Array

    def then(self, later: "Routed") -> "Routed":
        """These scenarios, and after them the `later` ones."""
        is_worse = later.worst > self.worst * (1 + _SAME)
        return self._replace(
            highest=np.append(self.highest, later.highest),
            fullest=np.append(self.fullest, later.fullest),
            cut_off=np.append(self.cut_off, later.cut_off),
            worst=np.where(is_worse, later.worst, self.worst),
            worst_in=np.where(is_worse, len(self.highest) + later.worst_in, self.worst_in),
        )


def route_by_metric(
    network: ArrayNetwork,
    demands: Demands,
    metric: Int64Array,
    failures: Sequence[Int32Array] = (),
    report: Callable[[int], object] = lambda _: None,
) -> Routed:
    """Send each finite demand from its source, intact and then with each set of edges down.

    The network has no sides. The metrics of its usable edges are positive, and total less than
    2^62. `report` hears of the failures as they are done.
    """
    simulation, cores = _Simulation(network, demands, metric), core_count()
    routed = simulation.run([np.zeros(0, np.int32)])
    size = max(min(_LOADS_AT_ONCE // network.edge_count, -(-len(failures) // (4 * cores))), 1)
    batches = (failures[start : start + size] for start in range(0, len(failures), size))
    with workers(cores) as pool:
        for batch in pool.map(simulation.run, batches):
            routed = routed.then(batch)
            report(len(batch.highest))
    for failure in np.flatnonzero(routed.highest[1:] < _CANCELLED * routed.highest[0]).tolist():
        capacity = network.capacity.copy()
        capacity[failures[failure]] = 0
        afresh = route_by_metric(replace(network, capacity=capacity), demands, metric)
        routed.highest[failure + 1] = afresh.highest[0]
        routed.fullest[failure + 1] = afresh.fullest[0]
    return routed


class _Simulation:
    def __init__(self, network: ArrayNetwork, demands: Demands, metric: Int64Array) -> None:
        graph, origin, destination = _forwarding_graph(network, demands.passable)
        metric = np.pad(metric, (0, len(graph.open) // 2 - len(metric)), constant_values=1)
        self._arcs = Arcs(outlook(graph), outlook(graph, backward=True), graph.open, metric)
        order = np.argsort(demands.target, kind="stable")
        ends = origin[demands.source[order]], destination[demands.target[order]]
        self._traffic, self._unit = Traffic(*ends, demands.units[order]), float(demands.unit)
        self._first_pairs = np.flatnonzero(np.diff(self._traffic.destination, prepend=-1))
        self._width = np.where(network.capacity > 0, network.capacity, np.inf)

    def run(self, failures: Sequence[Int32Array]) -> Routed:
        first = np.cumsum([0, *map(len, failures)])
        down = Failures(first, np.concatenate(failures).astype(np.int32))
        totals = Totals(np.zeros((len(first), len(self._arcs.metric))), np.zeros_like(first))
        starts = self._first_pairs[:: max(_WORK_A_CALL // totals.load.size, 1)]
        for start, stop in pairwise([*starts, None]):
            traffic = Traffic._make(column[start:stop] for column in self._traffic)
            add_loads(self._arcs, traffic, down, totals)
        load = (totals.load[1:] + totals.load[0])[:, : len(self._width)] * self._unit
        utilisation = load / self._width
        highest, worst = utilisation.max(axis=1), utilisation.max(axis=0)
        return Routed(
            highest=highest,
            fullest=(utilisation >= highest[:, np.newaxis] * (1 - _SAME)).argmax(axis=1),
            cut_off=totals.cut_off[1:] + totals.cut_off[0],
            load=load[0].copy(),
            worst=worst,
            worst_in=(utilisation >= worst * (1 - _SAME)).argmax(axis=0),
        )


def _forwarding_graph(
    network: ArrayNetwork, passable: BoolArray
) -> tuple[StepGraph, Int32Array, Int32Array]:
    """A digraph in which any node may be passed through, with each terminal's origin and end.

    A node that may not be passed through has a second one, which its arcs leave from. A terminal of
    several nodes has two more, which further edges join to those. So it sends from the nodes that
    are nearest to the destination, and receives at the nearest.
    """
    nodes, terminals = network.node_count, network.terminal_count
    departure = np.where(passable, np.arange(nodes), nodes + np.cumsum(~passable) - 1)
    members = np.flatnonzero(network.terminal != INNER)
    owner = network.terminal[members]
    is_shared = np.bincount(owner)[owner] > 1
    origin = nodes + (~passable).sum() + np.arange(terminals) * is_shared.any()
    end = origin + terminals * is_shared.any()
    node_count = int(end[-1] + is_shared.any())
    origin[owner[~is_shared]] = departure[members[~is_shared]]
    end[owner[~is_shared]] = members[~is_shared]

    members, owner = members[is_shared], owner[is_shared]
    own_tail = np.append(origin[owner], members)
    own_head = np.append(departure[members], end[owner])
    tail = departure[by_step(network.source, network.target)]
    head = by_step(network.target, network.source)
    is_open = by_step(network.usable, network.usable & (network.source_side == NO_SIDE))
    graph = StepGraph(
        tail=np.append(tail, by_step(own_tail, own_head)).astype(np.int32),
        head=np.append(head, by_step(own_head, own_tail)).astype(np.int32),
        open=np.append(is_open, np.tile([True, False], len(own_tail))),
        node_count=node_count,
        terminals=0,
        lifted=False,
        reversible=False,
    )
    return graph, origin.astype(np.int32), end.astype(np.int32)
