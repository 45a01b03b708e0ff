"""The tables of a solution's paths, loads, pairs and cuts."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pyarrow as pa

from skewflow.network.amounts import BLANK, Amounts
from skewflow.results.explain import METHODS, verdict
from skewflow.results.fit import fit_in_words
from skewflow.solving.solution import Solution
from skewflow.writers.columns import Batch, Table, in_batches, list_column
from skewflow_solver.arrays import Int32Array
from skewflow_solver.network import INNER
from skewflow_solver.tally import PathBatch

_MATRIX_CELLS = 1 << 23


def summary_fields(solution: Solution) -> dict[str, object]:
    network, fit = solution.network, fit_in_words(solution)
    return {
        "network": network.origin,
        "kind": network.kind,
        **({"fit": fit, "objective": solution.problem.options.objective} if fit else {}),
        **solution.headline(),
        "explanation": f"{verdict(solution)} Method: {METHODS[solution.method]}.",
    }


def terminal_names(solution: Solution, numbers: Int32Array) -> pa.Array:
    """The names of these terminals, and null for `INNER`."""
    return pa.array(solution.terminals, pa.string()).take(pa.array(numbers, mask=numbers == INNER))


def _paths(solution: Solution) -> Iterator[Batch]:
    if not len(solution.path_arrays.amount):
        none, first = np.zeros(0, np.int32), np.zeros(1, np.int64)
        empty = PathBatch(0, first[:0], none, none, first, none, first, none, none > 0)
        yield _path_columns(solution, empty)
    for batch in solution.path_batches():
        yield _path_columns(solution, batch)


def _path_columns(solution: Solution, batch: PathBatch) -> Batch:
    return {
        "path": pa.array(batch.first + np.arange(len(batch.amount))),
        "source": terminal_names(solution, batch.source),
        "target": terminal_names(solution, batch.target),
        "amount": Amounts(batch.amount, solution.scale),
        "nodes": list_column(solution.network.names.take(batch.nodes), batch.first_node),
        "edges": list_column(pa.array(batch.edges), batch.first_edge),
    }


def edge_columns(solution: Solution, edges: Int32Array) -> Batch:
    """Edges by number, where -1 gives a row of blanks."""
    network, rows = solution.network, pa.array(edges, mask=edges < 0)
    own = {"id": network.edge_columns["id"].take(rows)} if "id" in network.edge_columns else {}
    capacity = np.where(edges < 0, BLANK, network.capacity[edges])
    return {
        "edge": rows,
        **own,
        "source": network.names.take(pa.array(network.source).take(rows)),
        "target": network.names.take(pa.array(network.target).take(rows)),
        "capacity": Amounts(capacity, 10**network.decimals),
    }


def load_columns(solution: Solution) -> Batch:
    return {
        "load": Amounts(solution.load_units, solution.scale),
        "saturated": pa.array(solution.saturated),
    }


def _loads(solution: Solution) -> Table:
    edges = np.arange(solution.network.edge_count, dtype=np.int32)
    return in_batches({**edge_columns(solution, edges), **load_columns(solution)})


def _pairs(solution: Solution) -> Table:
    pairs = solution.pair_flows
    source, target = (terminal_names(solution, end) for end in (pairs.source, pairs.target))
    amount = Amounts(pairs.amount, solution.scale)
    return in_batches({"source": source, "target": target, "amount": amount})


def _matrix(solution: Solution) -> Iterator[Batch]:
    """With ordered pairs a row is what a source sends. Otherwise the matrix is symmetric."""
    pairs, names = solution.pair_flows, solution.terminals
    if solution.has_ordered_pairs:
        corner, directions = "source", [(pairs.source, pairs.target)]
    else:
        corner, directions = (
            "terminal",
            [(pairs.source, pairs.target), (pairs.target, pairs.source)],
        )
    while corner in names:
        corner += "_"
    step = max(_MATRIX_CELLS // len(names), 1)
    for start in range(0, len(names), step):
        rows = names[start : start + step]
        cells = np.zeros((len(names), len(rows)), np.int64)
        for row, column in directions:
            here = (start <= row) & (row < start + step)
            cells[column[here], row[here] - start] = pairs.amount[here]
        amounts = (Amounts(column, solution.scale) for column in cells)
        yield {corner: pa.array(rows, pa.string()), **dict(zip(names, amounts, strict=True))}


def _cuts(solution: Solution) -> Table:
    solution.require_cuts()
    cuts = solution.cut_tally
    sizes = np.diff(cuts.first_edge)
    edges = np.insert(cuts.edges, cuts.first_edge[:-1][sizes == 0], -1)
    terminal = np.repeat(np.arange(len(sizes), dtype=np.int32), np.maximum(sizes, 1))
    return in_batches(
        {
            "terminal": terminal_names(solution, terminal),
            "cut_capacity": Amounts(cuts.capacity[terminal], 10**solution.problem.decimals),
            **edge_columns(solution, edges),
        }
    )


def _regions(solution: Solution) -> Table:
    solution.require_cuts()
    cuts = solution.cut_tally
    terminal = solution.multiflow.proof.region[cuts.nodes]
    nodes = solution.network.names.take(cuts.nodes)
    return in_batches({"terminal": terminal_names(solution, terminal), "node": nodes})


TABLES: Mapping[str, Callable[[Solution], Table]] = {
    "paths": _paths,
    "loads": _loads,
    "pairs": _pairs,
    "matrix": _matrix,
    "cuts": _cuts,
    "regions": _regions,
}
