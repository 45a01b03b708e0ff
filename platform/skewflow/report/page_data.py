"""What the page's scripts work from."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from skewflow.report.drawing import Drawing
from skewflow.report.listings import Listing
from skewflow.report.words import Words
from skewflow.solving.solution import Solution

_EDGES_IN_A_TIP = 4


def page_data(
    solution: Solution, words: Words, drawing: Drawing, listings: Mapping[str, Listing]
) -> dict[str, Any]:
    """The data that the page's scripts work from.

    Nodes and edges keep their numbers, and only those that the page can show are included. A node
    is `[x, y, label, terminal or -1]`, and then its name if that is not its label.
    """
    network, terminal = solution.network, solution.problem.arrays.terminal
    rows = [row for listing in listings.values() for row in listing.rows]
    edges = sorted({edge for row in rows for edge in row.get("edges", ())})
    ends = np.column_stack([network.source[edges], network.target[edges]])
    used = {node for row in rows for key in ("route", "nodes") for node in row.get(key, ())}
    for nodes in (ends, drawing.ends, drawing.terminal_nodes):
        used.update(nodes.ravel().tolist())
    places = drawing.places.round(4)
    planning = {"ordered": solution.has_ordered_pairs, "uses": _node_tips(solution, words, used)}
    return {
        **(planning if solution.problem.options.is_planning else {}),
        "nodes": {
            node: [*places[node].tolist(), words.nodes[node], int(terminal[node])]
            + ([] if words.nodes[node] == words.names[node] else [words.names[node]])
            for node in sorted(used)
        },
        "terminals": words.terminals,
        "edges": dict(zip(edges, ends.tolist(), strict=True)),
        "lines": drawing.ends.tolist(),
        "tips": _tips(solution, words, drawing),
        "labels": list(drawing.labels.items()),
        "size": drawing.size,
        "sparse": drawing.sparse,
        "listings": {name: vars(listing) for name, listing in listings.items()},
    }


def _node_tips(solution: Solution, words: Words, nodes: set[int]) -> dict[int, str]:
    """Each node's load against its capacity, or whichever of the two is known."""
    has_limits, capacities = solution.problem.node_capacity is not None, solution.node_capacities
    load = solution.node_load_units if solution.has_paths else None
    uses = {node: words.use(capacities, load, node) for node in nodes}
    if load is None:
        return {node: f"capacity {most}" for node, (_, most) in uses.items() if has_limits}
    return {node: f"load {own}" + f" of {most}" * has_limits for node, (own, most) in uses.items()}


def _tips(solution: Solution, words: Words, drawing: Drawing) -> list[str]:
    """For each line, its edges with their loads, the most loaded first."""
    load = solution.load_units if solution.has_paths else None
    drawn, members = np.flatnonzero(drawing.line >= 0), defaultdict(list)
    by_load = drawn if load is None else drawn[np.argsort(-load[drawn], kind="stable")]
    for edge in by_load.tolist():
        members[drawing.line[edge]].append(edge)

    def tip(edges: list[int]) -> str:
        lines = []
        for edge in edges[:_EDGES_IN_A_TIP]:
            own, most = words.use(solution.network.capacities, load, edge)
            lines.append(f"{words.edge(edge)}: {f'{own} of' if own else 'capacity'} {most}")
        more = len(edges) - len(lines)
        return "\n".join(lines) + (f"\nand {more:,} more" if more else "")

    return [tip(members[line]) for line in range(len(drawing.ends))]
