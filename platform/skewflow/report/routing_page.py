"""A routing by shortest paths as one HTML page."""

from skewflow.display import grouped, percent
from skewflow.report.context import Context
from skewflow.report.drawing import Marks, draw
from skewflow.report.listings import MOST_ROWS, Listing, load_listing
from skewflow.report.loads import EdgeColumn, Loads
from skewflow.report.shell import page_data, provenance, render
from skewflow.report.words import Words
from skewflow.routing.routing import Routing
from skewflow.routing.simulation import Simulation, State
from skewflow.routing.summary import verdict_lines


def render_routing(routing: Routing, context: Context) -> str:
    found, more = routing.simulation, []
    if found.listed:
        more = [
            EdgeColumn("At worst", lambda edge: percent(found.worst[edge])),
            EdgeColumn("In", lambda edge: found.worst_scenario(edge).label, "text"),
        ]
    terminals = found.problem.terminals
    loads = Loads(routing.network, terminals, found.load, found.utilisation, more=more)
    drawing = draw(loads, Marks(notes=["The loads are those with no failure."] * bool(more)))
    columns = {"Scenario": "text", "Fullest edge": "text", "Cut off": "number"}
    rows = [_scenario_row(state, loads.words) for state in found.listed[:MOST_ROWS]]
    tables = {
        "loads": load_listing(loads, found.fullest_first),
        "scenarios": Listing(columns | {"Utilisation": "bar"}, rows, len(found.listed)),
    }
    return render(
        *("routing.html", loads, drawing, page_data(loads, drawing, tables)),
        routing=routing,
        options=found.options,
        context=context,
        verdict=[*verdict_lines(found)],
        provenance=provenance(found.problem, routing.seconds, Options=_options(found)),
    )


def _scenario_row(state: State, words: Words) -> dict[str, object]:
    """It lights what fails, and the edge that is then the fullest."""
    scenario, utilisation, fullest, cut_off = state
    edge = words.edge(fullest) if utilisation else ""
    return {
        "cells": [scenario.label, edge, grouped(cut_off), percent(utilisation)],
        "size": utilisation,
        "loss": utilisation > 1,
        "edges": [*scenario.subject["edges"], *[fullest] * bool(utilisation)],
        "nodes": scenario.subject["nodes"],
    }


def _options(found: Simulation) -> str:
    """Those that bear on the figures, and are set."""
    own, shared = vars(found.options), vars(found.problem.options)
    chosen = own | {name: shared[name] for name in ("demand_factor", "closed_terminals")}
    chosen["fail"] = "/".join(found.options.fail or ())
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in chosen.items() if value)
