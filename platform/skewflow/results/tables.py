"""Each table of an answer, declared once: its columns with their types, and when it applies.

Frames, exports, summaries, the catalogue, the graph, `diff` and the report take their rows here.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from skewflow.errors import InputError
from skewflow.posing.demands import PairDemands
from skewflow.posing.problem import Problem
from skewflow.results.answer import Answer
from skewflow.results.columns import Columns, Lists, edge_columns, taken, terminal_list
from skewflow_solver import CutTally, PathBatch

_MATRIX_CELLS = 1 << 23


class ResultTable(NamedTuple):
    """A table that can be exported. `rows` gives all of its columns, or batches of them."""

    rows: Callable[[Answer], Columns | Iterable[Columns]]
    applies: Callable[[Answer], object] = lambda answer: True
    needs_paths: bool = True


def paths(answer: Answer) -> Iterator[Columns]:
    if not len(answer.path_arrays.amount):
        none, first = np.zeros(0, np.int32), np.zeros(1, np.int64)
        yield path_columns(
            answer, PathBatch(0, first[:0], none, none, first, none, first, none, none > 0)
        )
    for batch in answer.path_batches():
        yield path_columns(answer, batch)


def path_columns(answer: Answer, batch: PathBatch) -> Columns:
    return {
        "path": batch.first + np.arange(len(batch.amount)),
        "source": answer.terminal_names[batch.source],
        "target": answer.terminal_names[batch.target],
        "amount": answer.amounts(batch.amount),
        "nodes": Lists(answer.node_names[batch.nodes], batch.first_node),
        "edges": Lists(batch.edges, batch.first_edge),
    }


def loads(answer: Answer) -> Columns:
    use = {"load": answer.amounts(answer.load_units), "saturated": answer.saturated}
    return {**edge_columns(answer.network), **use, "utilisation": answer.utilisation}


def nodes(answer: Answer, with_loads: bool = True) -> Columns:
    names = answer.node_names.whole()
    columns: Columns = {"node": names, "capacity": answer.node_capacities}
    if not with_loads:
        return columns
    load = answer.amounts(answer.node_load_units)
    return {**columns, "load": load, "saturated": answer.saturated_nodes}


def pairs(answer: Answer) -> Columns:
    """The largest flow comes first."""
    (source, target, units), names = answer.pair_flows, answer.terminal_names
    return {"source": names[source], "target": names[target], "amount": answer.amounts(units)}


def matrix(answer: Answer) -> Iterator[Columns]:
    """With ordered pairs a row is what a source sends. Otherwise the matrix is symmetric."""
    (source, target, units), names = answer.pair_flows, answer.terminals
    directions = [(source, target), (target, source)][: 1 if answer.has_ordered_pairs else 2]
    corner = corner_name("source" if answer.has_ordered_pairs else "terminal", names)
    step = max(_MATRIX_CELLS // len(names), 1)
    for start in range(0, len(names), step):
        rows = np.arange(start, min(start + step, len(names)))
        cells = np.zeros((len(names), len(rows)), np.int64)
        for row, column in directions:
            here = (start <= row) & (row < start + step)
            cells[column[here], row[here] - start] = units[here]
        amounts = dict(zip(names, map(answer.amounts, cells), strict=True))
        yield {corner: answer.terminal_names[rows], **amounts}


def corner_name(wanted: str, names: Sequence[str]) -> str:
    """A heading for a matrix's first column, which is none of the other columns' `names`."""
    return corner_name(f"{wanted}_", names) if wanted in names else wanted


def asked(problem: Problem) -> Columns:
    """Each pair that has a demand."""
    demands, names = cast(PairDemands, problem.demands), terminal_list(problem)
    ends = {"source": names[demands.source], "target": names[demands.target]}
    return {**ends, "demand": demands.amounts.amounts}


def demands(answer: Answer) -> Columns:
    service = answer.service
    return {**asked(answer.problem), "amount": service.amount, "shortfall": service.shortfall}


def limits(answer: Answer) -> Columns:
    """What the bound rests on, the largest share first. A row is an edge's or else a node's."""
    (members, share), count = answer.blame, answer.network.edge_count
    edges = edge_columns(answer.network, np.where(members < count, members, -1).astype(np.int32))
    del edges["capacity"]
    return {
        **edges,
        "node": answer.node_names[members - count],
        "capacity": answer.capacities(answer.problem.arrays.limits[members]),
        "share": share,
    }


def cuts(answer: Answer) -> Columns:
    """A row for each terminal."""
    answer.require_cuts()
    return {"terminal": answer.terminal_names.whole(), **_borders(answer, answer.cut_tally)}


def odd_components(answer: Answer) -> Columns:
    """A row for each that Mader's formula counts. The capacity and the edges are its border's."""
    if answer.odd_tally is None:
        raise InputError(
            f"Only a proof by odd-cuts has odd components, and this one is by {answer.proof}."
        )
    return _borders(answer, answer.odd_tally)


def _borders(answer: Answer, tally: CutTally) -> Columns:
    return {
        "capacity": answer.capacities(tally.capacity),
        "nodes": Lists(answer.node_names[tally.nodes], tally.first_node),
        "edges": Lists(tally.edges, tally.first_edge),
    }


def cut_edges(answer: Answer) -> Columns:
    """A row for each edge of each cut. A cut that has none gets one row, with no edge."""
    whole, tally = cuts(answer), answer.cut_tally
    sizes = np.diff(tally.first_edge)
    edges = np.insert(tally.edges, tally.first_edge[:-1][sizes == 0], -1)
    terminal = np.repeat(np.arange(len(sizes)), np.maximum(sizes, 1))
    own = taken({"terminal": whole["terminal"], "cut_capacity": whole["capacity"]}, terminal)
    return own | edge_columns(answer.network, edges)


def regions(answer: Answer) -> Columns:
    answer.require_cuts()
    inside = answer.cut_tally.nodes
    terminals = answer.terminal_names[answer.multiflow.proof.region[inside]]
    return {"terminal": terminals, "node": answer.node_names[inside]}


# In the order of an export that holds several.
TABLES = {
    "demands": ResultTable(demands, lambda answer: answer.problem.demands),
    "limits": ResultTable(limits, lambda a: a.problem.demands or a.problem.node_capacity, False),
    "nodes": ResultTable(nodes, lambda answer: answer.problem.node_capacity),
    "paths": ResultTable(paths),
    "loads": ResultTable(loads),
    "pairs": ResultTable(pairs),
    "matrix": ResultTable(matrix),
    "cuts": ResultTable(cut_edges, lambda answer: answer.has_cuts, needs_paths=False),
    "regions": ResultTable(regions, lambda answer: answer.has_cuts, needs_paths=False),
    "odd_components": ResultTable(odd_components, lambda a: a.odd_tally, needs_paths=False),
}
