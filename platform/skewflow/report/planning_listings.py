"""A planner's tables on the page: who is short, what is to blame, and how full the nodes are."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from skewflow.report.crossings import crossings, pair_of_paths
from skewflow.report.listings import MOST_ROWS, Listing, Row, end_columns
from skewflow.report.words import Words, grouped, percent
from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.network import UNLIMITED


class PlanningListings(NamedTuple):
    """The tables that apply, by name. Paths of a lower `path_rank` matter more to those tables."""

    tables: dict[str, Listing]
    path_rank: Int64Array | None


def planning_listings(solution: Solution, words: Words, members: Int32Array) -> PlanningListings:
    """`members` are those to blame, unless the solution has cuts."""
    problem, has_paths = solution.problem, solution.multiflow.paths is not None
    tables, path_rank = {}, None
    if not solution.has_cuts:
        tables["blame"] = _blame_listing(solution, words, members)
    if has_paths and problem.node_capacity is not None:
        tables["nodes"] = _node_listing(solution, words)
    if has_paths and problem.demands is not None:
        if solution.factor is None:
            pairs = solution.service.short
            tables["demands"] = _short_listing(solution, words, pairs)
        else:
            crossed = crossings(solution, members)
            pairs = np.unique(crossed.indices).astype(np.int64)
            pairs = pairs[np.argsort(-solution.service.units[pairs], kind="stable")]
            tables["demands"] = _crossing_listing(solution, words, pairs)
            tables["blame"] = _with_pairs(tables["blame"], crossed, pairs)
        path_rank = _path_rank(solution, pairs)
    return PlanningListings(tables, path_rank)


def _blame_listing(solution: Solution, words: Words, members: Int32Array) -> Listing:
    edge_count, rows = solution.network.edge_count, []
    for member, share in zip(members[:MOST_ROWS].tolist(), solution.blame.share, strict=False):
        if member < edge_count:
            edges, nodes = [member], []
            cells = [f"edge {member}", words.edge(member), words.capacity(member)]
        else:
            edges, nodes = [], [node := member - edge_count]
            cells = ["node", words.nodes[node], words.node_capacity(node)]
        cells.append(percent(share))
        rows.append({"cells": cells, "size": float(share), "edges": edges, "nodes": nodes})
    columns = {"What": "number", "Where": "text", "Capacity": "number", "Share": "bar"}
    return Listing(columns, rows, len(members))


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


def _short_listing(solution: Solution, words: Words, pairs: Int64Array) -> Listing:
    service = solution.service
    rows = [
        _pair_row(solution, words, pair, service.amount[pair], service.shortfall[pair])
        for pair in pairs[:MOST_ROWS]
    ]
    columns = {"Demand": "number", "Served": "number", "Short": "bar"}
    return Listing(end_columns(solution) | columns, rows, len(pairs))


def _crossing_listing(solution: Solution, words: Words, pairs: Int64Array) -> Listing:
    amount = solution.service.amount
    rows = [_pair_row(solution, words, pair, amount[pair]) for pair in pairs[:MOST_ROWS]]
    return Listing(end_columns(solution) | {"Demand": "number", "Gets": "bar"}, rows, len(pairs))


def _pair_row(solution: Solution, words: Words, pair: int, *amounts: Decimal) -> Row:
    """A pair's ends, its demand and then these `amounts`, of which the last has the bar."""
    service = solution.service
    ends = [int(service.demands.source[pair]), int(service.demands.target[pair])]
    cells = [*(words.terminals[end] for end in ends), grouped(service.demand[pair])]
    return {"cells": [*cells, *map(grouped, amounts)], "size": float(amounts[-1]), "pair": ends}


def _node_listing(solution: Solution, words: Words) -> Listing:
    """The nodes that have a capacity, the fullest first."""
    (capacity, unit), load = solution.node_capacity_units, solution.node_load_units
    used = np.where(capacity > 0, load / solution.scale * unit / np.maximum(capacity, 1), 0)
    used[solution.saturated_nodes] = 1
    limited = np.flatnonzero(capacity != UNLIMITED)
    rows = [
        {
            "cells": [
                words.nodes[node],
                words.amount(load[node]),
                words.node_capacity(node),
                "full" if solution.saturated_nodes[node] else percent(used[node]),
            ],
            "size": float(used[node]),
            "of": 1,
            "edges": [],
            "nodes": [node],
        }
        for node in limited[np.argsort(-used[limited], kind="stable")][:MOST_ROWS].tolist()
    ]
    columns = {"Node": "text", "Load": "number", "Capacity": "number", "Used": "bar"}
    return Listing(columns, rows, len(limited))


def _path_rank(solution: Solution, listed: Int64Array) -> Int64Array:
    """For each path, the earlier of its pair's places among the `listed` and the largest flows."""
    rank = np.argsort(np.argsort(-solution.service.units, kind="stable"))
    rank[listed] = np.minimum(rank[listed], np.arange(len(listed)))
    return np.asarray(rank[pair_of_paths(solution)])
