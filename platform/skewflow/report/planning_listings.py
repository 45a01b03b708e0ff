"""A planner's tables on the page: who is short, what is to blame, and how full the nodes are."""

from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from skewflow.display import percent
from skewflow.report.listings import MOST_ROWS, Listing, demand_titles, listing_of, pair_listing
from skewflow.report.words import Words
from skewflow.results import tables
from skewflow.results.columns import cells_of, taken
from skewflow.solving.solution import Solution
from skewflow_solver import UNLIMITED, Int32Array, Int64Array, edge_of, path_nodes


def planning_listings(
    solution: Solution, words: Words, members: Int32Array
) -> tuple[dict[str, Listing], Int64Array | None]:
    """The tables that apply by name, and a rank for each path, lowest if it matters most to them.

    `members` are those to blame, unless the solution has cuts.
    """
    found = {}
    if not solution.has_cuts:
        found["blame"] = _blame_listing(solution, words, members)
    if solution.has_paths and solution.problem.node_capacity is not None:
        found["nodes"] = _node_listing(solution)
    if not solution.has_paths or solution.problem.demands is None:
        return found, None
    pairs, titles = solution.service.short, demand_titles(solution) | {"shortfall": "Short"}
    if solution.factor is not None:
        crossed, titles = _crossings(solution, members), demand_titles(solution)
        pairs = np.unique(crossed.indices).astype(np.int64)
        pairs = pairs[np.argsort(-solution.service.amount.units[pairs], kind="stable")]
        found["blame"] = _with_pairs(found["blame"], crossed, pairs)
    shown = taken(tables.demands(solution), pairs[:MOST_ROWS])
    found["demands"] = pair_listing(solution, shown, len(pairs), titles)
    return found, _path_rank(solution, pairs)


def _blame_listing(solution: Solution, words: Words, members: Int32Array) -> Listing:
    limits = taken(tables.limits(solution), slice(min(len(members), MOST_ROWS)))
    edges, nodes, share = (cells_of(limits[name], "labels") for name in ("edge", "node", "share"))
    columns = {
        "What": pa.array(["node" if edge is None else f"edge {edge}" for edge in edges]),
        "Where": [node or words.edge(edge) for edge, node in zip(edges, nodes, strict=True)],
        "Capacity": limits["capacity"],
        "Share": [*map(percent, share)],
    }
    numbers = (members[:MOST_ROWS] - solution.network.edge_count).tolist()
    return listing_of(
        *(columns, "Share", len(members)),
        size=share,
        edges=([] if edge is None else [edge] for edge in edges),
        nodes=([node] if node >= 0 else [] for node in numbers),
    )


def _with_pairs(blame: Listing, crossed: csr_array, pairs: Int64Array) -> Listing:
    """Add how many pairs cross each member, and as `crossing` their rows in the list of `pairs`."""
    listed = crossed[:, pairs[:MOST_ROWS]].sorted_indices()
    rows = [
        row | {"cells": [*row["cells"], f"{count:,}"], "crossing": places.tolist()}
        for row, count, places in zip(
            blame.rows,
            np.diff(crossed.indptr),
            np.split(listed.indices, listed.indptr[1:-1]),
            strict=False,
        )
    ]
    return Listing(blame.columns | {"Pairs": "number"}, rows, blame.count)


def _node_listing(solution: Solution) -> Listing:
    """The nodes that have a capacity, the fullest first."""
    capacity, is_full = solution.node_capacities, solution.saturated_nodes
    load = solution.node_load_units / solution.scale * capacity.scale
    used = np.where(is_full, 1, load / np.maximum(capacity.units, 1))
    limited = np.flatnonzero(capacity.units != UNLIMITED)
    shown = limited[np.argsort(-used[limited], kind="stable")][:MOST_ROWS]
    nodes = taken(tables.nodes(solution), shown)
    columns: dict[str, Any] = {
        name.capitalize(): nodes[name] for name in ("node", "load", "capacity")
    }
    columns["Used"] = ["full" if is_full[node] else percent(used[node]) for node in shown]
    lit = {"nodes": shown[:, np.newaxis].tolist(), "edges": repeat([]), "of": repeat(1)}
    return listing_of(columns, "Used", len(limited), size=used[shown].tolist(), **lit)


def _crossings(solution: Solution, members: Int32Array) -> csr_array:
    """A row for each of `members` and a column for each demand, true where its paths cross that."""
    network, paths, pair = solution.network, solution.path_arrays, solution.pair_of_path
    row_of = np.full(network.edge_count + network.node_count, -1, np.int32)
    row_of[members] = np.arange(len(members))
    nodes, first_node = path_nodes(solution.problem.arrays, paths)
    rows, pairs = [], []
    for visited, first in (
        (row_of[edge_of(paths.steps)], paths.first_step),
        (row_of[network.edge_count + nodes], first_node),
    ):
        hits = np.flatnonzero(visited >= 0)
        rows.append(visited[hits])
        pairs.append(pair[np.searchsorted(first, hits, "right") - 1])
    cells = np.concatenate(rows), np.concatenate(pairs)
    shape = len(members), len(solution.service.amount)
    return csr_array((np.ones(len(cells[0]), np.bool_), cells), shape)


def _path_rank(solution: Solution, listed: Int64Array) -> Int64Array:
    """For each path, the earlier of its pair's places among the `listed` and the largest flows."""
    rank = np.argsort(np.argsort(-solution.service.amount.units, kind="stable"))
    rank[listed] = np.minimum(rank[listed], np.arange(len(listed)))
    return np.asarray(rank[solution.pair_of_path])
