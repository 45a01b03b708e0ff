"""Routing a problem's demands by a metric, in each scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, reduce
from typing import NamedTuple, cast

import numpy as np

from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.column_numbers import edge_metrics
from skewflow.network.amounts import to_decimal, without_noise
from skewflow.posing.demands import PairDemands, refuse_unlimited
from skewflow.posing.problem import Problem
from skewflow.progress import progress_bar
from skewflow.routing.best import Best, best_utilisation
from skewflow.routing.options import RouteOptions
from skewflow.scenarios.demands import demand_tables, table_notes
from skewflow.scenarios.failures import failures
from skewflow.scenarios.scenario import INTACT, Scenario, edge_name, under_each
from skewflow.solving.compiling import start_timing
from skewflow_solver import Demands, FloatArray, Int64Array, Routed, route_by_metric

_DIGITS = 12  # that the simulation's floats are good for


class State(NamedTuple):
    """The network in one scenario, with the `utilisation` of its `fullest_edge`."""

    scenario: Scenario
    utilisation: float
    fullest_edge: int
    cut_off: Decimal


@dataclass(frozen=True, eq=False)
class Simulation:
    """The `states` are each table's intact network, and then its failures.

    By edge, there is the `load` and `utilisation` with no failure, the `worst` utilisation, and the
    number of the state that this is `worst_in`.
    """

    problem: Problem
    options: RouteOptions
    states: Sequence[State]
    load: FloatArray
    utilisation: FloatArray
    worst: FloatArray
    worst_in: Int64Array
    best: Best

    @cached_property
    def worst_first(self) -> list[State]:
        return sorted(self.states, key=lambda state: -state.utilisation)

    @cached_property
    def intact(self) -> list[State]:
        """Each table's state with no failure, the worst first."""
        return [state for state in self.worst_first if "intact" in state.scenario.subject]

    @cached_property
    def listed(self) -> list[State]:
        """The worst first. The intact network is among them only if there are several tables."""
        return [state for state in self.worst_first if state.scenario is not INTACT]

    @cached_property
    def fullest_first(self) -> Int64Array:
        """The edges, by their worst utilisation."""
        return np.argsort(-self.worst, kind="stable")

    def worst_scenario(self, edge: int) -> Scenario:
        return self.states[int(self.worst_in[edge])].scenario

    def edge_label(self, edge: int) -> str:
        return edge_name(self.problem.network, edge, self._node_labels)

    @cached_property
    def _node_labels(self) -> list[str]:
        return self.problem.network.directory.shown()


def simulate(problem: Problem, options: RouteOptions) -> tuple[Simulation, dict[str, float]]:
    """The simulation, and the seconds of its steps: to `route`, and to `solve` for the best."""
    seconds, network = start_timing(), problem.network
    with explained_by(network.notes):
        _refuse_sides(problem)
        refuse_unlimited(problem.options.demands, "it cannot be routed. Give it a number.")
        metric = edge_metrics(network, options.metric, problem.arrays.usable)
        failing = failures(network, options)
    sent = cast(dict[str | None, PairDemands], demand_tables(problem, ordered=True))
    down, parts, cut_off = [each.edges for each in failing], [], []
    with progress_bar("Routing", len(sent) * len(down), "failure") as advance:
        for demands in sent.values():
            arrays = replace(problem, demands=demands).arrays
            wanted = cast(Demands, arrays.demands)
            parts.append(route_by_metric(arrays, wanted, metric.numbers.units, down, advance))
            scale = 10**demands.amounts.decimals
            cut_off += [to_decimal(units, scale) for units in parts[-1].cut_off.tolist()]
    routing_seconds = seconds()["solve"]

    tables, routed = demand_tables(problem), reduce(Routed.then, parts)
    intact = without_noise(np.array([part.highest[0] for part in parts]), _DIGITS).tolist()
    reached = [(tables[name], highest) for name, highest in zip(sent, intact, strict=True)]
    notes = (*network.notes, *metric.notes, *table_notes(problem, tables))
    load = np.max([part.load for part in parts], axis=0) / 10**problem.decimals
    width = np.where(network.capacity > 0, network.capacity / 10**network.decimals, np.inf)
    figures = without_noise(routed.highest, _DIGITS).tolist(), routed.fullest.tolist(), cut_off
    simulation = Simulation(
        problem=replace(problem, network=replace(network, notes=notes)),
        options=options,
        states=[*map(State, under_each([INTACT, *failing], sent), *figures)],
        load=without_noise(load, _DIGITS),
        utilisation=without_noise(load / width, _DIGITS),
        worst=without_noise(routed.worst, _DIGITS),
        worst_in=routed.worst_in,
        best=best_utilisation(problem, reached, options.time_limit),
    )
    steps = seconds()
    steps["solve"] -= routing_seconds
    return simulation, {"route": routing_seconds, **steps}


def _refuse_sides(problem: Problem) -> None:
    network = problem.network
    if network.kind in ("bidirected", "skew-symmetric"):
        raise InputError(
            f"{network.origin}: the network is {network.kind}, so where a path may go on depends "
            "on the side that it came by, and a router chooses by the destination alone. Give an "
            f"undirected, directed or mixed network, or solve with {flag('objective', 'scale')} "
            "for the best routing."
        )
