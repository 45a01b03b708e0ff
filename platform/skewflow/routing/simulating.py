"""Routing a problem's demands by a metric, in each scenario."""

from dataclasses import replace
from functools import reduce
from typing import cast

import numpy as np

from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.column_numbers import edge_metrics
from skewflow.network.amounts import to_decimal
from skewflow.posing.demands import PairDemands, refuse_unlimited
from skewflow.posing.problem import Problem
from skewflow.progress import progress_bar
from skewflow.routing.best import best_utilisation
from skewflow.routing.options import RouteOptions
from skewflow.routing.routing import Routing
from skewflow.scenarios.demands import demand_tables, table_notes
from skewflow.scenarios.failures import failures
from skewflow.scenarios.scenario import INTACT, under_each
from skewflow.solving.compiling import start_timing
from skewflow_solver import Demands, Routed, route_by_metric


def simulate(problem: Problem, options: RouteOptions) -> Routing:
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

    tables = demand_tables(problem)
    reached = [(tables[name], part.highest[0]) for name, part in zip(sent, parts, strict=True)]
    best = best_utilisation(problem, reached, options.time_limit)
    notes = (*network.notes, *metric.notes, *table_notes(problem, tables))
    load = np.max([part.load for part in parts], axis=0) / 10**problem.decimals
    return Routing(
        problem=replace(problem, network=replace(network, notes=notes)),
        options=options,
        _scenarios=under_each([INTACT, *failing], sent),
        _routed=reduce(Routed.then, parts)._replace(load=load),
        _cut_off=cut_off,
        _best=best,
        seconds={**seconds(), "route": routing_seconds},
    )


def _refuse_sides(problem: Problem) -> None:
    network = problem.network
    if network.kind in ("bidirected", "skew-symmetric"):
        raise InputError(
            f"{network.origin}: the network is {network.kind}, so where a path may go on depends "
            "on the side that it came by, and a router chooses by the destination alone. Give an "
            f"undirected, directed or mixed network, or solve with {flag('objective', 'scale')} "
            "for the best routing."
        )
