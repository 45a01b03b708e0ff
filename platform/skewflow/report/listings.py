"""The page's tables. Choosing a row lights its `route`, `edges` and `nodes` on the drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from itertools import pairwise
from typing import Any

import numpy as np

from skewflow.report.context import Scenario
from skewflow.report.words import Words, grouped
from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.paths import choose_paths
from skewflow_solver.tally import path_batches

MOST_ROWS, MOST_PATHS, MOST_STEPS = 20_000, 50_000, 600_000
_MOST_LIT = 200_000

Row = dict[str, Any]


@dataclass(frozen=True)
class Listing:
    """The first `rows` of `count`. A row has `cells`, and the `size` of its bar.

    A full bar is the largest size, unless the row says what its size is `of`.
    A column is of the kind `text`, `number`, or `bar` for the number that has the bar.
    """

    columns: dict[str, str]
    rows: list[Row]
    count: int


def end_columns(solution: Solution) -> dict[str, str]:
    """The columns for the two terminals of a pair."""
    titles = ("From", "To") if solution.has_ordered_pairs else ("Between", "And")
    return dict.fromkeys(titles, "text")


def path_listing(solution: Solution, words: Words, rank: Int64Array | None = None) -> Listing:
    """The table of paths. The page spells out each `route`, in the second column.

    If not all fit, it keeps those of the lowest `rank`, or else the widest.
    """
    paths, ordered = solution.path_arrays, solution.has_ordered_pairs
    order = np.argsort(-paths.amount if rank is None else rank, kind="stable")[:MOST_PATHS]
    fitting = np.searchsorted(np.cumsum(np.diff(paths.first_step)[order]), MOST_STEPS, "right")
    chosen = np.zeros(len(paths.amount), np.bool_)
    chosen[order[: max(fitting, 1)]] = True
    numbers, rows = np.flatnonzero(chosen), []
    for batch in path_batches(solution.problem.arrays, choose_paths(paths, chosen), MOST_STEPS):
        nodes = batch.nodes.tolist()
        for k, (start, stop) in enumerate(pairwise(batch.first_node.tolist())):
            amount, ends = int(batch.amount[k]), [int(batch.source[k]), int(batch.target[k])]
            rows.append(
                {
                    "cells": [str(numbers[batch.first + k]), "", words.amount(amount)],
                    "size": amount,
                    "route": nodes[start:stop],
                    "pair": ends if ordered else sorted(ends),
                }
            )
    rows.sort(key=lambda row: -row["size"])
    return Listing({"Path": "number", "Route": "text", "Amount": "bar"}, rows, len(paths.amount))


def pair_listing(solution: Solution, words: Words) -> Listing:
    pairs, names = solution.pair_flows, words.terminals
    rows = [
        {"cells": [names[s], names[t], words.amount(size)], "size": size, "pair": [s, t]}
        for s, t, size in zip(*(part[:MOST_ROWS].tolist() for part in pairs), strict=True)
    ]
    return Listing(end_columns(solution) | {"Amount": "bar"}, rows, len(pairs.amount))


def cut_listing(solution: Solution, words: Words) -> Listing:
    cuts = solution.cut_tally
    tightest = cuts.tightest(MOST_ROWS)
    most = _MOST_LIT // min(len(tightest), 100)
    rows = []
    for terminal in tightest:
        edges, nodes = cuts.edges_of(terminal), cuts.nodes_of(terminal)
        counts = f"{len(nodes):,}", f"{len(edges):,}"
        rows.append(
            {
                "cells": [words.terminals[terminal], *counts, words.cut_capacity(terminal)],
                "size": max(int(cuts.capacity[terminal]), 0),
                "edges": edges[:most].tolist(),
                "nodes": nodes[:most].tolist(),
                "partly": max(len(edges), len(nodes)) > most,
            }
        )
    columns = {"Terminal": "text", "Nodes inside": "number", "Edges": "number", "Capacity": "bar"}
    return Listing(columns, rows, len(cuts.capacity))


def bottleneck_listing(solution: Solution, words: Words, edges: Int32Array) -> Listing:
    network, region = solution.network, solution.multiflow.proof.region
    rows = []
    for edge in edges[:MOST_ROWS].tolist():
        sides = {int(region[end[edge]]) for end in (network.source, network.target)}
        cuts = ", ".join(words.terminals[t] for t in sorted(sides) if t >= 0 and len(sides) > 1)
        rows.append(
            {
                "cells": [str(edge), words.edge(edge), cuts, words.capacity(edge)],
                "size": int(network.capacity[edge]),
                "edges": [edge],
            }
        )
    columns = {"Edge": "number", "Joins": "text", "In the cut of": "text", "Capacity": "bar"}
    return Listing(columns, rows, len(edges))


def scenario_listing(solution: Solution, scenarios: Sequence[Scenario]) -> Listing:
    title, base = (
        ("Value", solution.value) if solution.factor is None else ("Factor", solution.factor)
    )
    rows = []
    for rank, scenario in enumerate(scenarios[:MOST_ROWS], 1):
        change, outcome = Decimal(0), [scenario.status, ""]
        if scenario.value is not None and scenario.value.is_finite():
            with localcontext(prec=MAX_PREC):
                change = (scenario.value - base).normalize()
            share = f" ({change / base:+.1%})" if base else ""
            value = ("" if scenario.status == "optimal" else "at least ") + grouped(scenario.value)
            outcome = [value, f"{change:+,f}{share}" if change else "0"]
        rows.append(
            {
                "cells": [str(rank), scenario.name, *outcome],
                "size": float(abs(change)),
                "loss": change < 0,
                "edges": list(scenario.edges),
                "nodes": list(scenario.nodes),
            }
        )
    columns = {"Rank": "number", "Scenario": "text", title: "number", "Change": "bar"}
    return Listing(columns, rows, len(scenarios))
