"""What every kind of page has: the drawing, tables and plots, in one file that works offline."""

from collections import defaultdict
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import jinja2
import numpy as np
from bokeh.embed import json_item
from bokeh.resources import Resources

from skewflow.display import counted, grouped, percent
from skewflow.network.demands import DemandTable
from skewflow.posing.problem import Problem
from skewflow.report import charts, style
from skewflow.report.drawing import Drawing
from skewflow.report.listings import Listing
from skewflow.report.loads import Loads

_EDGES_IN_A_TIP = 4


def page_data(
    loads: Loads, drawing: Drawing, tables: Mapping[str, Listing], **plots: Any
) -> dict[str, Any]:
    """The data that the page's scripts work from. `plots` go by the ids of their elements.

    Nodes and edges keep their numbers, and only those that the page can show are included. A node
    is `[x, y, label, terminal or -1]`, and then its name if that is not its label.
    """
    network, words, terminal = loads.network, loads.words, loads.terminals.by_node
    rows = [row for listing in tables.values() for row in listing.rows]
    edges = sorted({edge for row in rows for edge in row.get("edges", ())})
    ends = np.column_stack([network.source[edges], network.target[edges]])
    used = {node for row in rows for key in ("route", "nodes") for node in row.get(key, ())}
    for nodes in (ends, drawing.ends, drawing.terminal_nodes):
        used.update(nodes.ravel().tolist())
    places = drawing.places.round(4)
    plots = {"map": charts.network_chart(drawing), **plots}
    return {
        "nodes": {
            node: [*places[node].tolist(), words.nodes[node], int(terminal[node])]
            + ([] if words.nodes[node] == words.names[node] else [words.names[node]])
            for node in sorted(used)
        },
        "terminals": words.terminals,
        "edges": dict(zip(edges, ends.tolist(), strict=True)),
        "lines": drawing.ends.tolist(),
        "tips": _tips(loads, drawing),
        "labels": list(drawing.labels.items()),
        "size": drawing.size,
        "sparse": drawing.sparse,
        "listings": {name: vars(listing) for name, listing in tables.items()},
        "plots": {name: json_item(plot) for name, plot in plots.items()},
    }


def render(
    template: str, loads: Loads, drawing: Drawing, data: Mapping[str, Any], **variables: Any
) -> str:
    """Fill in a template that extends `shell.html`, which says what `variables` it needs."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("skewflow.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    policies: dict[str, Any] = environment.policies
    policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {"grouped": grouped, "counted": counted, "percent": percent}
    return environment.get_template(template).render(
        loads=loads,
        network=loads.network,
        drawing=drawing,
        data=data,
        tables=data["listings"],
        style=style,
        bokeh=Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw,
        **variables,
    )


def provenance(problem: Problem, seconds: Mapping[str, float], **own: str) -> dict[str, str]:
    """Where a page's input and figures come from, with its `own` facts in the middle."""
    asked, demands = problem.options.demands, problem.demands
    # A stored run's options have the digest of its demands in place of their table.
    origin = asked.origin if isinstance(asked, DemandTable) else f"content hash {asked}"
    return {
        "Source": problem.network.origin,
        "Reading": "\n".join(problem.network.notes),
        "Demands": "\n".join([origin, *demands.notes]) if demands else "",
        **own,
        "Seconds": ", ".join(f"{step} {time:,.2f}" for step, time in seconds.items()),
        "Software": f"skewflow {version('skewflow')}",
    }


def _tips(loads: Loads, drawing: Drawing) -> list[str]:
    """For each line, its edges with their loads, the fullest first."""
    order, members = loads.fullest_first, defaultdict(list)
    for edge in order[drawing.line[order] >= 0].tolist():
        members[drawing.line[edge]].append(edge)

    def tip(edges: list[int]) -> str:
        lines = [*map(loads.tip, edges[:_EDGES_IN_A_TIP])]
        more = len(edges) - len(lines)
        return "\n".join(lines) + (f"\nand {more:,} more" if more else "")

    return [tip(members[line]) for line in range(len(drawing.ends))]
