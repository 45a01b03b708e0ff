"""The parts of a solution as pandas frames, with exact amounts and the caller's own nodes."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pandas.api.types import infer_dtype

from skewflow.network.amounts import ObjectArray, decimals_of
from skewflow.network.network import Network, names_of
from skewflow.options.values import SWITCH
from skewflow.posing.problem import Problem
from skewflow_solver.arrays import BoolArray, FloatArray, Int64Array
from skewflow_solver.tally import CutTally, PairTally, PathBatch

# Columns that may be blank throughout, or hold the caller's own objects.
_NEVER_AMOUNTS = ["source", "target", "node", "terminal", "id", "error"]


def with_floats(frame: pd.DataFrame, floats: bool) -> pd.DataFrame:
    """The frame, or with `floats` one that has floats for its `Decimal`s, and NaN for blanks."""
    if not SWITCH.checked("floats", floats):
        return frame
    amounts = [
        name
        for name, cells in frame.drop(columns=_NEVER_AMOUNTS, errors="ignore").items()
        if cells.dtype == object and infer_dtype(cells.dropna()) in ("decimal", "empty")
    ]
    return frame.astype(dict.fromkeys(amounts, float))


def node_objects(network: Network, names: Sequence[str] | None = None) -> ObjectArray:
    """The nodes of these names, or all nodes by number, as the caller knows them."""
    names = network.names.to_pylist() if names is None else names
    objects = network.objects or {}
    return np.fromiter((objects.get(name, name) for name in names), np.object_, len(names))


def paths_frame(problem: Problem, batches: Iterable[PathBatch], scale: int) -> pd.DataFrame:
    nodes = node_objects(problem.network)
    terminals = node_objects(problem.network, problem.terminals.names)
    columns: dict[str, list[Any]] = {
        k: [] for k in ("source", "target", "amount", "nodes", "edges")
    }
    for batch in batches:
        columns["source"] += terminals[batch.source].tolist()
        columns["target"] += terminals[batch.target].tolist()
        columns["amount"] += decimals_of(batch.amount, scale).tolist()
        columns["nodes"] += _lists(nodes[batch.nodes], batch.first_node)
        columns["edges"] += _lists(batch.edges, batch.first_edge)
    return pd.DataFrame(columns).rename_axis("path")


def loads_frame(network: Network, load: Int64Array, full: BoolArray, scale: int) -> pd.DataFrame:
    nodes = node_objects(network)
    columns = {
        "source": nodes[network.source],
        "target": nodes[network.target],
        "capacity": decimals_of(network.capacity, 10**network.decimals),
        "load": decimals_of(load, scale),
        "saturated": full,
    }
    if "id" in network.edge_columns:
        columns = {"id": network.edge_columns["id"].to_pylist(), **columns}
    return pd.DataFrame(columns).rename_axis("edge")


def edges_frame(network: Network, edges: ArrayLike) -> pd.DataFrame:
    """These edges' `edge`, `id` if they have one, `source`, `target` and `capacity`."""
    chosen, ids = np.asarray(edges, np.int64), network.edge_columns.get("id")
    return pd.DataFrame(
        {
            "edge": chosen,
            **({} if ids is None else {"id": ids.take(chosen).to_pylist()}),
            "source": node_objects(network, names_of(network, network.source[chosen])),
            "target": node_objects(network, names_of(network, network.target[chosen])),
            "capacity": decimals_of(network.capacity[chosen], 10**network.decimals),
        }
    )


def pairs_frame(problem: Problem, pairs: PairTally, scale: int) -> pd.DataFrame:
    terminals = node_objects(problem.network, problem.terminals.names)
    return pd.DataFrame(
        {
            "source": terminals[pairs.source],
            "target": terminals[pairs.target],
            "amount": decimals_of(pairs.amount, scale),
        }
    )


def cuts_frame(problem: Problem, cuts: CutTally) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "terminal": node_objects(problem.network, problem.terminals.names),
            "capacity": decimals_of(cuts.capacity, 10**problem.decimals),
            "nodes": _lists(node_objects(problem.network)[cuts.nodes], cuts.first_node),
            "edges": _lists(cuts.edges, cuts.first_edge),
        }
    )


def limits_frame(problem: Problem, members: Int64Array, share: FloatArray) -> pd.DataFrame:
    network, names = problem.network, node_objects(problem.network)
    is_edge = members < network.edge_count
    edges, nodes = members[is_edge], members[~is_edge] - network.edge_count
    columns = {k: np.full(len(members), None) for k in ("edge", "source", "target", "node")}
    columns["edge"][is_edge], columns["node"][~is_edge] = edges.tolist(), names[nodes]
    columns["source"][is_edge] = names[network.source[edges]]
    columns["target"][is_edge] = names[network.target[edges]]
    columns["capacity"] = decimals_of(problem.arrays.limits[members], 10**problem.decimals)
    return pd.DataFrame(columns, dtype=object).assign(share=share)


def _lists(items: NDArray[Any], first: Int64Array) -> list[list[Any]]:
    flat = items.tolist()
    return [flat[start:stop] for start, stop in pairwise(first.tolist())]
