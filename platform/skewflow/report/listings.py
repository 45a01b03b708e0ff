"""The page's tables. Choosing a row lights its `route`, `edges` and `nodes` on the drawing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from skewflow.display import grouped, rounded
from skewflow.network.amounts import Amounts
from skewflow.report.loads import EdgeColumn, Loads
from skewflow.report.words import Words
from skewflow.results import tables
from skewflow.results.columns import Column, Columns, Lists, Names, cells_of, taken
from skewflow.results.figures import change, score_name
from skewflow.results.highlights import odd_component_name
from skewflow.solving.solution import Solution
from skewflow.sweeps.outcome import Answered, Outcome
from skewflow_solver import CutTally, Int32Array, Int64Array, choose_paths, path_batches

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


def listing_of(
    columns: Mapping[str, Column | list[Any]], bar: str, count: int, **lit: Iterable[Any]
) -> Listing:
    """A table of these columns by their titles. `lit` gives further fields of each row.

    Names and lists of text are text, and the rest are numbers. Unless `lit` has a `size`, the
    column `bar` gives it.
    """
    cells = {
        title: column if isinstance(column, list) else cells_of(column, "labels")
        for title, column in columns.items()
    }
    lit = {"size": (max(float(size), 0) if size < inf else 0 for size in cells[bar]), **lit}
    rows = [
        {"cells": [_text(cell, row) for cell in row], **dict(zip(lit, more, strict=True))}
        for row, *more in zip(zip(*cells.values(), strict=True), *lit.values(), strict=False)
    ]
    kinds = {
        title: "text" if isinstance(c, Names | list) else "number" for title, c in columns.items()
    }
    return Listing(kinds | {bar: "bar"}, rows, count)


def _text(cell: object, row: Sequence[object]) -> str:
    if isinstance(cell, Decimal):
        return grouped(cell, *row)
    return "" if cell is None else str(cell)


def pair_listing(
    solution: Solution, pairs: Columns, count: int, titles: Mapping[str, str]
) -> Listing:
    """The first of `count` pairs, with the columns that `titles` names. The last has the bar."""
    source, target = (cast(Names, pairs[end]) for end in ("source", "target"))
    ends = ("From", "To") if solution.has_ordered_pairs else ("Between", "And")
    columns = {ends[0]: source, ends[1]: target, **{titles[name]: pairs[name] for name in titles}}
    lit = np.column_stack([source.numbers, target.numbers]).tolist()
    return listing_of(columns, [*columns][-1], count, pair=lit)


def flow_listing(solution: Solution) -> Listing:
    """The pairs with flow between them, or else all that have a demand. The largest come first."""
    if solution.problem.demands is None:
        flows = taken(tables.pairs(solution), slice(MOST_ROWS))
        return pair_listing(solution, flows, len(solution.pair_flows.amount), {"amount": "Amount"})
    order = np.argsort(-solution.service.amount.units, kind="stable")
    flows = taken(tables.demands(solution), order[:MOST_ROWS])
    return pair_listing(solution, flows, len(order), demand_titles(solution))


def demand_titles(solution: Solution) -> dict[str, str]:
    """The titles of what a pair asks for, and of what it gets."""
    scaled = solution.factor is not None and f"\N{MULTIPLICATION SIGN} {grouped(solution.factor)}"
    return {"demand": "Demand", "amount": scaled or "Served"}


def cut_listing(solution: Solution) -> Listing:
    tightest = np.array(solution.cut_tally.tightest(MOST_ROWS))
    names = {"Terminal": solution.terminal_names[tightest]}
    return _border_listing(solution, solution.cut_tally, tightest, names)


def odd_listing(solution: Solution, tally: CutTally) -> Listing:
    shown = range(min(len(tally.capacity), MOST_ROWS))
    names = {"Nodes": [odd_component_name(solution, number, "labels") for number in shown]}
    return _border_listing(solution, tally, np.array(shown), names)


def _border_listing(
    solution: Solution, tally: CutTally, shown: Int64Array, names: Mapping[str, Any]
) -> Listing:
    """Some of these cuts, after a column of their `names`."""
    most = _MOST_LIT // min(len(shown), 100)
    nodes, edges = (np.diff(first)[shown] for first in (tally.first_node, tally.first_edge))
    counts = {"Nodes inside": Amounts(nodes, 1), "Edges": Amounts(edges, 1)}
    return listing_of(
        {**names, **counts, "Capacity": solution.capacities(tally.capacity[shown])},
        "Capacity",
        len(tally.capacity),
        edges=(tally.edges_of(cut)[:most].tolist() for cut in shown),
        nodes=(tally.nodes_of(cut)[:most].tolist() for cut in shown),
        partly=(np.maximum(nodes, edges) > most).tolist(),
    )


def edge_listing(words: Words, edges: NDArray[Any], count: int, more: Mapping[str, Any]) -> Listing:
    """The first of `count` edges, with `more` columns. The last has the bar."""
    columns = {"Edge": edges, "Joins": [*map(words.edge, edges)], **more}
    return listing_of(columns, [*more][-1], count, edges=edges[:, np.newaxis].tolist())


def load_listing(loads: Loads, order: Int64Array) -> Listing:
    """The edges in this `order`. The loads must be known."""
    rows = [
        {
            "cells": [str(edge), loads.words.edge(edge), *loads.cells(edge)],
            "size": min(float(loads.utilisation[edge]), 1),
            "of": 1,
            "loss": bool(loads.utilisation[edge] > 1),
            "edges": [edge],
        }
        for edge in order[:MOST_ROWS].tolist()
    ]
    columns = {"Edge": "number", "Joins": "text", "Load": "number", "Capacity": "number"}
    more = {column.title: column.kind for column in loads.more}
    return Listing(columns | {"Utilisation": "bar"} | more, rows, loads.network.edge_count)


def bottleneck_listing(solution: Solution, words: Words, edges: Int32Array) -> Listing:
    network, region, shown = solution.network, solution.multiflow.proof.region, edges[:MOST_ROWS]
    sides = [{int(region[end[edge]]) for end in (network.source, network.target)} for edge in shown]
    cuts = [
        ", ".join(words.terminals[t] for t in sorted(s) if t >= 0 and len(s) > 1) for s in sides
    ]
    more = {"In the cut of": cuts, "Capacity": network.capacities[shown]}
    return edge_listing(words, shown, len(edges), more)


def path_listing(solution: Solution, rank: Int64Array | None = None) -> Listing:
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
        amounts = solution.amounts(batch.amount)
        for k, route in enumerate(cells_of(Lists(batch.nodes, batch.first_node), "names")):
            amount, ends = int(batch.amount[k]), [int(batch.source[k]), int(batch.target[k])]
            rows.append(
                {
                    "cells": [
                        str(numbers[batch.first + k]),
                        "",
                        grouped(amounts.at(k)),
                    ],
                    "size": amount,
                    "route": route,
                    "pair": ends if ordered else sorted(ends),
                }
            )
    rows.sort(key=lambda row: -row["size"])
    return Listing({"Path": "number", "Route": "text", "Amount": "bar"}, rows, len(paths.amount))


def scenario_listing(solution: Solution, scenarios: Sequence[Answered]) -> Listing:
    base, rows = solution.score_and_bound[0], []
    for rank, scenario in enumerate(scenarios[:MOST_ROWS], 1):
        answer, gain, difference = scenario.answer, Decimal(0), ""
        if answer.score is not None and answer.score.is_finite():
            gain = change(base, answer.score) or Decimal(0)
            share = f" ({gain / base:+.1%})" if base else ""
            difference = f"{rounded(gain):+,f}{share}" if gain else "0"
        cells = [str(rank), scenario.label, _score_text(base, answer), difference]
        lit = {members: scenario.subject.get(members, []) for members in ("edges", "nodes")}
        rows.append({"cells": cells, "size": float(abs(gain)), "loss": gain < 0, **lit})
    columns = {"Rank": "number", "Scenario": "text", score_name(solution).capitalize(): "number"}
    return Listing(columns | {"Change": "bar"}, rows, len(scenarios))


def worst_cases(solution: Solution, failures: Sequence[Answered]) -> list[EdgeColumn]:
    """For each edge, what is left by the first of these ranked `failures` that it fails in."""
    base = solution.score_and_bound[0]
    worst = {edge: each for each in failures[::-1] for edge in each.subject.get("edges", ())}
    left = {edge: _score_text(base, each.answer) for edge, each in worst.items()}
    columns = [EdgeColumn("Worst case", lambda edge: left.get(edge, ""))]
    if any("edge" not in each.subject for each in failures):  # They are not named for one edge.
        names = {edge: each.label for edge, each in worst.items()}
        columns.append(EdgeColumn("On losing", lambda edge: names.get(edge, ""), "text"))
    return columns


def _score_text(base: Decimal, answer: Outcome) -> str:
    if answer.score is None or not answer.score.is_finite():
        return str(answer.status)
    return "at least " * (answer.status != "optimal") + grouped(answer.score, base)
